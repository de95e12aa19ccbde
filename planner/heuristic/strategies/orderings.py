"""Other orders for a solution's sequence, to start annealing from."""

from collections import Counter

import numpy as np

from planner.automata.packing.tables import Records, joined
from planner.heuristic.decoder.state import ANY_MODE
from planner.heuristic.solution import Solution


def as_placed(solution: Solution) -> Records:
    """With each run fixed to its unit and labelled with its batch."""
    sequence = joined(solution.sequence)
    sequence["mode"] = solution.placed["mode"][:-1]
    sequence["batch"] = solution.batches
    return sequence


def by_time(solution: Solution) -> Records:
    """The same schedule, listed so that runs near in time are near in the sequence."""
    return _sorted(solution, as_placed(solution), solution.placed["start"][:-1])


def by_batch(solution: Solution) -> Records:
    """Each batch in one piece, in the order that they are halfway done."""
    batches = solution.batches
    sums = np.bincount(batches, solution.placed["start"][:-1])[batches]
    sequence = as_placed(solution)
    sequence["earliest"][len(solution.network.committed) :] = 0  # They suited the old order.
    return _sorted(solution, sequence, batches, sums / np.bincount(batches)[batches])


def is_by_batch(solution: Solution) -> bool:
    return bool(np.count_nonzero(np.diff(solution.batches)) < len(np.unique(solution.batches)))


def levelled(solution: Solution) -> Records:
    """Equal batches spread evenly among the others, as in a mixed campaign."""
    batches, tasks = solution.batches, solution.sequence["task"]
    last_runs = np.flatnonzero(batches == np.arange(len(batches)))
    kinds = tasks[last_runs].tolist()
    totals, seen = Counter(kinds), Counter[int]()
    progress = np.zeros(len(batches))
    for position, kind in zip(last_runs.tolist(), kinds, strict=True):
        seen[kind] += 1
        progress[position] = seen[kind] / totals[kind]
    sequence = as_placed(solution)
    sequence["mode"] = ANY_MODE
    return _sorted(solution, sequence, batches, progress[batches])


def _sorted(solution: Solution, sequence: Records, *keys: Records) -> Records:
    """Stable, by the last key first, with the committed runs left at the head."""
    committed = len(solution.network.committed)
    order = committed + np.lexsort([key[committed:] for key in keys])
    return sequence.take(np.concatenate([np.arange(committed), order]))
