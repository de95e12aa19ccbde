"""No bound exceeds the cost of a schedule, and no plant that has one is called hopeless."""

from dataclasses import replace
from functools import cache
from random import Random

import pytest

from planner.analysis.bounds import lower_bound, rising_bounds
from planner.analysis.diagnosis import structural_obstacle
from planner.automata.translate import translate
from planner.io import InputError, load_plant, plant_from_mapping
from planner.model.state import initial_state
from tests.support.exhaustive import TooManyStatesError, cheapest_cost
from tests.support.plant_features import some_features
from tests.support.processes import ROOT
from tests.support.random_plants import random_plant, random_state

AMPLE_SECONDS = 60
CASES = ROOT / "tests" / "cases"
ROWS = [row.split(",") for path in CASES.rglob("expected*.csv") for row in path.read_text().split()]
OPTIMA = {name: float(cost) for name, cost, *_ in ROWS if cost not in ("cost", "infeasible")}


def examples_from(seeds, most_states=400):
    for seed in seeds:
        try:
            plant = random_plant(seed, most_ordered=1, features=some_features(seed))
            for state in (initial_state(plant), random_state(plant, seed)):
                yield plant, state, cheapest_cost(plant, state, most_states)
        except (InputError, TooManyStatesError):
            continue


@cache
def examples():
    return list(examples_from(range(110)))


def best_bound(network, seconds=AMPLE_SECONDS):
    bounds = [lower_bound(network), *rising_bounds(network, seconds)]
    assert bounds == sorted(set(bounds))
    return bounds[-1]


def shop(seed, waiting):
    """Three jobs through two or three units, in the same order or each in its own."""
    random, units, materials, tasks = Random(seed), ["A", "B", "C"], {}, {}
    for job in "xyz":
        route = random.sample(units, 3) if seed % 2 else units[: random.choice([2, 3, 3])]
        stages = [f"{job}{step}" for step in range(len(route) + 1)]
        materials |= dict.fromkeys(stages, waiting) | {stages[0]: {"initial": 1}, stages[-1]: {}}
        for unit, before, after in zip(route, stages, stages[1:], strict=False):
            flows = {"consumes": {before: 1}, "produces": {after: 1}}
            tasks[after] = {"durations": {unit: random.randint(1, 4)}, **flows}
    ends = [name for name, material in materials.items() if not material]
    orders = [{"id": name, "product": name, "quantity": 1} for name in ends]
    keys = {"materials": materials, "tasks": tasks, "orders": orders}
    return plant_from_mapping({"units": {unit: {} for unit in units}, **keys})


def test_what_needs_no_search_never_contradicts_the_oracle():
    solvable = [example for example in examples() if example[2] is not None]
    assert len(solvable) > 60
    for plant, state, optimum in solvable:
        network = translate(plant, state)
        assert lower_bound(network) <= optimum + 1e-9, (plant.name, state.now)
        assert structural_obstacle(network) is None, (plant.name, state.now)


def test_most_hopeless_plants_get_a_reason_at_once():
    hopeless = [translate(plant, state) for plant, state, optimum in examples() if optimum is None]
    assert sum(structural_obstacle(network) is not None for network in hopeless) > len(hopeless) / 2


def test_the_programs_never_exceed_the_optimum_and_mostly_meet_it():
    gaps = []
    for plant, state, optimum in examples():
        if optimum is not None:
            gaps.append(optimum - best_bound(translate(plant, state), seconds=1))
            assert gaps[-1] > -1e-6, (plant.name, state.now)
    assert sum(gap < 1e-6 for gap in gaps) > 0.6 * len(gaps)


@pytest.mark.parametrize(
    "waiting", [{"max_wait": 0}, {"min_wait": 1, "max_wait": 1}, {"storage": "unit"}], ids=str
)
def test_chains_that_cannot_wait_keep_their_distance(waiting):
    raised = 0
    for seed in range(10):
        plant = shop(seed, waiting)
        # Against so fine a clock there is no time grid, which would do the chains' work.
        state = initial_state(plant)
        late = plant.orders[0]._replace(not_before=1)
        network = translate(plant, replace(state, orders=(late, *plant.orders[1:])))
        bound = best_bound(network)
        assert bound <= cheapest_cost(plant) + 1e-6, seed
        raised += bound > lower_bound(network) + 0.5
    assert raised


@pytest.mark.parametrize("name", [name for name in OPTIMA if name.startswith("sizes-")])
def test_the_programs_prove_the_cases_with_sizes(name):
    plant = load_plant(CASES / "extended" / f"{name}.yaml")
    assert best_bound(translate(plant, initial_state(plant))) == OPTIMA[name]


def test_no_case_costs_less_than_its_quick_bound():
    for name, optimum in OPTIMA.items():
        plant = load_plant(next(CASES.rglob(f"{name}.yaml")))
        assert lower_bound(translate(plant, initial_state(plant))) <= optimum + 1e-9, name
