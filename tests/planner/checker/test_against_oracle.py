"""The checker and the exhaustive search were written apart, and must agree."""

from contextlib import suppress

import pytest

from planner.checker import check
from planner.io import load_plant
from tests.support.exhaustive import TooManyStatesError, cheapest_cost, cheapest_schedule
from tests.support.plant_features import FEATURES, some_features
from tests.support.processes import ROOT
from tests.support.random_plants import random_plant, random_state

KNOWN = {"equipment-2": None, "equipment-5": 35, "sizes-7": -10, "sizes-12": 3, "time-0": 48}


@pytest.mark.parametrize("name", KNOWN)
def test_the_oracle_finds_known_costs(name):
    assert cheapest_cost(load_plant(ROOT / f"tests/cases/extended/{name}.yaml")) == KNOWN[name]


@pytest.mark.parametrize("feature", FEATURES)
def test_the_oracles_schedules_pass_at_the_oracles_cost(feature):
    passed = 0
    for seed in range(60):
        plant = random_plant(seed, most_ordered=1, features=[feature, *some_features(seed)[1:]])
        state = random_state(plant, seed) if seed % 2 else None
        with suppress(TooManyStatesError):
            if (schedule := cheapest_schedule(plant, state, most_states=300)).cost is not None:
                assert check(plant, schedule, state) is None, seed
                passed += 1
        if passed == 6:
            return
    pytest.fail("too few of the random plants have a schedule")
