"""Run the exact search alone, and check every schedule that it finds."""

from typing import NamedTuple

import pytest

from planner.analysis.lifting import without_prices
from planner.automata.readout import schedule_of
from planner.automata.translate import translate
from planner.checker import check
from planner.exact.budget import Budget
from planner.exact.method import Method
from planner.exact.refutation import hopeless_part, is_hopeless
from planner.exact.search import ExactSearch
from planner.model.state import initial_state

_WORK_PER_SLICE = 50


class Outcome(NamedTuple):
    cost: float | None
    search: ExactSearch


def search_exactly(plant, state=None, method=None, work=200_000, memory=256 << 20):
    state = state or initial_state(plant)
    network = translate(plant, state)
    search, cost = ExactSearch(network, method or Method(), memory), None
    for _ in range(work // _WORK_PER_SLICE):
        if search.finished:
            break
        if (trace := search.advance(_WORK_PER_SLICE)) is not None:
            schedule = schedule_of(network, trace, state)
            assert check(plant, schedule, state) is None, check(plant, schedule, state)
            assert cost is None or schedule.cost < cost
            cost = schedule.cost
    return Outcome(cost, search)


def is_refuted(network):
    """Whether some relaxation is found to have no schedule."""
    budget, memory = Budget(), 32 << 20

    def attempts():
        part = yield from hopeless_part(network, budget, memory)
        yield bool(part) or (yield from is_hopeless(without_prices(network), budget, memory, 3000))

    for verdict in attempts():
        budget.work = _WORK_PER_SLICE
        if verdict is not None:
            break
    return verdict


def same_cost(expected):
    return None if expected is None else pytest.approx(expected, rel=1e-9, abs=1e-9)
