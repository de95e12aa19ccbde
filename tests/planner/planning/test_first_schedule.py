"""The first schedule comes without search, so it cannot depend on luck."""

from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks import generate
from planner.checker import check
from planner.io import load_plant, plant_from_mapping
from planner.model.state import initial_state
from planner.options import SearchOptions
from planner.planning import plan
from tests.support.plant_features import some_features
from tests.support.random_plants import random_plant, random_state

FIRST_ONLY = SearchOptions(time_limit=None, work_limit=0)
WITHOUT_A_SCHEDULE = ("tanks-7", "tanks-28")
BENCHMARK_PLANTS = [
    path
    for path in sorted((Path(generate.__file__).parent / "plants").rglob("*.yaml"))
    if path.stem not in WITHOUT_A_SCHEDULE
]


@pytest.mark.parametrize("path", BENCHMARK_PLANTS, ids=lambda path: path.stem)
def test_every_benchmark_plant_gets_one(path):
    plant = load_plant(path)
    schedule = plan(plant, options=FIRST_ONLY)
    assert check(plant, schedule) is None
    assert len(schedule.completions) == len(plant.orders)
    assert schedule.states_explored == 0


@pytest.mark.parametrize("seed", range(1, 6))
def test_zero_waits_and_full_units_strand_no_batch_whatever_the_durations(seed):
    for keys in (generate.three_stage(30, 14, seed), generate.pharma(5, 6, seed)):
        plant = plant_from_mapping(keys)
        assert check(plant, plan(plant, options=FIRST_ONLY)) is None


def test_the_seed_plays_no_part_in_it():
    plant = plant_from_mapping(generate.pharma(4, 3))
    one, other = (plan(plant, options=replace(FIRST_ONLY, seed=seed)) for seed in (1, 2))
    assert one.operations == other.operations


def test_a_live_plant_gets_one_from_any_state():
    for seed in range(150):
        plant = random_plant(seed, products=3, most_ordered=4)
        state = replace(random_state(plant, seed), live=True)
        schedule = plan(plant, state, FIRST_ONLY)
        assert check(plant, schedule, state) is None, seed
        answered = [done.order for done in (*schedule.completions, *schedule.blocked)]
        assert sorted(answered) == sorted(order.id for order in state.orders), seed


def filling(*quantities):
    orders = [{"id": f"for-{q}", "product": "red", "quantity": q} for q in quantities]
    keys = {"units": {"filler": {}}, "materials": {"red": {"capacity": 10}}, "orders": orders}
    task = {"durations": {"filler": 1}, "produces": {"red": 3}}
    plant = plant_from_mapping(keys | {"tasks": {"fill": task}})
    return plan(plant, replace(initial_state(plant), live=True), FIRST_ONLY)


def test_another_order_may_ship_to_make_room_for_a_large_one():
    schedule = filling(10, 5)
    assert [done.order for done in schedule.completions] == ["for-5", "for-10"]
    assert len(schedule.operations) == 5


def test_an_order_larger_than_its_tank_is_blocked_as_such():
    reason = "order for-11 takes 11 of red at once, and its tank holds 10"
    assert filling(11, 1).blocked == (("for-11", reason),)


def test_two_outputs_of_one_run_each_need_a_tank_of_the_farm():
    keys = {
        "units": {"still": {}},
        "stores": {"farm": {"tanks": 2, "capacity": 5}},
        "materials": {
            "feed": {"store": "farm", "initial": 1},
            "top": {"store": "farm"},
            "rest": {"store": "farm"},
        },
        "tasks": {"split": {"durations": {"still": 3}, "produces": {"top": 1, "rest": 1}}},
        "orders": [
            {"id": "a", "product": "top", "quantity": 1},
            {"id": "b", "product": "feed", "quantity": 1, "not_before": 10},
        ],
    }
    assert plan(plant_from_mapping(keys), options=FIRST_ONLY).cost == pytest.approx(13)


def test_lots_that_are_never_fresh_together_block_their_order_at_once():
    keys = {
        "units": {"oven": {}},
        "materials": {"bread": {"shelf_life": 2}},
        "tasks": {"bake": {"durations": {"oven": 5}, "produces": {"bread": 1}}},
        "orders": [{"id": "a", "product": "bread", "quantity": 2}],
    }
    plant = plant_from_mapping(keys)
    schedule = plan(plant, replace(initial_state(plant), live=True), FIRST_ONLY)
    reason = "no way was found for order a to take bread before it expires"
    assert (schedule.blocked, schedule.operations) == ((("a", reason),), ())


def test_plants_with_every_rule_get_one_that_passes_the_checker_or_none():
    """A refusal by the checker is a warning, and a warning fails the test."""
    found = 0
    for seed in (*range(150), 778, 790):
        plant = random_plant(seed, most_ordered=2, features=some_features(seed))
        found += plan(plant, options=FIRST_ONLY).cost is not None
    assert found > 75
