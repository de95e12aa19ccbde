"""A live plan keeps room in a tank for an expected receipt. A plan from the file need not."""

from dataclasses import replace

import pytest

from daemon.core.policy import Policy
from planner.checker import check
from planner.model.schedule import Status
from planner.model.state import initial_state
from planner.options import SearchOptions
from planner.planning import plan
from simulator.replay.closed_loop import ClosedLoop
from simulator.scenario import Scenario
from tests.support.rig import plant_of

BAKERY = """
units: {mixer: {}, oven: {}}
stores: {bin: {capacity: 3}, tubs: {tanks: 3, capacity: 1}}
materials: {dough: ROOM, bread: {}}
tasks:
  mix: {durations: {mixer: 3}, produces: {dough: 1}}
  bake: {durations: {oven: 20}, consumes: {dough: 1}, produces: {bread: 1}}
orders: [{id: A, product: bread, quantity: 12}]
receipts: [RECEIPTS]
"""
SHARED = """
units: {mixer: {}, oven: {}}
stores: {bin: {capacity: 2}}
materials: {dough: {store: bin}, salt: {store: bin}, bread: {}}
tasks:
  mix: {durations: {mixer: 10}, produces: {dough: 2}}
  bake: {durations: {oven: 20}, consumes: {dough: 2}, produces: {bread: 1}}
  pack: {durations: {oven: 1}, consumes: {salt: 1}, produces: {bread: 1}}
orders: [{id: A, product: dough, quantity: 2}]
receipts: [{material: salt, quantity: 1, at: 5}]
"""
OPTIONS = SearchOptions(time_limit=None, work_limit=300, threads=1)


def bakery(room, quantity=2, times=(70,)):
    receipts = [f"{{material: dough, quantity: {quantity}, at: {at}}}" for at in times]
    return plant_of(BAKERY.replace("ROOM", room).replace("RECEIPTS", ", ".join(receipts)))


def replay(plant):
    policy = Policy(dispatch=True, refine_time=0)
    return ClosedLoop(plant, Scenario(), policy, work_per_second=400).run()


@pytest.mark.parametrize("times", [(70,), (30, 110, 170)])
@pytest.mark.parametrize(
    "room", ["{capacity: 3}", "{capacity: 3, room: at_end}", "{store: bin}", "{store: tubs}"]
)
def test_a_busy_tank_has_room_when_a_receipt_comes_and_the_bottleneck_never_waits(room, times):
    report = replay(bakery(room, times=times))
    assert (report.outcome, report.overflows) == ("complete", 0)
    assert report.makespan == pytest.approx(3 + 12 * 20, abs=2)


def test_a_receipt_that_fills_the_tank_holds_nothing_up_long_before():
    report = replay(bakery("{capacity: 3}", quantity=3, times=(1000,)))
    assert report.makespan == pytest.approx(3 + 12 * 20, abs=2)


def test_a_batch_that_needs_the_whole_tank_waits_until_the_receipt_is_taken():
    text = BAKERY.replace("ROOM", "{capacity: 2}").replace("s: {dough: 1}}", "s: {dough: 2}}")
    report = replay(plant_of(text.replace("RECEIPTS", "{material: dough, quantity: 2, at: 10}")))
    assert (report.outcome, report.overflows) == ("complete", 0)


def test_room_is_not_kept_if_that_would_block_an_order():
    plant = plant_of(SHARED.replace("consumes: {salt: 1}, ", ""))
    schedule = plan(plant, replace(initial_state(plant), live=True), OPTIONS)
    assert (schedule.blocked, schedule.cost) == ((), 10)


def test_only_a_live_plan_pays_for_room_and_no_proof_counts_on_it():
    plant = plant_of(
        SHARED.replace("orders: [", "orders: [{id: B, product: salt, quantity: 1, due: 5}, ")
    )
    by_the_rules = plan(plant, options=OPTIONS)
    assert (by_the_rules.status, by_the_rules.cost) == (Status.OPTIMAL, 10)
    state = replace(initial_state(plant), live=True)
    live = plan(plant, state, OPTIONS)
    assert (live.status, live.cost, check(plant, live, state)) == (Status.FEASIBLE, 15, None)
    assert live.bound <= 10


def test_a_run_at_the_instant_of_a_receipt_waits_for_the_room_that_the_receipt_takes():
    text = BAKERY.replace("ROOM", "{capacity: 1}").replace("quantity: 12", "quantity: 2")
    report = replay(plant_of(text.replace("RECEIPTS", "{material: dough, quantity: 1, at: 1}")))
    assert (report.outcome, report.overflows, report.sound) == ("complete", 0, True)
