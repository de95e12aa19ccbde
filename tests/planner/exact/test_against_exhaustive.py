"""Random plants and states: every claim is held against a search that tries everything."""

from functools import cache

import pytest

from planner.analysis.bounds import lower_bound
from planner.analysis.diagnosis import structural_obstacle
from planner.automata.translate import translate
from planner.exact.method import Exploration, Method, NonLaziness, SleepSets
from planner.io import InputError
from planner.model.state import initial_state
from tests.support.exhaustive import TooManyStatesError, cheapest_cost
from tests.support.proofs import is_refuted, same_cost, search_exactly
from tests.support.random_plants import random_plant, random_state
from tests.support.twisted_plants import twisted_plant

BARE = {"non_laziness": NonLaziness.OFF, "sleep_sets": SleepSets.OFF, "lookahead": False}
EXACT = {
    "no reduction": Method(**BARE),
    "ordinary non-laziness": Method(**BARE | {"non_laziness": NonLaziness.ORDINARY}),
    "normal sleep sets": Method(**BARE | {"sleep_sets": SleepSets.NORMAL}),
    "lookahead": Method(**BARE | {"lookahead": True}),
    "depth then cost": Method(Exploration.DEPTH_THEN_COST),
    "default": Method(),
}
INEXACT = {
    "immediate traces": Method(immediate_traces=True),
    "strict non-laziness": Method(non_laziness=NonLaziness.STRICT),
    "strict sleep sets": Method(sleep_sets=SleepSets.STRICT),
}


@cache
def solved_examples():
    """Those that the exhaustive search can do quickly, with its answers."""
    examples = []
    for seed in range(260):
        try:
            plant = twisted_plant(seed) if seed % 2 else random_plant(seed, most_ordered=1)
        except InputError:
            continue
        for state in (initial_state(plant), random_state(plant, seed)):
            try:
                examples.append((plant, state, cheapest_cost(plant, state, most_states=2000)))
            except TooManyStatesError:
                continue
    return examples


def test_the_examples_are_many_and_varied():
    costs = [cost for _, _, cost in solved_examples()]
    assert costs.count(None) > 60
    assert len(costs) - costs.count(None) > 200


@pytest.mark.parametrize("name", EXACT)
def test_an_exact_setting_keeps_the_optimum(name):
    unproved = 0
    for plant, state, optimum in solved_examples():
        cost, search = search_exactly(plant, state, EXACT[name], work=1000)
        unproved += not search.exhausted
        if search.exhausted:
            assert cost == same_cost(optimum), (plant.name, state.now)
        assert optimum is None or search.bound <= optimum + 1e-9, (plant.name, state.now)
    # Depth-first can follow an endless supply of feed.
    assert unproved <= (0 if name == "default" else len(solved_examples()) // 20)


@pytest.mark.parametrize("name", INEXACT)
def test_an_inexact_setting_claims_nothing_false(name):
    for plant, state, optimum in solved_examples():
        cost, search = search_exactly(plant, state, INEXACT[name], work=1000)
        if search.exhausted:
            assert cost == same_cost(optimum), (plant.name, state.now)
        assert optimum is None or search.bound <= optimum + 1e-9, (plant.name, state.now)


def test_what_needs_no_search_never_contradicts_a_schedule():
    for plant, state, optimum in solved_examples():
        if optimum is not None:
            network = translate(plant, state)
            assert lower_bound(network) <= optimum + 1e-9, (plant.name, state.now)
            assert structural_obstacle(network) is None, (plant.name, state.now)


def test_relaxations_refute_the_hopeless_plants_and_no_others():
    for plant, state, optimum in solved_examples():
        assert is_refuted(translate(plant, state)) == (optimum is None), (plant.name, state.now)
