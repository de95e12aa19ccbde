"""The first schedule, built without search wherever the plant allows it."""

from bisect import bisect_right
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.automata.commanded_runs import Contents
from planner.automata.network import Flows, Network
from planner.automata.packing.tables import joined
from planner.heuristic.construction.pinning import pinned
from planner.heuristic.construction.recipes import recipes_of
from planner.heuristic.construction.run_selection import select_runs
from planner.heuristic.construction.runs import Routes
from planner.heuristic.construction.warm_start import EarlierPlan, resumed
from planner.heuristic.decoder.state import ANY_MODE, LIMIT_WAIVED
from planner.heuristic.sequencer import Sequencer
from planner.heuristic.solution import Solution, better, overwrite
from planner.model.quantities import Amount, Ticks
from planner.runtime.interruption import checkpoint

_REPAIR_ROUNDS = 12
_REPAIR_STEPS = 4_000
_BATCHES_TO_WRITE_OFF = 2
"""Beyond the stock that is there or on its way."""


def first_solution(network: Network, routes: Routes, earlier: EarlierPlan | None) -> Solution:
    """Every entry of it starts, though it may block orders or miss deadlines or pins."""
    loose = unpinned_solution(network, routes, earlier)
    return pinned(network, loose) if network.pins else loose


def unpinned_solution(network: Network, routes: Routes, earlier: EarlierPlan | None) -> Solution:
    network = replace(network, pins=()) if network.pins else network
    while True:
        sequencer = Sequencer(network, select_runs(network, routes), routes.shuffle)
        outcome = (earlier and resumed(sequencer, earlier)) or _timed(sequencer)
        if isinstance(outcome, Solution):
            if outcome.stranded == outcome.runs.stranded:
                return outcome
            routes = replace(routes, receipts_until=outcome.makespan)
        elif more := _further_write_offs(network, routes, outcome):
            routes = replace(routes, written_off={**routes.written_off, **more})
        elif more := _receipts_in_the_way(network, routes, outcome):
            routes = replace(routes, received_first={**routes.received_first, **more})
        else:
            banned = (*routes.banned, (outcome.task, _reason(network, outcome)))
            routes = replace(routes, banned=banned, received_first={})
        checkpoint()


class _Stuck(NamedTuple):
    """An entry that could not be given a time."""

    task: int
    size: Amount | None
    too_late: bool
    """For an input."""
    barred: bool
    """By a changeover that is not allowed, or a lot that has expired."""


def _timed(sequencer: Sequencer) -> Solution | _Stuck:
    """The runs in the order of their selection, mended where that cannot be decoded."""
    position, sequence, placed = sequencer.committed, sequencer.sequence, sequencer.decoder.placed
    breaks = [position, *(position + end for end in sequencer.runs.breaks), sequencer.size]
    retimes, sequencer.context["retimes"] = sequencer.context["retimes"], False
    mended = False
    while (position := sequencer.decode(position, sequencer.size, strict=True)) < sequencer.size:
        entry = sequence[position]
        too_late = bool(entry["waived"] == LIMIT_WAIVED)
        stuck = _Stuck(int(entry["task"]), int(entry["size"]) or None, too_late, False)
        index = bisect_right(breaks, position)
        if not _repair(sequencer, breaks, index):
            return stuck
        position, mended = breaks[index], True
    timed, mended = joined(sequence), mended or placed["faults"][-1] > 0
    if placed["faults"][-1] and not _repair(sequencer, [breaks[0], breaks[-1]], 1):
        sequencer.load(timed, fills_gaps=False)
        sequencer.decode(breaks[0], sequencer.size, strict=False)
    if placed["faults"][-1] and sequencer.network.live:
        barred = sequence[np.flatnonzero(np.diff(placed["faults"]))[0]]
        return _Stuck(int(barred["task"]), None, False, True)
    sequencer.context["retimes"] = retimes
    found, timed = None, joined(sequence)
    for fills_gaps in sequencer.ways_to_decode():
        if fills_gaps or retimes or mended:
            sequencer.load(timed, fills_gaps=fills_gaps)
            solution = sequencer.decoded()
        else:
            solution = sequencer.as_placed()
        found = better(found, solution) if found else solution
    assert found is not None
    return found


