"""The exact search within its slices of work and its memory, and at its edges."""

import weakref
from pathlib import Path

import pytest

from planner.automata.translate import translate
from planner.exact.method import Method
from planner.exact.search import ExactSearch
from planner.io import load_plant, plant_from_mapping
from planner.model.state import initial_state
from tests.support.proofs import same_cost, search_exactly

PLANTS = Path(__file__).parents[3] / "benchmarks" / "plants"


def search_of(name):
    plant = load_plant(PLANTS / f"{name}.yaml")
    return ExactSearch(translate(plant, initial_state(plant)), Method(), 64 << 20)


def test_full_memory_costs_the_proof_but_not_the_bound():
    _, search = search_exactly(load_plant(PLANTS / "pharma-4x3.yaml"), memory=2 << 20)
    assert (search.exhausted, search.gave_up) == (False, "the memory limit was reached")
    assert 600 < search.bound <= 772


def test_a_slice_of_work_is_short_and_repeatable():
    counts = []
    for search in (search_of("pharma-4x3"), search_of("pharma-4x3")):
        counts.append([0])
        for _ in range(300):
            search.advance(10)
            counts[-1].append(search.nodes)
    assert counts[0] == counts[1]
    assert 0 < max(map(int.__sub__, counts[0][1:], counts[0])) < 200


def test_a_known_optimum_is_proved_without_being_found_again():
    search = search_of("three-stage-20x20y")
    assert search.advance(1000, upper_bound=521) is None
    assert (search.exhausted, search.bound, search.nodes) == (True, same_cost(521), 0)


@pytest.mark.parametrize(("size", "optimum"), [("20x20y", 521), ("100x100y", 2441)])
def test_sweeps_reach_a_tight_bound_on_a_long_campaign(size, optimum):
    cost, search = search_exactly(load_plant(PLANTS / f"three-stage-{size}.yaml"), work=12_000)
    assert (cost, search.exhausted) == (same_cost(optimum), True)


def test_an_abandoned_search_is_freed_without_the_garbage_collector():
    search = search_of("pharma-4x3")
    search.advance(1000)
    reference = weakref.ref(search)
    del search
    assert reference() is None


@pytest.mark.parametrize(
    ("duration", "batch", "quantity"), [("3650d", 1, 5000), (1, 0.000001, 1_000_000_000)]
)
def test_times_beyond_64_bits_prove_nothing(duration, batch, quantity):
    plant = plant_from_mapping(
        {
            "units": {"U": {}},
            "materials": {"P": {}},
            "tasks": {"make": {"durations": {"U": duration}, "produces": {"P": batch}}},
            "orders": [{"id": "all", "product": "P", "quantity": quantity}],
        }
    )
    _, search = search_exactly(plant)
    assert (search.exhausted, search.gave_up) == (False, "the orders are too large for a proof")


@pytest.mark.parametrize(
    "escape",
    [
        {},
        {"dump": {"durations": {"drain": 1}, "consumes": {"paste": 1}}},
        {"stir": {"durations": {"drain": 1}, "consumes": {"paste": 1}, "produces": {"paste": 1}}},
    ],
    ids=["none", "dumping", "an endless cycle"],
)
def test_unlimited_feed_does_not_keep_a_hopeless_search_going(escape):
    """Packing needs two lots of paste at once, and the first spoils before the second is made."""
    tasks = {
        "grind": {"durations": {"mill": 2}, "consumes": {"ore": 1}, "produces": {"powder": 3}},
        "mix": {"durations": {"mixer": 5}, "consumes": {"powder": 2}, "produces": {"paste": 1}},
        "pack": {"durations": {"packer": 1}, "consumes": {"paste": 2}, "produces": {"tube": 1}},
    }
    paste = {"max_wait": 1} | ({"capacity": 1} if "stir" in escape else {})
    plant = plant_from_mapping(
        {
            "units": {"mill": {}, "mixer": {}, "packer": {}, "drain": {}},
            "materials": {
                "ore": {"initial": "unlimited"},
                "powder": {},
                "paste": paste,
                "tube": {},
            },
            "tasks": tasks | escape,
            "orders": [{"id": "tubes", "product": "tube", "quantity": 1}],
        }
    )
    cost, search = search_exactly(plant, work=20_000)
    assert (cost, search.exhausted) == (None, True)
