"""Plans for profit from a live state, and from the plan before."""

from dataclasses import replace

import pytest

from planner.model.quantities import AMOUNT_PER_UNIT
from planner.model.schedule import Operation, Schedule, Status
from planner.model.state import Lot, Pin, initial_state
from planner.options import SearchOptions
from planner.planning import plan
from tests.support.sized_plants import syrup_plant
from tests.support.small_plants import HOUR

AT_ONCE, BRIEFLY = SearchOptions(None, 0), SearchOptions(None, 500, threads=1)
EITHER = pytest.mark.parametrize("options", [AT_ONCE, BRIEFLY])


def live(plant, **changes):
    return replace(initial_state(plant), live=True, **changes)


def run_of(name, task, unit, start, end, size):
    return Operation(name, task, unit, start * HOUR, end * HOUR, size=size * AMOUNT_PER_UNIT)


def made(schedule, task):
    return sum(run.size for run in schedule.operations if run.task == task) / AMOUNT_PER_UNIT


@EITHER
def test_optional_work_follows_what_is_under_way_and_ends_within_the_horizon(options):
    plant, commanded = syrup_plant(), run_of("next", "boil", "kettle", 3, 6, 40)
    running = (run_of("now", "boil", "kettle", 0, 3, 70),)
    schedule = plan(plant, live(plant, now=HOUR, running=running, committed=(commanded,)), options)
    assert [run.size for run in schedule.operations if run.id == "next"] == [commanded.size]
    assert made(schedule, "fill") == 70 + 40 + 200
    assert schedule.makespan <= 15 * HOUR


@EITHER
def test_only_work_for_an_order_passes_the_horizon(options):
    plant = syrup_plant(orders=[{"id": "a", "product": "syrup", "quantity": 650}])
    schedule = plan(plant, live(plant), options)
    assert not schedule.blocked
    assert made(schedule, "boil") == made(schedule, "fill") == 650


@EITHER
def test_an_order_beyond_the_horizon_does_not_draw_optional_work_after_it(options):
    plant = syrup_plant(orders=[{"id": "a", "product": "syrup", "quantity": 50, "not_before": 40}])
    schedule = plan(plant, live(plant), options)
    assert max(run.end for run in schedule.operations) <= 14 * HOUR
    assert made(schedule, "fill") >= 350


def test_a_replan_starts_from_the_runs_and_sizes_of_the_last_plan():
    plant = syrup_plant(objective={"horizon": 5})
    runs = [
        ("boil", "kettle", 0, 3, 100),
        ("fill", "filler", 3, 4, 43),
        ("fill", "filler", 4, 5, 57),
    ]
    previous = Schedule(Status.FEASIBLE, operations=tuple(run_of("old", *run) for run in runs))
    schedule = plan(plant, live(plant), AT_ONCE, previous=previous)
    assert [run.size for run in schedule.operations] == [run.size for run in previous.operations]


def test_a_replan_goes_on_to_the_new_horizon():
    plant = syrup_plant()
    previous = plan(syrup_plant(objective={"horizon": 5}), live(plant), AT_ONCE)
    assert made(plan(plant, live(plant), AT_ONCE, previous=previous), "fill") == 400


def test_a_short_yield_resizes_the_runs_that_follow():
    plant = syrup_plant(objective={"horizon": 2})
    full, short = (
        live(plant, lots={"base": (Lot(0, amount * AMOUNT_PER_UNIT),)}) for amount in (100, 83)
    )
    previous = plan(plant, full, AT_ONCE)
    assert made(plan(plant, short, AT_ONCE, previous=previous), "fill") == 83


@EITHER
def test_an_optional_run_can_be_pinned(options):
    plant = syrup_plant()
    schedule = plan(plant, live(plant, pins=(Pin("p", "boil", "kettle", 4 * HOUR),)), options)
    assert [run.start for run in schedule.operations if run.id == "p"] == [4 * HOUR]
    assert max(run.end for run in schedule.operations) <= 14 * HOUR
