"""`reductions`, and the method's flags of `solve`."""

import json
import re
from pathlib import Path

import pytest

from batchreach.resources import config_folder
from tests.support.commands import run_command

THREE_STAGE = config_folder() / "plants" / "three-stage.yaml"
CASES = Path(__file__).parents[2] / "cases"


def test_the_table_of_reductions_stands_beside_the_papers():
    status, out, _ = run_command("reductions", "--time-limit", 300)
    assert status == 0
    assert re.search(r"paper +1084 +28583 +40 +681 +102 +98", out)
    ours = [line for line in out.splitlines() if " ours " in line]
    assert len(ours) == 10
    assert all(re.search(r" 98  (proved|no proof)$", row) for row in ours if "strict" not in row)
    assert [row.endswith("proved") for row in ours] == [False] * 7 + [True] * 3


def test_another_plant_has_no_published_figures():
    out = run_command("reductions", CASES / "too-little-raw.yaml").out
    assert "paper" not in out
    assert re.search("none +none +proved", out)


@pytest.mark.parametrize(
    ("flags", "status", "cost"),
    [
        (["--exploration", "depth-then-cost", "--no-lookahead"], "optimal", 98),
        (["--non-laziness", "off", "--sleep-sets", "off"], "optimal", 98),
        (["--immediate-traces"], "feasible", 98),
        (["--sleep-sets", "strict"], "feasible", 99),
    ],
)
def test_solve_runs_the_chosen_method_alone(flags, status, cost):
    outcome = run_command("solve", THREE_STAGE, "--json", "--work-limit", 100_000, *flags)
    schedule = json.loads(outcome.out)
    assert (schedule["status"], schedule["cost"]) == (status, cost)
