"""Runs are as large as is needed, within what units, tanks and whole batches allow."""

from itertools import count

import pytest

from planner.heuristic.construction.backing_out import has_no_selection
from planner.model.quantities import AMOUNT_PER_UNIT
from planner.model.state import HeldBatch
from planner.runtime.interruption import until
from tests.support.selections import Selected, plant_file
from tests.support.tank_networks import sized_network


def reactor(*quantities, **keys):
    react = {"sizes": [40, 100], "produces": {"P": 1}} | keys
    return Selected(plant_file({"P": {}}, {"react": react}, *[("P", q) for q in quantities]))


def line(between, first, second, *quantities, **state):
    tasks = {
        "mix": {"sizes": first, "produces": {"base": 1}},
        "fill": {"sizes": second, "consumes": {"base": 1}, "produces": {"P": 1}},
    }
    orders = [("P", quantity) for quantity in quantities]
    return Selected(plant_file({"base": between, "P": {}}, tasks, *orders), **state)


@pytest.mark.parametrize(
    ("ordered", "sizes"),
    [(150, [100, 50]), (110, [70, 40]), (10, [40]), (200, [100, 100]), (201.5, [100, 61.5, 40])],
)
def test_no_more_is_made_than_is_ordered(ordered, sizes):
    assert reactor(ordered).sizes("react") == sizes


def test_sizes_keep_to_the_step():
    assert reactor(130, size_step=25).sizes("react") == [100, 50]


def test_each_size_suits_one_of_the_units():
    units = {"durations": {"small": 1, "large": 1}, "sizes": {"small": [5, 10], "large": [80, 90]}}
    assert reactor(97, **units).sizes("react") == [90, 7]


def test_small_orders_share_a_run():
    assert reactor(*[10] * 11).sizes("react") == [70, 40]


def test_runs_are_as_few_as_the_tank_allows():
    assert line({}, [10, 100], [10, 25], 100).sizes("mix") == [100]
    assert line({"capacity": 50}, [10, 100], [10, 25], 100).sizes("mix") == [50, 50]


@pytest.mark.parametrize("between", [{"storage": "unit"}, {"max_wait": 0}])
def test_sizes_agree_where_a_batch_is_taken_whole(between):
    selected = line(between, [40, 100], [10, 60], 130)
    assert selected.sizes("mix") == selected.sizes("fill") == [50, 40, 40]


def test_sizes_that_cannot_agree_are_given_as_the_reason():
    assert line({"storage": "unit"}, [40, 100], [10, 30], 30).blocked == {
        "o0": "fill takes a whole batch of 30 of base, and no task makes one of that size"
    }


def test_sizes_agree_only_along_pipes_that_exist():
    mix = {"durations": {"big": 1, "small": 1}, "sizes": {"big": [50, 100], "small": [10, 20]}}
    fill = {"sizes": [10, 100], "consumes": {"base": 1}, "produces": {"P": 1}}
    tasks = {"mix": mix | {"produces": {"base": 1}}, "fill": fill}
    keys = plant_file({"base": {"storage": "unit"}, "P": {}}, tasks, ("P", 60))
    assert Selected(keys).sizes("mix") == [60]
    keys["units"]["big"] = {"feeds": []}
    assert Selected(keys).sizes("mix") == [20, 20, 20]


def test_a_leftover_that_must_go_is_taken_in_sizes_that_fit():
    selected = line({"initial": 70, "max_wait": 9}, [40, 100], [20, 60])
    assert (selected.sizes("mix"), selected.sizes("fill")) == ([], [50, 20])


def test_a_batch_in_a_unit_sets_the_size_of_its_next_run():
    def holding(amount):
        held = {"mix unit": HeldBatch("base", amount * AMOUNT_PER_UNIT, 0)}
        return line({"storage": "unit"}, [40, 100], [10, 60], held=held, live=True)

    assert holding(37).sizes("fill") == [37]
    assert holding(5).stranded == {"base"}


def test_a_target_is_demand_and_a_price_is_none():
    react = {"react": {"sizes": [40, 100], "produces": {"P": 1}}}
    targeted = Selected(plant_file({"P": {"target_stock": 60}}, react, ("P", 30)))
    assert (targeted.sizes("react"), targeted.left) == ([90], {"P": 60})
    priced = plant_file({"P": {"price": 3}}, react, objective={"horizon": 9})
    assert Selected(priced).listed == []


def test_a_target_out_of_reach_is_named():
    materials = {"feed": {"initial": 50}, "P": {"target_stock": 90}}
    react = {"sizes": [40, 100], "consumes": {"feed": 1}, "produces": {"P": 1}}
    runs = Selected(plant_file(materials, {"react": react})).runs
    assert runs.shortfall
    assert runs.missed_targets[1].startswith("feed is short: react needs")


def test_a_by_product_that_comes_anyway_is_not_made_twice():
    tasks = {
        "finish": {"sizes": [1, 10], "produces": {"P": 1}},
        "split": {"sizes": [1, 10], "produces": {"P": 0.5, "Q": 0.5}},
    }
    selected = Selected(plant_file({"P": {}, "Q": {}}, tasks, ("P", 8), ("Q", 2)))
    assert (selected.sizes("finish"), selected.sizes("split")) == ([6], [4])


@pytest.mark.parametrize("seed", [117, 191, 332])
def test_leftovers_that_keep_making_each_other_are_soon_given_up(seed):
    checkpoints, selected = count(), None
    with until(lambda: next(checkpoints) > 200):
        selected = Selected(sized_network(seed))
    assert selected is not None
    assert not selected.blocked


def test_sized_networks_get_a_selection_unless_there_is_none():
    for seed in range(200):
        on_grid = Selected(sized_network(seed))
        assert bool(on_grid.blocked) == has_no_selection(on_grid.network, 10_000), seed
        free = Selected(sized_network(seed, step=None))
        assert on_grid.blocked or not free.blocked, seed
