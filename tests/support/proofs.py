"""Run the exact search alone, and check every schedule that it finds."""

from typing import NamedTuple

import pytest

from planner.automata.readout import schedule_of
from planner.automata.translate import translate
from planner.checker import check
from planner.exact.method import Method
from planner.exact.search import ExactSearch
from planner.state import initial_state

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


def same_cost(expected):
    return None if expected is None else pytest.approx(expected, rel=1e-9, abs=1e-9)
