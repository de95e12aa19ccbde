"""Planning a live plant: from its last plan, and for whatever can still be done."""

from collections import Counter
from dataclasses import replace

from benchmarks import generate
from planner.checker import check
from planner.io import plant_from_mapping
from planner.model.calendar import Outage
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER
from planner.model.quantities import TICKS_PER_SECOND as SECOND
from planner.model.schedule import BrokenWait
from planner.model.state import Lot, initial_state
from planner.options import SearchOptions
from planner.planning import plan

FIRST_ONLY = SearchOptions(None, 0)
BRIEF = SearchOptions(None, 500)


def live(plant, **changes):
    return replace(initial_state(plant), live=True, **changes)


def by_rank(completions):
    return sorted(completions, key=lambda completion: completion.rank)


def dairy(orders, milk=10):
    return plant_from_mapping(
        {
            "units": {"vat": {}, "churn": {}},
            "materials": {
                "milk": {"initial": milk},
                "curd": {"max_wait": 2},
                "cheese": {},
                "butter": {},
            },
            "tasks": {
                "set": {"durations": {"vat": 3}, "consumes": {"milk": 1}, "produces": {"curd": 1}},
                "press": {
                    "durations": {"vat": 1},
                    "consumes": {"curd": 1},
                    "produces": {"cheese": 1},
                },
                "beat": {
                    "durations": {"churn": 2},
                    "consumes": {"milk": 1},
                    "produces": {"butter": 1},
                },
            },
            "orders": [{"id": name, "quantity": 1, **keys} for name, keys in orders.items()],
        }
    )


def test_the_previous_plan_is_the_first_schedule():
    for keys in (generate.paint(20), generate.pharma(4, 4), generate.three_stage(8, 8, 1)):
        plant = plant_from_mapping(keys)
        good = plan(plant, live(plant), BRIEF)
        assert good.cost < plan(plant, live(plant), FIRST_ONLY).cost
        resumed = plan(plant, live(plant), FIRST_ONLY, previous=good)
        assert resumed.cost <= good.cost
        assert Counter(run[1:3] for run in resumed.operations) == Counter(
            run[1:3] for run in good.operations
        )


def test_a_new_order_leaves_the_order_of_the_others_alone():
    plant = plant_from_mapping(generate.paint(20))
    before = plan(plant, live(plant, orders=plant.orders[:-1]), BRIEF)
    after = plan(plant, live(plant), FIRST_ONLY, previous=before)
    assert len(after.completions) == 20
    known = {run.task for run in before.operations}
    for unit in plant.units:
        was, now = (
            [run.task for run in schedule.operations if run.unit == unit and run.task in known]
            for schedule in (before, after)
        )
        assert was == now


def test_commanded_runs_keep_their_ids_units_and_times():
    plant = plant_from_mapping(generate.paint(20))
    rough = plan(plant, live(plant), FIRST_ONLY)
    state = live(plant, committed=rough.operations[:10])
    better = plan(plant, state, BRIEF, previous=rough)
    assert better.cost < rough.cost
    assert {run[:5] for run in state.committed} <= {run[:5] for run in better.operations}


def test_beyond_the_horizon_orders_are_placed_but_not_searched():
    plant = plant_from_mapping(generate.paint(40))
    rough = plan(plant, live(plant), FIRST_ONLY)
    better = plan(plant, live(plant), replace(BRIEF, horizon=50))
    assert better.cost < rough.cost
    assert len(better.completions) == 40
    first, searched = ([done.order for done in by_rank(s.completions)] for s in (rough, better))
    assert first[:10] != searched[:10]  # An order is five entries.
    assert first[10:] == searched[10:]


def test_an_order_that_needs_a_broken_unit_is_blocked_and_the_others_go_on():
    plant = dairy({"deli": {"product": "cheese"}, "baker": {"product": "butter"}})
    schedule = plan(plant, live(plant, outages={"churn": (Outage(0, FOREVER),)}), BRIEF)
    assert [done.order for done in schedule.completions] == ["deli"]
    assert schedule.blocked == (("baker", "beat needs churn, which is down or blocked"),)


def test_contested_stock_goes_to_the_order_due_first_however_late_it_is():
    orders = {"hotel": {"product": "butter"}, "grocer": {"product": "cheese", "due": 1}}
    plant = dairy(orders, milk=1)
    for seed in range(5):
        ((order, reason),) = plan(plant, live(plant), replace(BRIEF, seed=seed)).blocked
        assert order == "hotel"
        assert reason == "milk is short: beat needs 1, and 0 is left after the runs ahead of it"


def test_a_lot_past_its_wait_limit_moves_at_once():
    plant = dairy({"deli": {"product": "cheese"}})
    state = live(plant, now=10 * SECOND, lots={"curd": (Lot(SECOND, AMOUNT_PER_UNIT),)})
    schedule = plan(plant, state, BRIEF)
    assert [(run.task, run.start) for run in schedule.operations] == [("press", 10 * SECOND)]
    assert schedule.broken_waits == (BrokenWait("curd", 3 * SECOND),)
    assert check(plant, schedule, state) is None


def test_a_lot_that_is_overdue_is_not_taken_once_it_has_expired():
    plant = dairy({"deli": {"product": "cheese"}, "baker": {"product": "butter"}})
    curd = replace(plant.materials["curd"], shelf_life=4 * SECOND)
    plant = replace(plant, materials={**plant.materials, "curd": curd})
    lots = {"curd": (Lot(0, AMOUNT_PER_UNIT),), "milk": (Lot(0, 9 * AMOUNT_PER_UNIT),)}
    state = live(plant, lots=lots, outages={"vat": (Outage(0, 6 * SECOND),)})
    schedule = plan(plant, state, BRIEF)
    assert check(plant, schedule, state) is None
    assert "baker" in [done.order for done in schedule.completions]
