"""The branch and bound on pairs of runs, held against the zones on random shops."""

import math
from random import Random

import pytest

from planner.automata.readout import schedule_of
from planner.automata.translate import translate
from planner.checker import check
from planner.exact.method import Method, SleepSets
from planner.exact.pairs.alternatives import AlternativeGraph, NotForcedError
from planner.exact.pairs.pair_search import PairSearch
from planner.exact.reductions.run_limits import RunLimits
from planner.io import plant_from_mapping
from planner.model.state import initial_state
from tests.support.proofs import same_cost, search_exactly

STORAGES = {
    "blocking": [{"storage": "unit"}],
    "no wait": [{"max_wait": 0}],
    "some blocking": [{"storage": "unit"}, {"storage": "unit", "min_wait": 2}, {"capacity": 1}],
    "windows": [{}, {"max_wait": 3}, {"min_wait": 2, "max_wait": 4}],
}


def shop(seed, storages, jobs=4, machines=3, crew_share=0.2):
    random, names = Random(seed), [f"M{number}" for number in range(machines)]
    file = {"units": {name: {} for name in [*names, "crew"]}, "materials": {}, "tasks": {}}
    for job in range(jobs):
        file["materials"][f"J{job}.0"] = {"initial": 1}
        route = random.sample(names, machines) if seed % 2 else random.choices(names, k=machines)
        for step, unit in enumerate(route, 1):
            file["materials"][f"J{job}.{step}"] = {
                **random.choice(storages if step < machines else [{}])
            }
            file["tasks"][f"J{job} step {step}"] = {
                "durations": {unit: random.randint(1, 9)},
                "uses": {"crew": 1} if random.random() < crew_share else {},
                "consumes": {f"J{job}.{step - 1}": 1},
                "produces": {f"J{job}.{step}": 1},
                "cost": random.choice([0, 0.5]),
            }
    products = [f"J{job}.{machines}" for job in range(jobs)]
    file["orders"] = [{"id": name, "product": name, "quantity": 1} for name in products]
    return file


def pair_search(network):
    return PairSearch(AlternativeGraph(network, RunLimits(network)), 32 << 20)


@pytest.mark.parametrize("kind", STORAGES)
def test_pairs_and_zones_agree(kind):
    for seed in range(25):
        plant = plant_from_mapping(shop(seed, STORAGES[kind]))
        network = translate(plant, state := initial_state(plant))
        search, cost = pair_search(network), None
        while not search.is_explored:
            if trace := search.explore(1000, math.inf):
                schedule = schedule_of(network, trace, state)
                assert check(plant, schedule) is None, seed
                cost = schedule.cost
        by_zones = search_exactly(plant, method=Method(sleep_sets=SleepSets.OFF))
        assert (cost, by_zones.search.exhausted) == (same_cost(by_zones.cost), True), seed


@pytest.mark.parametrize("kind", ["blocking", "no wait"])
def test_a_shop_of_ten_jobs_is_proved(kind):
    plant = plant_from_mapping(shop(1, STORAGES[kind], jobs=10, machines=5, crew_share=0))
    cost, search = search_exactly(plant, work=40_000)
    assert (search.exhausted, search.bound) == (True, same_cost(cost))


@pytest.mark.parametrize(
    "change",
    [
        lambda file: file["tasks"]["J0 step 1"]["durations"].update(crew=3),
        lambda file: file["orders"][0].update(due=5),
        lambda file: file["units"]["M0"].update(downtime=[[2, 4]]),
        lambda file: file["units"]["M0"].update(count=2),
        lambda file: file["materials"]["J0.1"].update(shelf_life=3),
        lambda file: file["materials"]["J0.1"].update(storage="unit", max_wait=1),
    ],
)
def test_any_further_choice_is_left_to_the_zones(change):
    change(file := shop(1, [{}], crew_share=0))
    plant = plant_from_mapping(file)
    with pytest.raises(NotForcedError):
        pair_search(translate(plant, initial_state(plant)))
