import json

import pytest

from tests.support.commands import run_command
from tests.support.small_plants import written

DYE = """\
units:
  vat: {changeovers: {dark: {light: 45}, light: {dark: 10}}}
  pump: {}
materials: {navy: {}, cream: {}}
tasks:
  dye navy: {durations: {vat: 90}, uses: {pump: 1}, produces: {navy: 1}, family: dark}
  dye cream: {durations: {vat: 60}, produces: {cream: 1}, family: light}
  dye ecru: {durations: {vat: 70}, produces: {cream: 1}, family: light, cost: 1}
orders: [{id: a, product: navy, quantity: 1}]
"""

SLIPS = [
    (
        "{light: 45}",
        "{ligth: 45}",
        "units.vat.changeovers: unknown family 'ligth'; did you mean 'light'?",
    ),
    (
        "light, cost",
        "lihgt, cost",
        "tasks.dye ecru.family: no changeover names 'lihgt', so none comes before or after it",
    ),
    (
        "pump: {}",
        "pump: {changeovers: {dark: {dark: 5}}}",
        "units.pump.changeovers: never needed, "
        "as no task with a family has this unit under durations",
    ),
]


def solve(path):
    return run_command("solve", path, "--json", "--work-limit", 0)


def test_a_sound_plant_gets_no_warning(tmp_path):
    assert "warning" not in solve(written(tmp_path, DYE)).err


@pytest.mark.parametrize(("old", "new", "warning"), SLIPS)
def test_a_slip_that_drops_a_wash_is_named_and_stops_nothing(tmp_path, old, new, warning):
    path = written(tmp_path, DYE.replace(old, new))
    solved = solve(path)
    assert json.loads(solved.out)["cost"] == 90
    verified = run_command("verify", path, written(tmp_path, solved.out, "plan.json"))
    for status, _, err in (solved, verified):
        assert status == 0
        warnings = [line for line in err.splitlines() if line.startswith("warning")]
        assert warnings == [f"warning: {path}: {warning}"]
