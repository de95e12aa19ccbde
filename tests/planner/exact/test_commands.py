"""`model`, `reductions`, and the method's flags of `solve`."""

import json
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from batchreach.resources import config_folder
from tests.support.commands import run_command

THREE_STAGE = config_folder() / "plants" / "three-stage.yaml"
CASES = Path(__file__).parents[2] / "cases"


def drawn_texts(*arguments):
    source = run_command("model", "--dot", *arguments).out
    drawing = subprocess.run(["dot", "-Tsvg"], input=source.encode(), capture_output=True)
    assert (drawing.returncode, drawing.stderr) == (0, b"")
    return [text.text for text in ElementTree.fromstring(drawing.stdout).findall(".//{*}text")]


def test_the_three_stage_model_is_the_papers():
    status, out, _ = run_command("model", THREE_STAGE)
    assert status == 0
    assert "23 tasks, 12 places, 10 resources" in out
    assert len(re.findall(r"^  unit ", out, re.MULTILINE)) == 10
    assert len(re.findall(r"^  place ", out, re.MULTILINE)) == 12
    assert "-> idle  [finish ship_X on B31_outlet]  if x = 20  do X += 2" in out
    assert "filled, while x <= 0\n      -> empty  [start drain_X on R1]" in out


def test_either_part_can_be_shown_alone():
    network = run_command("model", THREE_STAGE, "--only", "network").out
    automata = run_command("model", THREE_STAGE, "--only", "automata").out
    assert ("lasts 15" in network, "idle" in network) == (True, False)
    assert ("lasts 15" in automata, "idle" in automata) == (False, True)


@pytest.mark.parametrize(
    ("name", "text"),
    [("spoils-during-cleaning", "if x = 5 after acid"), ("tiny-8", "down 14 to 17")],
)
def test_graphviz_draws_the_model(name, text):
    assert text in drawn_texts(CASES / f"{name}.yaml")


def test_a_name_stays_text_in_graphviz(tmp_path):
    name = 'a "b" \\N <i>&amp; é}'
    tasks = {"make": {"durations": {name: 1}, "produces": {"x": 1}}}
    plant = {"units": {name: {}}, "materials": {"x": {}}, "tasks": tasks}
    (tmp_path / "plant.json").write_text(json.dumps(plant))
    assert name in drawn_texts(tmp_path / "plant.json")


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
