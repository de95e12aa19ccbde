import json

import pytest

from tests.support.commands import run_command
from tests.support.processes import THREE_STAGE
from tests.support.small_plants import START, bakery_with, written


@pytest.fixture
def schedule():
    return json.loads(run_command("solve", THREE_STAGE, "--json", "--work-limit", 50_000).out)


@pytest.fixture
def verify(tmp_path):
    def run(document, *flags, plant=THREE_STAGE, encoding="utf-8"):
        path = written(tmp_path, json.dumps(document, indent=1).encode(encoding), "schedule.json")
        return run_command("verify", plant, path, *flags)

    return run


def last(schedule, task):
    return next(run for run in reversed(schedule["operations"]) if run["task"] == task)


def add_fills(schedule, *starts):
    run = {"task": "fill_A", "unit": "pump_A"}
    schedule["operations"] += [run | {"start": start, "end": start + 12} for start in starts]


def delay_last_drain(schedule):
    drain = last(schedule, "drain_X")
    drain.update(start=drain["start"] + 0.001, end=drain["end"] + 0.001)
    schedule["operations"].sort(key=lambda run: run["start"])


BREAKS = {
    1: lambda schedule: schedule["operations"].remove(last(schedule, "fill_C")),
    2: lambda schedule: add_fills(schedule, 100, 112, 124),
    3: lambda schedule: add_fills(schedule, 100, 111),
    4: lambda schedule: schedule["operations"].reverse(),
    5: delay_last_drain,
    8: lambda schedule: schedule["orders"][0].update(completed=50),
    9: lambda schedule: schedule["orders"].pop(),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"], ids=["plain", "from PowerShell"])
def test_what_solve_prints_is_valid(schedule, verify, encoding):
    assert verify(schedule, encoding=encoding) == (0, "valid: cost 98, makespan 98\n", "")


@pytest.mark.parametrize("rule", BREAKS)
def test_one_broken_rule_is_status_1_and_is_named(schedule, verify, rule):
    BREAKS[rule](schedule)
    status, out, _ = verify(schedule)
    assert status == 1
    assert out.startswith(f"not valid: rule {rule}: ")


def test_another_tools_schedule_needs_no_ids_or_totals(schedule, verify):
    runs = [run | {"id": None, "colour": "red"} for run in schedule["operations"]]
    assert verify({"status": "OPTIMAL", "operations": runs, "orders": schedule["orders"]})[0] == 0


def test_dates_in_the_plant_count_from_the_schedules_own_origin(verify, tmp_path):
    plant = written(tmp_path, bakery_with("due: 120", "due: 2030-01-14T08:45"))
    schedule = json.loads(run_command("solve", plant, "--json", "--start", START).out)
    assert verify(schedule, plant=plant).out == "valid: cost 550, makespan 50\n"
    earlier = verify(schedule, "--start", "2030-01-14T07:00", plant=plant)
    assert earlier.out == "not valid: the cost is stated as 550, but is 50\n"


def test_a_status_without_a_schedule_is_not_valid(verify):
    status, out, _ = verify({"status": "infeasible", "cost": None, "operations": []})
    assert status == 1
    assert "holds no schedule" in out


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"units": {}}, "is not a schedule"),
        ([1], "must be a mapping"),
        ({"orders": [{"id": "x-1", "completed": "soon"}]}, "line 5: orders[0].completed: must be"),
    ],
)
def test_a_file_that_is_no_schedule_is_status_2(verify, document, cause):
    status, out, err = verify(document)
    assert (status, out) == (2, "")
    assert cause in err