def _repair(sequencer: Sequencer, breaks: list[int], index: int) -> bool:
    """Search the order and units of one unbroken stretch, and copy the answer to its twins."""
    sequence, (first, end) = sequencer.sequence, breaks[index - 1 : index + 1]
    given = joined(sequence[first:end])
    sequence["mode"][first:end] = ANY_MODE
    sequence["release"][first:end] = sequence["waived"][first:end] = 0
    sequence["batch"][first:end] = np.arange(first, end)
    sequencer.parameters["temperature"] = sequencer.context["fault_price"]
    sequencer.begin(first, end, end, fix_modes=False)
    faults = sequencer.annealer.best_placed["faults"]
    for _ in range(_REPAIR_ROUNDS):
        if faults[end] == faults[first]:
            break
        checkpoint()
        sequencer.anneal(_REPAIR_STEPS + 200 * (end - first), 0.3)
    answer = sequencer.annealer.best[first:end]
    overwrite(sequence[first:end], answer)
    if sequencer.decode(first, end, strict=True) < end:
        return False
    for start, stop in zip(breaks[index:], breaks[index + 1 :], strict=False):
        twin = sequence[start:stop]
        if len(twin) == len(given) and all((twin[f] == given[f]).all() for f in ("task", "size")):
            overwrite(twin, answer)
    return True


def _name_and_inputs(network: Network, stuck: _Stuck) -> tuple[str, Flows]:
    structure = network.structure
    if stuck.task < len(structure.tasks):
        task = structure.tasks[stuck.task]
        return task.name, structure.modes[task.modes[0]].inputs(stuck.size)
    order = network.orders[stuck.task - len(structure.tasks)]
    return f"order {order.id}", order.takes


def _further_write_offs(network: Network, routes: Routes, stuck: _Stuck) -> dict[int, Amount]:
    """By input with a shelf life. Growing steps find a large amount in few rounds."""
    more, contents = {}, Contents(network)
    for stock, amount in _name_and_inputs(network, stuck)[1]:
        material = network.structure.stocks[stock]
        if material.shelf_life is not None and material.max_wait is None:
            most = contents.expected(stock) + _BATCHES_TO_WRITE_OFF * amount
            if (so_far := routes.written_off.get(stock, 0)) < most:
                more[stock] = min(most, so_far + max(amount, so_far // 2))
    return more


def _receipts_in_the_way(network: Network, routes: Routes, stuck: _Stuck) -> dict[int, Ticks]:
    """By stock that shares room with an output: up to its first receipt, and then its last."""
    recipes = recipes_of(network.structure)
    fills = recipes.by_task[stuck.task].fills if stuck.task < len(recipes.by_task) else ()
    rivals = {stock for _, tank in fills for stock in tank.stocks} & network.receipts.keys()
    until = {s: network.receipts[s][-1 if s in routes.received_first else 0].made for s in rivals}
    return {stock: at for stock, at in until.items() if at != routes.received_first.get(stock)}


def _reason(network: Network, stuck: _Stuck) -> str:
    name, inputs = _name_and_inputs(network, stuck)
    stocks = [network.structure.stocks[stock] for stock, _ in inputs]
    if expiring := [stock.name for stock in stocks if stock.shelf_life is not None]:
        return f"no way was found for {name} to take {' and '.join(expiring)} before it expires"
    if stuck.barred:
        return f"no way was found for {name} to follow a family that it may follow"
    if stuck.too_late and (limited := [s.name for s in stocks if s.max_wait is not None]):
        return f"no way was found for {name} to take {' and '.join(limited)} within its wait limit"
    return f"no way was found to give {name} the units, working time and tank room that it needs"
