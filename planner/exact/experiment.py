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
class Experiment:
    effort: Effort
    first: tuple[Effort, Schedule] | None = None
    best: Schedule | None = None
    complete: bool = False
    """Every node that the setting keeps was explored."""
    proved: bool = False


def run_experiment(plant: Plant, method: Method, seconds: float, memory_bytes: int) -> Experiment:
    began, state, experiment = time.perf_counter(), initial_state(plant), Experiment(Effort(0, 0))
    network = translate(plant, state)
    search = ExactSearch(network, method, memory_bytes)
    while not search.finished and experiment.effort.seconds < seconds:
        trace = search.advance(_WORK_PER_SLICE)
        experiment.effort = Effort(time.perf_counter() - began, search.nodes)
        if trace is not None:
            experiment.best = schedule_of(network, trace, state)
            experiment.first = experiment.first or (experiment.effort, experiment.best)
    experiment.complete, experiment.proved = search.explored_all, search.exhausted
    return experiment
