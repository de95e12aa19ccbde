"""Calendars, equipment rules, sizes and prices, held against a search that tries everything."""

from dataclasses import replace
from functools import cache

import pytest

from planner.automata.translate import translate
from planner.exact.method import Method
from planner.io import InputError
from planner.model.state import initial_state
from tests.support.exhaustive import TooManyStatesError, cheapest_schedule
from tests.support.plant_features import FEATURES, some_features
from tests.support.proofs import is_refuted, same_cost, search_exactly
from tests.support.random_plants import random_plant, random_state


@cache
def solved_examples(feature):
    """Plants with this feature, alone and among others, with the exhaustive search's answers."""
    examples, first = [], 100 * FEATURES.index(feature)
    for seed in range(first, first + 100):
        features = {feature, *some_features(seed)[: seed % 4]}
        try:
            plant = random_plant(seed, products=1 + seed % 2, most_ordered=1, features=features)
            state = random_state(plant, seed) if seed % 3 == 0 else initial_state(plant)
            examples.append((plant, state, cheapest_schedule(plant, state, most_states=600)))
        except (InputError, TooManyStatesError):
            continue
        if sum(best.cost is not None for _, _, best in examples) == 10:
            break
    return examples


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("method", [Method(), Method(lookahead=False)], ids=["default", "bare"])
def test_the_optimum_is_proved(feature, method):
    proved = 0
    for plant, state, best in solved_examples(feature):
        cost, search = search_exactly(plant, state, method, work=1000)
        proved += search.exhausted and cost is not None
        if search.exhausted:
            assert cost == same_cost(best.cost), (plant.name, state.now)
        assert best.cost is None or search.bound <= best.cost + 1e-9, (plant.name, state.now)
    assert proved >= 7


@pytest.mark.parametrize("feature", FEATURES)
def test_no_relaxation_refutes_a_plant_with_a_schedule(feature):
    for plant, state, best in solved_examples(feature):
        assert best.cost is None or not is_refuted(translate(plant, state)), plant.name


@pytest.mark.parametrize("feature", FEATURES)
def test_commanding_the_first_runs_of_a_best_schedule_costs_nothing(feature):
    proved = 0
    for number, (plant, state, best) in enumerate(solved_examples(feature)):
        commands = best.operations[len(state.running) :][: 1 + number % 3]
        commanded = replace(state, committed=commands)
        if commands and not translate(plant, commanded).dropped:
            cost, search = search_exactly(plant, commanded, work=1000)
            proved += search.exhausted
            assert cost == same_cost(best.cost) or not search.exhausted, plant.name
            assert search.bound <= best.cost + 1e-9, plant.name
    assert proved >= 3
