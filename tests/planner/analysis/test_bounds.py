"""The bound that needs no search is tight where one bottleneck decides."""

from pathlib import Path

import pytest

from planner.analysis.bounds import lower_bound
from planner.automata.translate import translate
from planner.io import load_plant, plant_from_mapping
from planner.model.state import initial_state
from tests.support.proofs import same_cost, search_exactly

PLANTS = Path(__file__).parents[3] / "benchmarks" / "plants"


def bound_of(plant):
    return lower_bound(translate(plant, initial_state(plant)))


def one_stage(tasks, orders, units=None, objective=None):
    """Each task makes the product of its own name out of nothing."""
    return plant_from_mapping(
        {
            "units": units or {unit: {} for task in tasks.values() for unit in task["durations"]},
            "materials": {name: {} for name in tasks},
            "tasks": {name: task | {"produces": {name: 1}} for name, task in tasks.items()},
            "orders": [{"id": f"o{number}"} | order for number, order in enumerate(orders)],
            "objective": objective or {},
        }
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
