"""`batchreach model`, in each of its formats."""

import json
import re
import subprocess
from xml.etree import ElementTree

import pytest

from tests.support.commands import run_command
from tests.support.processes import ROOT, THREE_STAGE

CASES = ROOT / "tests" / "cases"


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
    [("spoils-during-cleaning", "if U1.family = acid"), ("tiny-8", "down 14 to 17")],
)
def test_graphviz_draws_the_model(name, text):
    assert text in drawn_texts(CASES / f"{name}.yaml")


def test_a_name_stays_text_in_graphviz(tmp_path):
    name = 'a "b" \\N <i>&amp; é}'
    tasks = {"make": {"durations": {name: 1}, "produces": {"y": 1}}}
    plant = {"units": {name: {}}, "materials": {"y": {}}, "tasks": tasks}
    (tmp_path / "plant.json").write_text(json.dumps(plant))
    assert name in drawn_texts(tmp_path / "plant.json")


def plant_file(folder, unit=(), material=(), task=(), order=(), **keys):
    """Two runs on U make y, one after the other."""
    making = {"durations": {"U": 2}, "produces": {"y": 1}, "family": "a"} | dict(task)
    plant = {
        "start": "2030-01-07T00:00",
        "time_unit": "1h",
        "calendars": {"days": {"week": {"mon-fri": ["06:00-14:00"]}}},
        "units": {"U": dict(unit), "V": {}},
        "materials": {"y": dict(material)},
        "tasks": {"make": making},
        "orders": [{"id": "o", "product": "y", "quantity": 2} | dict(order)],
    }
    (folder / "plant.json").write_text(json.dumps(plant | keys))
    return folder / "plant.json"


CLEANING = {"time": 3, "cost": 5, "uses": {"V": 1}}
SIZED = {"sizes": [1, 4], "size_step": 1, "duration_per_size": 3, "cost_per_size": 7}
IN_STORE = {"material": {"store": "farm"}, "stores": {"farm": {"tanks": 3, "capacity": 5}}}


@pytest.mark.parametrize(
    ("keys", "texts"),
    [
        ({"unit": {"calendar": "days"}}, ["if t = 14, U.cannot_pause = 0  do U.present := 0"]),
        ({"unit": {"calendar": "days"}, "task": {"pausable": True}}, ["only if U.present >= 1"]),
        ({"order": {"not_before": 5, "deadline": 9}}, ["open, while t <= 9", "y >= 2, t >= 5"]),
        ({"material": {"holding_cost": 0.5}}, ["working*, at a rate of 1 + 0.5 * y"]),
        ({"material": {"shelf_life": 8}}, ["[expire y]  if x = 8"]),
        ({"unit": {"family": "b", "default_changeover": CLEANING}}, ["V.busy += 1, cost += 5"]),
        ({"unit": {"wash": {"every": 2, "time": 3}}}, ["U.runs < 2", "washing, while x <= 3"]),
        (IN_STORE, ["ceil((y + y.coming + 1) / 5) <= 3"]),
        ({"task": SIZED}, ["size from 1 to 4 in steps of 1", "2 + 3 * size", "cost += 7 * size"]),
        ({"material": {"price": 4}, "objective": {"horizon": 9}}, ["cost += -4 * y", "t >= 9"]),
        ({"material": {"target_stock": 3}}, ["in a location with *, y >= 3"]),
        ({"material": {"capacity": 2, "room": "at_end"}}, ["[store y]  if y <= 2"]),
    ],
)
def test_the_automata_show_each_key(tmp_path, keys, texts):
    out = run_command("model", plant_file(tmp_path, **keys), "--only", "automata").out
    assert [text for text in texts if text not in out] == []


def test_a_transfer_keeps_its_source_and_follows_the_pipes():
    out = run_command("model", CASES / "extended" / "equipment-2.yaml").out
    assert "-> draining  [start Q_step2 on U3 from U2]" in out
    assert "on U3 from U1" not in out


def test_the_file_for_tchecker_has_the_limit_in_the_finest_unit(tmp_path):
    file = plant_file(tmp_path)
    status, out, _ = run_command("model", file, "--format", "tchecker", "--max-makespan", "4h30m")
    assert status == 0
    assert out.startswith("# One unit of time is 30min.")
    assert re.search(r"^location:plant\S+{initial: : invariant:t_\d+ <= 9}$", out, re.MULTILINE)
    assert re.search(r":finish_make_on_U_\d+{provided:x_\d+ == 4 : do:(y_\d+) = \1 \+ 1}", out)


@pytest.mark.parametrize("name", ["dunn-222-cleaning", "network-3", "extended/equipment-3"])
def test_all_that_the_file_for_tchecker_uses_is_declared_once_and_first(name):
    declared = set()
    for line in run_command("model", CASES / f"{name}.yaml", "--format", "tchecker").out.split(
        "\n"
    ):
        names = re.findall(r"\b\w+_\d+\b", line.partition("{")[0]) if line[:1] != "#" else []
        if line.startswith(("system", "process:", "event", "clock", "int")) and names:
            assert names[-1] not in declared
        if not line.startswith(("edge", "sync")):
            declared.update(names[-1:])
        assert declared >= set(re.findall(r"\b\w+_\d+\b", line))
    assert len(declared) > 20


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"task": SIZED}, "unit U, running make: it has sizes"),
        ({"unit": {"calendar": "days"}}, "shifts that repeat for ever; limit the makespan"),
        ({"unit": {"downtime": [[1, 2]]}, "task": {"pausable": True}}, "make: it is pausable"),
        ({"task": {"durations": {"U": 0}}, "material": {"max_wait": 1}}, "lot of y: a run of no"),
        ({"task": {"durations": {"U": 1000, "V": "1.001s"}}}, "the time 1000: it is too large"),
    ],
)
def test_what_tchecker_cannot_express_is_refused_by_name(tmp_path, keys, cause):
    status, out, err = run_command("model", plant_file(tmp_path, **keys), "--format", "tchecker")
    assert (status, out) == (2, "")
    assert cause in " ".join(err.split())


@pytest.mark.parametrize(
    "flags",
    [
        ["--dot", "--format=text"],
        ["--only", "network", "--format=tchecker"],
        ["--max-makespan", "soon"],
    ],
)
def test_flags_that_make_no_sense_are_named(flags):
    status, _, err = run_command("model", THREE_STAGE, *flags)
    assert (status, flags[0] in err) == (2, True)
