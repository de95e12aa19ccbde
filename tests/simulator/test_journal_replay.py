import contextlib
import json

import pytest

from benchmarks.scenarios import example
from daemon.core.policy import Policy
from daemon.core.recovery import dump, recover
from daemon.journal import Journal
from planner.io import plant_from_mapping
from simulator.replay.closed_loop import ClosedLoop
from simulator.scenario import Scenario
from tests.support.commands import run_command


@pytest.fixture(scope="module")
def shift():
    """The records of a disturbed shift, and the simulator's own report of it."""
    plant, scenario = example("pharma-rough", seed=2)
    records = []
    policy = Policy(dispatch=True, refine_time=0)
    report = ClosedLoop(plant, scenario, policy, work_per_second=200, journal=records).run()
    return records, report.document()


@pytest.fixture
def folder(shift, tmp_path):
    with contextlib.closing(Journal(tmp_path / "state")) as journal:
        journal.append(shift[0])
    return tmp_path / "state"


def replayed(*arguments):
    outcome = run_command("replay", *arguments, "--json")
    assert outcome.status == 0, outcome
    return json.loads(outcome.out)


def test_the_journal_alone_gives_the_figures_that_the_plant_measured(shift, folder):
    figures, measured = replayed(folder), shift[1]
    assert measured["disturbances"]["breakdowns"] > 0
    for key in ("orders", "runs", "changeovers", "broken_waits", "plan_changes"):
        assert figures[key] == measured[key], key
    for key in ("cost", "makespan", "tardiness", "throughput", "utilisation"):
        assert figures[key] == pytest.approx(measured[key], abs=0.01), key


def test_each_plan_names_the_event_behind_it_and_each_command_its_plan(folder):
    entries = replayed(folder)["journal"]
    order = next(entry for entry in entries if entry["text"].startswith("order_placed"))
    assert any(f"for order_placed at seq {order['seq']}" in entry["text"] for entry in entries)
    commands = [entry["text"] for entry in entries if entry["kind"] == "command"]
    assert commands
    assert all("in version" in text for text in commands)
    lines = run_command("replay", folder).out.splitlines()
    assert all(entry["text"] in line for entry, line in zip(entries, lines, strict=False))


def test_at_shows_what_the_daemon_believed_then_and_plans_from_there(folder):
    entries = replayed(folder)["journal"]
    seq = next(entry["seq"] for entry in entries if entry["text"].startswith("unit_down"))
    before, after = (replayed(folder, "--at", at) for at in (seq - 1, seq))
    assert (len(before["state"]["down"]), len(after["state"]["down"])) == (0, 1)
    assert after["journal"][-1]["seq"] == seq
    assert after["schedule"]["operations"]
    assert after["state"]["down"][0]["unit"] in run_command("replay", folder, "--at", seq).out


def test_a_replay_leaves_the_journal_as_it_was_and_can_chart_it(folder):
    [file] = folder.glob("*.sqlite*")
    stored, chart = file.read_bytes(), folder.parent / "chart.svg"
    assert replayed(file, "--report", chart) == replayed(folder)
    assert file.read_bytes() == stored
    assert "reactor1" in chart.read_text()


def test_a_pruned_journal_is_replayed_from_its_oldest_snapshot(shift, tmp_path):
    records, cut = shift[0], len(shift[0]) // 2
    with contextlib.closing(Journal(tmp_path)) as journal:
        journal.append(records[:cut])
        journal.store_snapshot(dump(recover(None, records[:cut])), taken=0)
        journal.append(records[cut:])
        journal.prune(before=1)
    figures = replayed(tmp_path)
    assert figures["journal"][0]["seq"] > cut
    assert (figures["makespan"], figures["orders"]["open"]) == (shift[1]["makespan"], 0)
    refusal = run_command("replay", tmp_path, "--at", 5)
    assert (refusal.status, f"begins at seq {cut + 1}" in refusal.err) == (2, True)


def test_it_shows_where_the_file_and_the_plant_disagree(tmp_path):
    tasks = {
        f"bake{n}": {"durations": {f"oven{n}": 10}, "produces": {f"bun{n}": 1}} for n in range(3)
    }
    plant = plant_from_mapping(
        {
            "units": {f"oven{n}": {} for n in range(3)},
            "materials": {f"bun{n}": {} for n in range(3)},
            "tasks": tasks,
            "orders": [{"id": f"o{n}", "product": f"bun{n}", "quantity": 4} for n in range(3)],
        }
    )
    factors = {"oven0": 1.2, "oven1": 1.03, "oven2": 0.5}
    scenario = Scenario(slowdowns=[{"unit": unit, "factor": f} for unit, f in factors.items()])
    policy, records = Policy(dispatch=True, refine_time=0, learn_durations=False), []
    ClosedLoop(plant, scenario, policy, work_per_second=200, journal=records).run()
    with contextlib.closing(Journal(tmp_path)) as journal:
        journal.append(records)
    alike = {"size": None, "file": 10, "spread": 0, "runs": 4}
    assert replayed(tmp_path)["durations"] == [
        {"task": "bake2", "unit": "oven2", "learned": 5, **alike},
        {"task": "bake0", "unit": "oven0", "learned": 12, **alike},
    ]
    lines = [line.split() for line in run_command("replay", tmp_path).out.splitlines()]
    assert ["bake0", "oven0", "10", "12", "+20%", "0", "4"] in lines
    assert replayed(tmp_path, "--at", 1)["durations"] == []


def test_what_cannot_be_replayed_is_refused(folder, tmp_path):
    [file] = folder.glob("*.sqlite*")
    for arguments, cause in [
        ([tmp_path], "no journal"),
        ([folder, "--seed", 1], "only for replaying a scenario"),
        ([folder, "--at", 10**9], "ends at seq"),
        ([folder, "--report", file], "would overwrite"),
    ]:
        outcome = run_command("replay", *arguments)
        assert (outcome.status, cause in outcome.err) == (2, True), outcome
