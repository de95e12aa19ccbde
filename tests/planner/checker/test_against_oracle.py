"""The checker and the exhaustive search were written apart, and must agree."""

from contextlib import suppress
from dataclasses import replace
from random import Random

import pytest

from planner.checker import check, cost_and_makespan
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
def test_the_oracles_schedule_passes_at_its_cost_and_no_cheaper_one_does(feature):
    passed = 0
    for seed in range(60):
        plant = random_plant(seed, most_ordered=1, features=[feature, *some_features(seed)[1:]])
        state = random_state(plant, seed) if seed % 2 else None
        with suppress(TooManyStatesError):
            if (schedule := cheapest_schedule(plant, state, most_states=300)).cost is not None:
                assert check(plant, schedule, state) is None, seed
                assert_no_neighbour_passes_for_less(plant, state, schedule, Random(seed))
                passed += 1
        if passed == 6:
            return
    pytest.fail("too few of the random plants have a schedule")


def assert_no_neighbour_passes_for_less(plant, state, best, random):
    """A rule that the checker misses, or that only the oracle has, shows as a cheaper schedule."""
    for _ in range(40):
        changed = neighbour(plant, best, random)
        if check(plant, changed, state) is None:
            assert cost_and_makespan(plant, changed, state)[0] >= best.cost - 1e-6, changed


def neighbour(plant, schedule, random):
    """All from some time on is moved, and now and then something is left out or runs elsewhere."""
    since = random.choice([0, *(run.start for run in schedule.operations)])
    by, share = random.choice([-2, -1, -1, 0, 1]) * plant.time_unit, random.choice([0.5, 1, 1])

    def moved(time):
        return by if time >= since and random.random() < share else 0

    def changed(works):
        for work in works:
            shift, is_new = moved(work.start), work.id.startswith("new")
            if is_new and hasattr(work, "task") and random.random() < 0.1:
                task = plant.tasks[work.task]
                unit = random.choice(list(task.durations))
                work = work._replace(unit=unit, end=work.start + task.duration(unit, work.size))
            if not is_new:
                yield work
            elif random.random() > 0.05:
                yield work._replace(start=work.start + shift, end=work.end + shift)

    return replace(
        schedule,
        cost=None,
        operations=tuple(sorted(changed(schedule.operations), key=lambda run: run.start)),
        changeovers=tuple(changed(schedule.changeovers)),
        completions=tuple(c._replace(at=c.at + moved(c.at)) for c in schedule.completions),
    )
