"""What the improvement search reaches by itself, for a fixed amount of work."""

from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks import generate
from planner.automata.translate import translate
from planner.checker import check
from planner.heuristic.construction.first_schedule import first_solution
from planner.heuristic.construction.runs import Routes
from planner.heuristic.improver import Improver
from planner.heuristic.sizing.size_search import SizeSearch
from planner.heuristic.strategies import orderings
from planner.heuristic.strategies.catalogue import move_batches
from planner.io import load_plant, plant_from_mapping
from planner.model.schedule import Status
from planner.model.state import initial_state
from planner.options import SearchOptions
from planner.planning import plan
from planner.runtime.limits import Limits, TimeSlice
from planner.runtime.portfolio import Portfolio
from tests.support.plant_features import some_features
from tests.support.random_plants import random_plant, random_state

PLANTS = Path(generate.__file__).parent / "plants"


@pytest.fixture
def without_exact_search(monkeypatch):
    monkeypatch.setattr(Portfolio, "_proof_share", lambda *_: 0.0)


@pytest.mark.parametrize(
    ("name", "at_most"),
    [
        ("paint-12", 484),
        ("paint-40", 1900),
        ("paint-150", 4400),
        ("pharma-4x3", 800),
        ("pharma-6x8", 2850),
        ("three-stage-100x100y", 2442),
        ("dairy/dairy-16", 5.5),
    ],
)
@pytest.mark.usefixtures("without_exact_search")
def test_a_second_of_work_brings_a_good_plan(name, at_most):
    schedule = plan(load_plant(PLANTS / f"{name}.yaml"), options=SearchOptions(None, 20_000))
    assert schedule.cost <= at_most


def test_batches_that_another_search_has_scattered_are_gathered_before_they_move():
    plant = load_plant(PLANTS / "dairy/dairy-16.yaml")
    first = first_solution(translate(plant, initial_state(plant)), Routes(), None)
    improver = Improver(first.network, "seed", None)
    work = TimeSlice(Limits(SearchOptions(time_limit=None)), 1_000_000)
    for _ in SizeSearch(improver).run(first, work.at_most(200_000)):
        pass
    scattered = improver.best
    assert not orderings.is_by_batch(scattered)
    for _ in move_batches(improver, scattered, scattered, work):
        pass
    assert improver.best.cost <= 20


def test_a_campaign_that_meets_its_bound_is_proved():
    plant = load_plant(PLANTS / "three-stage-20x20y.yaml")
    schedule = plan(plant, options=SearchOptions(None, 15_000))
    assert (schedule.status, schedule.cost) == (Status.OPTIMAL, pytest.approx(521))


def test_it_nearly_always_meets_the_proved_optimum_and_never_beats_it(monkeypatch):
    optima = {}
    for seed in range(80):
        plant = random_plant(seed)
        state = random_state(plant, seed)
        proved = plan(plant, state, SearchOptions(None, 1000, threads=1))
        if proved.status is Status.OPTIMAL:
            optima[plant] = state, proved.cost
    monkeypatch.setattr(Portfolio, "_proof_share", lambda *_: 0.0)
    gaps = []
    for plant, (state, optimum) in optima.items():
        found = plan(plant, state, SearchOptions(None, 500, threads=1))
        if found.cost is not None:
            assert check(plant, found, state) is None
            gaps.append(found.cost - optimum)
    assert min(gaps) > -1e-6
    assert sum(gap < 1e-6 for gap in gaps) >= 0.9 * len(optima) > 40


def test_every_strategy_keeps_the_rules_on_campaigns_with_every_feature():
    """A refusal by the checker is a warning, and a warning fails the test."""
    for seed in range(40):
        plant = random_plant(
            seed, products=3, most_ordered=12, features=some_features(seed) * (seed % 2)
        )
        state = replace(random_state(plant, seed), live=True)
        schedule = plan(plant, state, SearchOptions(None, 400))
        assert check(plant, schedule, state) is None, seed


def test_finer_times_change_neither_the_work_nor_the_plan():
    keys = generate.pharma(4, 5)
    minutes, hours = (
        plan(plant_from_mapping(keys | {"time_unit": unit}), options=SearchOptions(None, 500))
        for unit in ("1min", "64min")
    )
    assert hours.cost == pytest.approx(minutes.cost)
    assert hours.states_explored == pytest.approx(minutes.states_explored, rel=0.05)
