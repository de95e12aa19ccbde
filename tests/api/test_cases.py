"""Plants whose optimum is known, from the file to a proved and checked schedule."""

import csv
from random import Random

import pytest
import yaml

import batchreach
from tests.support.processes import ROOT, THREE_STAGE

CASES = ROOT / "tests" / "cases"
EXPECTED = {
    row["name"]: row["cost"]
    for row in csv.DictReader((CASES / "expected.csv").read_text().splitlines())
}
AMPLE_WORK = 50_000
FACTOR = 997
TIMES = {"durations", "changeovers", "downtime", "min_wait", "max_wait", "due", "at"}


def stretched(value, applies=False):
    """Every time is multiplied, and so is each run's price, so that the whole cost is too."""
    if isinstance(value, dict):
        return {k: stretched(v, applies or k in TIMES or k == "cost") for k, v in value.items()}
    if isinstance(value, list):
        return [stretched(item, applies) for item in value]
    return value * FACTOR if applies and value is not None else value


def assert_proved(plant, cost):
    schedule = batchreach.solve(plant, work_limit=AMPLE_WORK)
    assert (schedule.status, schedule.cost, schedule.bound) == ("optimal", cost, cost)
    assert batchreach.verify(plant, schedule) is None


def test_every_case_has_an_expected_cost():
    assert {path.stem for path in CASES.glob("*.yaml")} == set(EXPECTED)


@pytest.mark.parametrize("name", [name for name in EXPECTED if EXPECTED[name] != "infeasible"])
def test_the_optimum_is_proved(name):
    assert_proved(batchreach.load(CASES / f"{name}.yaml"), float(EXPECTED[name]))


@pytest.mark.parametrize("name", [name for name in EXPECTED if EXPECTED[name] == "infeasible"])
def test_that_no_schedule_exists_is_proved_and_explained(name):
    schedule = batchreach.solve(batchreach.load(CASES / f"{name}.yaml"), work_limit=AMPLE_WORK)
    assert (schedule.status, schedule.cost, schedule.operations) == ("infeasible", None, ())
    keys = yaml.safe_load((CASES / f"{name}.yaml").read_text())
    assert any(material in schedule.reason for material in keys["materials"])


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith("tiny-")])
def test_finer_times_change_nothing_but_the_scale(name):
    keys = yaml.safe_load((CASES / f"{name}.yaml").read_text())
    assert_proved(batchreach.load(stretched(keys)), FACTOR * float(EXPECTED[name]))


def hurried(schedule, random):
    """The schedule with all that follows some moment moved forward, and without its totals."""
    moment = random.choice([order["completed"] for order in schedule["orders"]])
    moment = random.choice([moment, *(run["start"] for run in schedule["operations"])])
    gain = random.choice([0.001, 0.5, 1])

    def moved(entry, first, *others):
        times = (first, *others) if entry[first] >= moment else ()
        return entry | {key: entry[key] - gain for key in times}

    runs = [moved(run, "start", "end") for run in schedule["operations"]]
    return {
        "operations": sorted(runs, key=lambda run: run["start"]),
        "changeovers": [moved(work, "start", "end") for work in schedule["changeovers"]],
        "orders": [moved(order, "completed") for order in schedule["orders"]],
    }


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith(("dunn", "tiny"))])
def test_the_checker_refuses_whatever_beats_the_optimum(name):
    plant, random = batchreach.load(CASES / f"{name}.yaml"), Random(name)
    best = batchreach.solve(plant, work_limit=AMPLE_WORK).to_dict()
    for _ in range(20):
        assert batchreach.verify(plant, hurried(best, random)) is not None


def test_the_three_stage_plant_takes_98():
    assert_proved(batchreach.load(THREE_STAGE), 98)


def test_a_hundred_batches_of_each_product_get_a_valid_schedule():
    plant = batchreach.load(ROOT / "benchmarks" / "plants" / "three-stage-100x100y.yaml")
    schedule = batchreach.solve(plant, work_limit=0)
    assert len(schedule.operations) == 1100
    assert batchreach.verify(plant, schedule) is None
