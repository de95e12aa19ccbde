"""Pinned runs: every plan keeps them under their ids, or says why it cannot."""

from dataclasses import replace
from random import Random

import pytest

from planner.checker import check
from planner.model.calendar import Outage
from planner.model.plant import Order
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER
from planner.model.quantities import TICKS_PER_SECOND as SECOND
from planner.model.schedule import Status
from planner.model.state import Pin, initial_state
from planner.options import SearchOptions
from planner.planning import plan
from tests.support.plant_features import FEATURES, some_features
from tests.support.random_plants import random_plant
from tests.support.rig import COLOURS, LINE, plant_of

FIRST_ONLY = SearchOptions(None, 0, threads=1)
BRIEF = SearchOptions(None, 300, threads=1)
AMPLE_ROOM = [feature for feature in FEATURES if feature != "stores"]
KETTLES = """
units: {A: {}, B: {}}
materials: {mash: {storage: same_unit}, beer: {}}
tasks:
  mash: {durations: {A: 10, B: 30}, produces: {mash: 1}}
  boil: {durations: {A: 10, B: 30}, consumes: {mash: 1}, produces: {beer: 1}}
"""


def order(name, product, quantity=1, due=None):
    return Order(name, product, quantity * AMOUNT_PER_UNIT, due and due * SECOND)


def planned(text, orders, pins, options=FIRST_ONLY, **more):
    plant = plant_of(text)
    state = replace(initial_state(plant), live=True, orders=tuple(orders), pins=tuple(pins), **more)
    return plan(plant, state, options)


def starts(schedule):
    return [(run.task, run.unit, run.start / SECOND) for run in schedule.operations]


@pytest.mark.parametrize("options", [FIRST_ONLY, BRIEF])
@pytest.mark.parametrize(("pinned_at", "rush_at"), [(18, 0), (17, 30)])
def test_a_rush_order_goes_ahead_only_if_it_and_its_changeover_fit(options, pinned_at, rush_at):
    orders = [order("rush", "red", due=1), order("calm", "white")]
    pin = Pin("mine", "make_white", "kettle", pinned_at * SECOND)
    schedule = planned(COLOURS, orders, [pin], options)
    assert set(starts(schedule)) == {
        ("make_red", "kettle", rush_at),
        ("make_white", "kettle", pinned_at),
    }
    assert [run.task for run in schedule.operations if run.id == "mine"] == ["make_white"]
    assert schedule.status is Status.FEASIBLE


def test_a_batch_that_stays_in_its_unit_is_begun_in_the_pinned_one():
    schedule = planned(KETTLES, [order("o", "beer")], [Pin("mine", "boil", "B")])
    assert starts(schedule) == [("mash", "B", 0), ("boil", "B", 30)]


def test_a_pin_without_a_unit_takes_one_that_is_up():
    pin, down = Pin("mine", "mash", None, 50 * SECOND), {"A": (Outage(0, FOREVER),)}
    schedule = planned(KETTLES, [order("o", "beer")], [pin], outages=down)
    assert starts(schedule)[0] == ("mash", "B", 50)


def test_a_pin_slips_no_further_than_it_must_and_may():
    def with_slip(slip):
        pin = Pin("mine", "bake", "oven", 7 * SECOND, slip * SECOND)
        return planned(LINE, [order("o", "bread")], [pin])

    assert (with_slip(5).lifted, starts(with_slip(5))[1]) == ((), ("bake", "oven", 10))
    assert [(pin.operation, pin.soonest) for pin in with_slip(2).lifted] == [("mine", 10 * SECOND)]


def test_each_lifted_pin_has_its_reason():
    pins = [Pin(name, "mix", "mixer", at * SECOND) for name, at in [("a", 0), ("b", 5), ("c", 95)]]
    pins.append(Pin("d", "bake", "oven"))
    down = {"mixer": (Outage(100 * SECOND, 200 * SECOND),)}
    schedule = planned(LINE, [order("o", "dough", 2)], pins, outages=down)
    assert {pin.operation: pin.reason for pin in schedule.lifted} == {
        "b": "a is pinned to mixer then",
        "c": "mixer is down or closed during the run",
        "d": "no order needs the run",
    }


def test_a_pin_to_a_unit_that_is_too_small_says_so():
    plant = """
    units: {large: {}, small: {}}
    materials: {resin: {}}
    tasks:
      blend:
        durations: {large: 10, small: 10}
        sizes: {large: [5, 10], small: [1, 2]}
        produces: {resin: 1}
    """
    [lifted] = planned(plant, [order("o", "resin", 10)], [Pin("mine", "blend", "small")]).lifted
    assert lifted.reason == "no planned batch is of a size that small takes"


def test_the_checker_refuses_a_plan_that_leaves_a_pin():
    plant = plant_of(KETTLES)
    state = replace(initial_state(plant), live=True, orders=(order("o", "beer"),))
    schedule = plan(plant, state, FIRST_ONLY)
    name = schedule.operations[0].id
    for pin, complaint in [
        (Pin("other", "mash"), "neither planned nor lifted"),
        (Pin(name, "mash", "B"), "is pinned as mash on B"),
        (Pin(name, "mash", "A", SECOND), "is pinned to start at 1"),
    ]:
        assert complaint in str(check(plant, schedule, replace(state, pins=(pin,))))


@pytest.mark.parametrize("seed", range(40))
def test_runs_pinned_as_planned_stay_when_rush_orders_come(seed):
    plant = random_plant(seed, most_ordered=2, features=some_features(seed, AMPLE_ROOM))
    state = replace(initial_state(plant), live=True)
    before = plan(plant, state, FIRST_ONLY)
    runs = Random(seed).sample(before.operations, min(2, len(before.operations)))
    state = replace(state, pins=tuple(Pin(run.id, run.task, run.unit, run.start) for run in runs))
    rush = tuple(each._replace(id=f"rush {each.id}", due=0, weight=50) for each in state.orders)
    for orders in (state.orders, state.orders + rush):
        after = plan(plant, replace(state, orders=orders), BRIEF, previous=before)
        if after.blocked == before.blocked:  # Else the rush orders may have taken their inputs.
            assert after.lifted == ()
            assert {run[:4] for run in runs} <= {run[:4] for run in after.operations}
