"""Each part of the bounds is tight on a plant where it alone decides."""

from dataclasses import replace
from math import inf
from pathlib import Path

import pytest

from planner.analysis.bounds import lower_bound, rising_bounds
from planner.automata.translate import translate
from planner.io import load_plant, plant_from_mapping
from planner.model.schedule import Operation
from planner.model.state import initial_state
from tests.support.proofs import same_cost, search_exactly

PLANTS = Path(__file__).parents[3] / "benchmarks" / "plants"


def bound_of(plant):
    return lower_bound(translate(plant, initial_state(plant)))


def one_stage(tasks, orders, units=None, objective=None, **keys):
    """Each task makes the product of its own name out of nothing."""
    return plant_from_mapping(
        {
            "units": units or {unit: {} for task in tasks.values() for unit in task["durations"]},
            "materials": {name: {} for name in tasks},
            "tasks": {name: task | {"produces": {name: 1}} for name, task in tasks.items()},
            "orders": [{"id": f"o{number}"} | order for number, order in enumerate(orders)],
            "objective": objective or {},
        }
        | keys
    )


def assert_tight(plant, optimum):
    assert (bound_of(plant), search_exactly(plant).cost) == (same_cost(optimum),) * 2


@pytest.mark.parametrize(("size", "optimum"), [("6x6y", 185), ("20x20y", 521), ("100x100y", 2441)])
def test_the_shared_pump_bounds_the_three_stage_campaigns(size, optimum):
    assert bound_of(load_plant(PLANTS / f"three-stage-{size}.yaml")) == same_cost(optimum)


def test_forced_runs_are_priced():
    tasks = {"a": {"durations": {"U": 2}, "cost": 10}}
    assert_tight(one_stage(tasks, [{"product": "a", "quantity": 3}]), 36)


def test_a_pool_carries_only_so_much():
    tasks = {name: {"durations": {name.upper(): 4}, "uses": {"crew": 1}} for name in "abcd"}
    units = {name.upper(): {} for name in tasks} | {"crew": {"count": 2}}
    assert_tight(one_stage(tasks, [{"product": name, "quantity": 1} for name in tasks], units), 8)


def test_orders_for_one_product_are_late_in_turn():
    orders = [{"product": "a", "quantity": 1, "due": 3}] * 3
    assert_tight(one_stage({"a": {"durations": {"U": 3}}}, orders), 9 + 100 * (3 + 6))


def test_orders_for_different_products_queue_for_their_unit():
    tasks = {name: {"durations": {"U": time}} for name, time in zip("abc", (1, 2, 4), strict=True)}
    orders = [{"product": name, "quantity": 1, "due": 1} for name in tasks]
    assert_tight(one_stage(tasks, orders), 7 + 100 * (0 + 2 + 6))


def test_a_heavier_order_goes_first_in_the_queue():
    tasks = {name: {"durations": {"U": 2}} for name in "ab"}
    orders = [{"product": "a", "quantity": 1}, {"product": "b", "quantity": 1, "weight": 3}]
    assert_tight(one_stage(tasks, orders, objective={"completion": 1}), 4 + 3 * 2 + 4)


def test_each_further_family_needs_a_changeover():
    tasks = {name: {"durations": {"U": 2}, "family": name} for name in "abc"}
    orders = [{"product": name, "quantity": 1} for name in tasks]
    assert_tight(one_stage(tasks, orders, {"U": {"default_changeover": 5}}), 3 * 2 + 2 * 5)


def test_work_waits_for_the_next_shift():
    hours = {"time_unit": "1h", "start": "2030-01-07T00:00"}
    hours["calendars"] = {"days": {"week": {"mon-fri": ["06:00-14:00"]}}}
    tasks, units = {"a": {"durations": {"U": 4}}}, {"U": {"calendar": "days"}}
    assert_tight(one_stage(tasks, [{"product": "a", "quantity": 3}], units, **hours), 24 + 6 + 4)


def test_a_run_waits_until_its_unit_and_its_crew_are_there_together():
    tasks = {"a": {"durations": {"U": 2}, "uses": {"crew": 1}}}
    units = {"U": {"downtime": [[3, 10]]}, "crew": {"downtime": [[0, 5]]}}
    assert_tight(one_stage(tasks, [{"product": "a", "quantity": 1}], units), 10 + 2)


def test_a_commanded_run_counts_though_no_order_needs_it():
    plant = one_stage({"a": {"durations": {"U": 2}, "cost": 10}}, [])
    run = Operation("op", "a", "U", 3 * plant.time_unit, 5 * plant.time_unit)
    state = replace(initial_state(plant), committed=(run,), live=True)
    assert lower_bound(translate(plant, state)) == same_cost(5 + 10)


def last_bound(plant, **options):
    return [None, *rising_bounds(translate(plant, initial_state(plant)), 60, **options)][-1]


def selling():
    """Three runs fit the horizon, and share 25 of feed."""
    task = {"durations": {"U": 3}, "sizes": [0, 10], "consumes": {"feed": 1}, "cost": 1}
    materials = {"feed": {"initial": 25}, "a": {"price": 2}}
    return one_stage({"a": task}, [], None, {"makespan": 0, "horizon": 10}, materials=materials)


def test_only_the_programs_bound_a_profit():
    assert (bound_of(selling()), last_bound(selling())) == (-inf, 3 - 50)


def test_a_cost_that_rounded_sizes_reach_is_met():
    assert last_bound(selling(), best_cost=lambda: -46.999999) == -46.999999


def test_a_cost_below_the_bound_is_not_passed_off_as_proved():
    assert last_bound(selling(), best_cost=lambda: -48) > -48 + 1e-4


def test_a_stop_yields_no_bound():
    assert last_bound(selling(), should_stop=lambda: True) is None


def test_a_recycle_is_no_faster_than_its_tokens():
    """One tray goes round two units, and so they never work at once."""
    fill = {"durations": {"U": 3.001}, "consumes": {"tray": 1}, "produces": {"full": 1}}
    empty = {"durations": {"V": 4}, "consumes": {"full": 1}, "produces": {"tray": 1, "a": 1}}
    plant = plant_from_mapping(
        {
            "units": {"U": {}, "V": {}},
            "materials": {"tray": {"initial": 1}, "full": {}, "a": {}},
            "tasks": {"fill": fill, "empty": empty},
            "orders": [{"id": "o", "product": "a", "quantity": 100}],
        }
    )
    assert last_bound(plant) == pytest.approx(700.1)
