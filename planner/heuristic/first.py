"""The first schedule, built without search wherever the plant allows it."""

from bisect import bisect_right
from dataclasses import replace

import numpy as np

from planner.automata.network import Network
from planner.heuristic.construction.run_selection import select_runs
from planner.heuristic.construction.runs import Routes
from planner.heuristic.kernel.records import ANY_MODE
from planner.heuristic.resuming import Precedent, resumed
from planner.heuristic.sequencer import Sequencer
from planner.heuristic.solution import Solution, overwrite
from planner.runtime.interruption import checkpoint

_REPAIR_ROUNDS = 12
_REPAIR_STEPS = 4_000


def first_solution(network: Network, routes: Routes, precedent: Precedent | None) -> Solution:
    """A solution without faults, though it may block orders."""
    while True:
        sequencer = Sequencer(network, select_runs(network, routes), routes.shuffle)
        outcome = (precedent and resumed(sequencer, precedent)) or _timed(sequencer)
        if isinstance(outcome, tuple):
            routes = replace(routes, banned=(*routes.banned, outcome))
        elif outcome.stranded != outcome.workload.stranded:
            routes = replace(routes, receipts_until=outcome.makespan)
        else:
            return outcome
        checkpoint()


def _timed(sequencer: Sequencer) -> Solution | tuple[int, str]:
    """The workload played in its own order, or the entry that cannot be timed and why."""
    position = sequencer.pinned
    breaks = [position, *(position + end for end in sequencer.workload.breaks), sequencer.size]
    while (position := sequencer.play(position, sequencer.size, strict=True)) < sequencer.size:
        ban = int(sequencer.machine.sequence["task"][position]), _reason(sequencer, position)
        index = bisect_right(breaks, position)
        if not _repair(sequencer, breaks, index):
            return ban
        position = breaks[index]
    return Solution.of(sequencer.workload, sequencer.machine)


def _repair(sequencer: Sequencer, breaks: list[int], index: int) -> bool:
    """Search the order and units of one unbroken stretch, and copy the answer to its twins."""
    sequence, (first, end) = sequencer.machine.sequence, breaks[index - 1 : index + 1]
    tasks = sequence["task"][first:end].copy()
    sequence["mode"][first:end] = ANY_MODE
    sequence["release"][first:end] = sequence["waived"][first:end] = 0
    sequence["batch"][first:end] = np.arange(first, end)
    sequencer.dials["temperature"] = sequencer.terms["fault_price"]
    sequencer.begin(first, end, end, fix_modes=False)
    for _ in range(_REPAIR_ROUNDS):
        if not sequencer.annealer.best_played["faults"][end]:
            break
        checkpoint()
        sequencer.anneal(_REPAIR_STEPS + 200 * (end - first), 0.3)
    answer = sequencer.annealer.best[first:end]
    overwrite(sequence[first:end], answer)
    if sequencer.play(first, end, strict=True) < end:
        return False
    for start, stop in zip(breaks[index:], breaks[index + 1 :], strict=False):
        if stop - start == end - first and np.array_equal(sequence["task"][start:stop], tasks):
            overwrite(sequence[start:stop], answer)
    return True


def _reason(sequencer: Sequencer, position: int) -> str:
    network, structure = sequencer.network, sequencer.network.structure
    entry = int(sequencer.machine.sequence["task"][position])
    if entry < len(structure.tasks):
        task = structure.tasks[entry]
        name, takes = task.name, structure.modes[task.modes[0]].takes
    else:
        order = network.orders[entry - len(structure.tasks)]
        name, takes = f"order {order.id}", order.takes
    if sequencer.machine.sequence["waived"][position]:
        stocks = (structure.stocks[stock] for stock, _ in takes)
        limited = " and ".join(stock.name for stock in stocks if stock.max_wait is not None)
        return f"no way was found for {name} to take {limited} within its wait limit"
    return f"no way was found to free the units and tank room that {name} needs"
