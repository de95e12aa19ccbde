import pytest

import batchreach
from tests.support.small_plants import SECOND, loaded, refusal, written

PLAIN = "# Two jobs: a test\n2 2\n0 3 1 2\n1 4 0 0\n"
FLEXIBLE = "2\t2\t1.33\n\n2  2 1 3 2 5  1 2 2\n1  1 1 4\n\n"


def durations(plant):
    return {
        name: {unit: time // SECOND for unit, time in task.durations.items()}
        for name, task in plant.tasks.items()
    }


def test_a_job_shop_counts_machines_from_0(tmp_path):
    plant = loaded(tmp_path, PLAIN, "shop.txt")
    assert durations(plant) == {
        "J1_step1": {"M0": 3},
        "J1_step2": {"M1": 2},
        "J2_step1": {"M1": 4},
        "J2_step2": {"M0": 0},
    }
    assert plant.tasks["J1_step1"].produces == plant.tasks["J1_step2"].consumes
    assert (plant.name, [order.id for order in plant.orders]) == ("shop", ["J1", "J2"])


def test_a_flexible_job_shop_counts_machines_from_1(tmp_path):
    plant = loaded(tmp_path, FLEXIBLE.replace("\n", "\r\n").encode("utf-16"), "SHOP.FJS")
    assert durations(plant) == {
        "J1_step1": {"M1": 3, "M2": 5},
        "J1_step2": {"M2": 2},
        "J2_step1": {"M1": 4},
    }


@pytest.mark.parametrize(("text", "name", "best"), [(PLAIN, "s.txt", 6), (FLEXIBLE, "s.fjs", 7)])
def test_a_shop_is_solved_for_its_makespan(tmp_path, text, name, best):
    schedule = batchreach.solve(batchreach.load(written(tmp_path, text, name)), work_limit=10**4)
    assert (schedule.status, schedule.cost, schedule.makespan) == ("optimal", best, best)


@pytest.mark.parametrize(
    ("text", "name", "line", "cause"),
    [
        ("3 2\n0 3 1 2\n", "s.txt", 1, "announces 3 jobs, but the file has 1"),
        ("1 2\n1 3 2 2\n", "s.txt", 2, "a machine must be a whole number from 0 to 1, not '2'"),
        ("1 2\n0 3 1\n", "s.txt", 2, "ends where a time should be"),
        ("1 2\n0 -3\n", "s.txt", 2, "not '-3'"),
        ("1 99999999\n0 3\n", "s.txt", 1, "the number of machines"),
        ("1 2\n1 1 0 3\n", "s.fjs", 2, "from 1 to 2, not '0'"),
        ("1 2\n1 1 1 3 7\n", "s.fjs", 2, "more numbers than"),
        ("1 2\n1 2 1 3 1 4\n", "s.fjs", 2, "a step lists a machine twice"),
        ("# only this\n", "s.fjs", None, "is empty"),
    ],
)
def test_a_broken_shop_is_refused_by_line(tmp_path, text, name, line, cause):
    error = refusal(tmp_path, text, name)
    assert error.line == line
    assert cause in error.cause
