"""Run the reachability search with one setting, and note what it took."""

import time
from dataclasses import dataclass
from typing import Final, NamedTuple

from planner.automata.readout import schedule_of
from planner.automata.translate import translate
from planner.exact.method import Method
from planner.exact.search import ExactSearch
from planner.model.plant import Plant
from planner.model.schedule import Schedule
from planner.model.state import initial_state

_WORK_PER_SLICE: Final = 200


class Effort(NamedTuple):
    seconds: float
    nodes: int


@dataclass
class Trial:
    effort: Effort
    first: tuple[Effort, Schedule] | None = None
    best: Schedule | None = None
    complete: bool = False
    """Every node that the setting keeps was explored."""
    proved: bool = False


def run_trial(plant: Plant, method: Method, seconds: float, memory_bytes: int) -> Trial:
    began, state, trial = time.perf_counter(), initial_state(plant), Trial(Effort(0, 0))
    network = translate(plant, state)
    search = ExactSearch(network, method, memory_bytes)
    while not search.finished and trial.effort.seconds < seconds:
        trace = search.advance(_WORK_PER_SLICE)
        trial.effort = Effort(time.perf_counter() - began, search.nodes)
        if trace is not None:
            trial.best = schedule_of(network, trace, state)
            trial.first = trial.first or (trial.effort, trial.best)
    trial.complete, trial.proved = search.explored_all, search.exhausted
    return trial
