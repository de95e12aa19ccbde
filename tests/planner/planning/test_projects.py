"""Runs that wait for each other and share pools."""

from dataclasses import replace
from random import Random

import pytest

from planner.automata.translate import translate
from planner.heuristic.construction.first_schedule import first_solution
from planner.heuristic.construction.runs import Routes
from planner.heuristic.improver import Improver
from planner.heuristic.strategies.justification import evolve
from planner.heuristic.strategies.projects import justify_runs, project_of, suits_projects
from planner.io import plant_from_mapping
from planner.model.state import initial_state
from planner.options import SearchOptions
from planner.planning import plan
from planner.runtime.limits import Limits, TimeSlice
from tests.support.random_plants import random_state

WORK = TimeSlice(Limits(SearchOptions(time_limit=None)), 40_000)


def project_plant(seed, activities, *, pools=4, shortest=1):
    random, names = Random(seed), [f"R{pool}" for pool in range(pools)]
    tasks, materials = {}, {}
    for index in range(activities):
        materials[f"done{index}"] = {}
        task = tasks[f"do{index}"] = {
            "durations": {f"A{index % 15}": random.randint(shortest, 10)},
            "uses": {pool: random.randint(1, 10) for pool in random.sample(names, 2)},
            "consumes": {},
            "produces": {f"done{index}": 1},
        }
        for before in random.sample(range(index), min(index // 4, random.randint(1, 2))):
            materials[link := f"after{before}_{index}"] = {"min_wait": random.choice([0, 0, 2])}
            tasks[f"do{before}"]["produces"][link] = task["consumes"][link] = 1
    units = {f"A{index}": {} for index in range(min(15, activities))}
    return plant_from_mapping(
        {
            "format": 1,
            "name": "project",
            "time_unit": "1min",
            "units": units | {pool: {"count": 12} for pool in names},
            "materials": materials,
            "tasks": tasks,
            "orders": [
                {"id": f"o{i}", "product": f"done{i}", "quantity": 1} for i in range(activities)
            ],
            "objective": {"makespan": 1, "tardiness": 0},
        }
    )


def first_of(plant, state=None):
    return first_solution(translate(plant, state or initial_state(plant)), Routes(), None)


def justified(first):
    improver = Improver(first.network, "seed", None)
    for _ in justify_runs(improver, None, first, WORK):
        pass
    return improver.best


@pytest.mark.parametrize("seed", range(5))
def test_the_decoder_agrees_with_the_makespan_in_slots(seed):
    first = first_of(project_plant(seed, 30))
    project = project_of(first, 4, seed)
    evolve(project, 30_000.0)
    sequence = first.sequence.take(project.best_order)
    found = Improver(first.network, "", None).arrange(first, sequence, fills_gaps=True)
    assert found.cost == pytest.approx(project.search["shortest"][0])


def test_a_project_is_planned_around_what_is_under_way():
    gains = []
    for seed in range(30):
        plant = project_plant(seed, 20, shortest=seed % 2)
        first = first_of(plant, replace(random_state(plant, seed), outages={}))
        if first and suits_projects(Improver(first.network, "", None), first, WORK):
            found = justified(first)
            assert not found.faults
            gains.append(first.merit - found.merit)
    assert len(gains) >= 5
    assert sum(gain > 0 for gain in gains) > 0.8 * len(gains)


def test_more_scarce_pools_than_fit_a_word_are_left_to_the_other_strategies():
    assert justified(first_of(project_plant(0, 60, pools=20))) is None


def test_a_little_work_brings_a_good_plan():
    assert plan(project_plant(0, 80), options=SearchOptions(None, 3_000)).cost <= 137
