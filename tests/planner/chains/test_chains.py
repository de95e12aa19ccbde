"""The searches over chains: that their models agree with the decoder, and what they reach."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from planner.automata.translate import translate
from planner.heuristic.chains import strategies
from planner.heuristic.chains.strategies import chains_suffice, move_chains, suits_chains
from planner.heuristic.construction.first_schedule import first_solution
from planner.heuristic.construction.runs import Routes
from planner.heuristic.improver import Improver
from planner.heuristic.strategies import orderings
from planner.model.schedule import Status
from planner.model.state import initial_state
from planner.options import SearchOptions
from planner.planning import plan
from planner.runtime.limits import Limits, TimeSlice
from planner.runtime.portfolio import Portfolio
from tests.support.chain_plants import (
    BLOCKING,
    FIXED_WAIT,
    LIMITED_WAIT,
    NO_WAIT,
    RIGID_IN_UNIT,
    TANK,
    chain_plant,
)
from tests.support.random_plants import random_state

RIGID = [NO_WAIT, FIXED_WAIT, RIGID_IN_UNIT]
MIXED = [*RIGID, BLOCKING, LIMITED_WAIT, TANK]
LOOSE = [TANK, {"min_wait": 7}]
MODELS = [
    (RIGID, {"one_route": False}),
    (RIGID, {"one_route": True}),
    (MIXED, {"one_route": True}),
    (LOOSE, {"one_route": False}),
    (LOOSE, {"one_route": False, "twins": True}),
]


def first_of(plant, state=None):
    return first_solution(translate(plant, state or initial_state(plant)), Routes(), None)


def work(steps):
    return TimeSlice(Limits(SearchOptions(time_limit=None)), steps)


def suits(first):
    return suits_chains(Improver(first.network, "", None), first, work(1_000_000))


def searched(first, steps=200_000):
    improver = Improver(first.network, "seed", None)
    for _ in move_chains(improver, None, first, work(steps)):
        pass
    return improver.best


@pytest.mark.parametrize("due_dates", [False, True])
@pytest.mark.parametrize("changeovers", [False, True])
@pytest.mark.parametrize(("links", "shape"), MODELS)
def test_the_decoder_agrees_with_the_cost_of_each_model(links, shape, changeovers, due_dates):
    for seed in range(5):
        options = shape | {"changeovers": changeovers, "due_dates": due_dates}
        first = first_of(chain_plant(seed, 9, 4, links, **options))
        chains, method = strategies._chains_and_method(first)
        progress = strategies._progress(chains, seed)
        search = method(chains, progress)
        search.run_until(50_000.0)
        found = search.place_best(Improver(first.network, "", None))
        assert found.flawless
        assert found.cost == pytest.approx(progress["best_cost"][0])
        assert not found.sequence["earliest"].any()


@pytest.mark.parametrize("due_dates", [False, True])
@pytest.mark.parametrize("links", [RIGID, MIXED])
def test_a_short_line_gets_the_best_of_all_its_orders(links, due_dates):
    first = first_of(chain_plant(1, 6, 4, links, one_route=True, due_dates=due_dates))
    improver, sequence = Improver(first.network, "", None), orderings.as_placed(first)
    batches = [np.flatnonzero(first.batches == label) for label in set(first.batches.tolist())]
    for order in permutations(batches):
        improver.arrange(first, sequence.take(np.concatenate(order)))
    assert searched(first).cost == pytest.approx(improver.best.cost)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("links", [[NO_WAIT], LOOSE])
def test_a_small_shop_gets_its_proved_optimum(links, seed, monkeypatch):
    due_dates = seed % 2 and links is not LOOSE
    plant = chain_plant(seed, 5, 3, links, one_route=False, due_dates=due_dates)
    monkeypatch.setattr("planner.heuristic.strategies.selection.suits_chains", lambda *_: False)
    proved = plan(plant, options=SearchOptions(None, 50_000))
    assert proved.status is Status.OPTIMAL
    assert searched(first_of(plant)).cost == pytest.approx(proved.cost)


@pytest.mark.parametrize(
    ("jobs", "links", "one_route", "at_most"),
    [
        (12, [TANK], False, 483),
        (16, [NO_WAIT], False, 1130),
        (60, [NO_WAIT], True, 2850),
        (40, [BLOCKING], True, 1885),
    ],
)
def test_a_little_work_brings_a_good_plan_each_time(jobs, links, one_route, at_most, monkeypatch):
    monkeypatch.setattr(Portfolio, "_proof_share", lambda *_: 0.0)
    plant = chain_plant(0, jobs, 8, links, one_route=one_route)
    one, other = (plan(plant, options=SearchOptions(None, 3_000)) for _ in range(2))
    assert one.cost <= at_most
    assert one.operations == other.operations


@pytest.mark.parametrize(("links", "shape"), MODELS)
def test_chains_are_planned_around_what_is_under_way(links, shape):
    gains = []
    for seed in range(25):
        plant = chain_plant(seed, 8, 4, links, **shape, changeovers=seed % 2)
        first = first_of(plant, random_state(plant, seed))
        if first and suits(first):
            found = searched(first, 50_000)
            assert not found.faults
            gains.append(first.merit - found.merit)
    assert len(gains) >= 5
    assert min(gains) >= 0
    assert np.median(gains) > 0


def test_other_strategies_stay_in_the_race_where_batches_can_overtake():
    assert chains_suffice(first_of(chain_plant(0, 6, 3, [BLOCKING], one_route=True)))
    with_tanks = first_of(chain_plant(0, 6, 3, [TANK], one_route=True))
    assert suits(with_tanks)
    assert not chains_suffice(with_tanks)


def test_a_shop_whose_batches_block_their_units_has_no_search_of_its_own():
    assert not suits(first_of(chain_plant(0, 6, 3, [BLOCKING], one_route=False)))


def test_orders_of_several_batches_are_planned_whole():
    plant = chain_plant(0, 4, 4, [NO_WAIT], one_route=False, due_dates=True)
    first = first_of(
        replace(plant, orders=tuple(o._replace(quantity=3 * o.quantity) for o in plant.orders))
    )
    found = searched(first)
    assert found.flawless
    assert found.cost < 0.9 * first.cost


@pytest.mark.parametrize("links", [[NO_WAIT], LOOSE])
def test_runs_of_no_duration_get_a_place_that_the_decoder_can_follow(links):
    for seed in range(20):
        plant = chain_plant(seed, 6, 4, links, one_route=False, twins=seed % 2 and links is LOOSE)
        instant = {
            name: replace(task, durations=dict.fromkeys(task.durations, 0))
            for name, task in list(plant.tasks.items())[seed % 3 :: 3]
        }
        assert searched(first_of(replace(plant, tasks={**plant.tasks, **instant})), 30_000).flawless
