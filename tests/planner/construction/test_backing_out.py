"""With unlike batches and small tanks, a selection is found wherever there is one."""

import pytest

from planner.heuristic.construction.backing_out import has_no_selection
from planner.heuristic.construction.run_selection import select_runs
from planner.heuristic.construction.runs import Routes
from planner.runtime.interruption import until
from tests.support.selections import Selected, plant_file
from tests.support.tank_networks import has_selection, tank_network


def jamming(*orders, **state):
    """With 25 of base, there is too little to take and too much to add to."""
    materials = {"base": {"capacity": 80}, "stuck": {"capacity": 80}, "P": {}, "Q": {}, "R": {}}
    tasks = {
        "mix": {"produces": {"base": 60}},
        "recycling": {"consumes": {"base": 30}, "produces": {"P": 20, "base": 5}},
        "plain": {"consumes": {"base": 50}, "produces": {"Q": 50}},
        "fill": {"produces": {"stuck": 50}},
        "drain": {"consumes": {"stuck": 60}, "produces": {"R": 60}},
    }
    return Selected(plant_file(materials, tasks, *orders), **state)


def test_it_agrees_with_trying_every_run():
    answers = []
    for seed in range(120):
        keys = tank_network(seed, orders=3, width=2)
        selected, exists = Selected(keys), has_selection(keys)
        assert (not selected.blocked) == exists, seed
        assert has_no_selection(selected.network, 100_000) != exists, seed
        answers.append(exists)
    assert 5 < answers.count(False) < 60


def test_wider_networks_get_a_selection_or_a_proof():
    for seed in range(100):
        selected = Selected(tank_network(seed, orders=8))
        assert not selected.blocked or has_no_selection(selected.network, 20_000), seed


@pytest.mark.parametrize("live", [False, True])
def test_a_tank_is_kept_from_jamming_over_many_orders(live):
    orders = [("PQ"[number % 3 == 0], 30 + 20 * (number % 3)) for number in range(40)]
    assert jamming(*orders, live=live).blocked == {}


def test_an_order_that_cannot_be_made_keeps_no_other_from_being_found():
    selected = jamming(("R", 60), *[("P", 70), ("Q", 70)] * 4, live=True)
    assert selected.blocked == {
        "o0": "the 50 of stuck from fill does not fit its tank of 80 beside the 50 of stuck "
        "already there, and no way was found to take enough out first"
    }
    assert has_no_selection(selected.network, 1000)


def test_nothing_is_proved_by_a_search_that_was_cut_short_or_left_sizes_out():
    assert not has_no_selection(jamming(("P", 70)).network, 1)
    react = {"react": {"sizes": [1, 100], "produces": {"P": 1}}}
    keys = plant_file({"P": {"max_wait": 1}}, react, ("P", 0.5))
    assert not has_no_selection(Selected(keys).network, 1000)


def test_a_stop_breaks_into_it():
    network, found = jamming(*[("P", 70), ("Q", 70)] * 20).network, None
    with until(lambda: True):
        found = select_runs(network, Routes())
    assert found is None
