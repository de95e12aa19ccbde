"""Rigid chains on one route: each delays only the next, so their order is a salesman's tour."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.automata.packing.tables import Integers, Records
from planner.heuristic.chains.line_tables import line_of
from planner.heuristic.chains.progress import highest_accepted, swap_segments
from planner.heuristic.chains.structure import Chains
from planner.heuristic.neighbourhoods.random_numbers import below, distance
from planner.runtime.compilation import kernel

_NEAR_SUCCESSORS = 20


class Tour(NamedTuple):
    """The last chain stands for the start and the end, and comes first in the order."""

    progress: Records
    costs: NDArray[np.float64]
    """Of one chain right behind another."""
    successors: Integers
    """By chain: all the others, the one that fits best behind it first."""
    order: Integers
    """It ends with its first chain again."""
    indices: Integers
    """By chain, in the order."""
    best_order: Integers


def tour_of(chains: Chains, progress: Records) -> Tour:
    line, count = line_of(chains, progress), len(chains.prices)
    starts, ends = (times.reshape(count, -1) for times in chains.offsets())
    delays, kinds = np.zeros((count + 1, count + 1), np.int64), np.ix_(line.kinds[:-1], line.kinds)
    for stage, free_at in enumerate(line.heads[:, 0].tolist()):
        delay = np.append(ends[:, stage], free_at)[:, None] - starts[:, stage]
        if len(line.changeover_times):
            delay += line.changeover_times[:, stage][kinds].T
        np.maximum(delays[:, :-1], delay, out=delays[:, :-1])
    delays[:-1, -1] = ends[:, -1]
    costs = delays.astype(np.float64) * progress["makespan_rate"]
    costs[:, :-1] += line.changeover_prices[kinds].T
    order = np.arange(-1, count + 1) % (count + 1)
    progress["cost"] = costs[order[:-1], order[1:]].sum()
    # What a chain costs wherever it stands says nothing about where it fits.
    fits = np.where(np.eye(count + 1), inf, costs)
    fits -= fits.min(axis=1, keepdims=True)
    successors = np.argsort(fits - fits.min(axis=0), kind="stable")
    return Tour(progress, costs, successors, order, np.argsort(order[:-1]), np.arange(count))


@kernel
def exchange_segments(tour: Tour, until: float) -> None:
    """Anneal with or-opt moves: give a chain a near successor, and close the tour at least cost."""
    progress, costs, order, count = tour.progress[0], tour.costs, tour.order, len(tour.costs)
    while progress.steps < until:
        progress.steps += 2
        one = below(progress, count)
        before, old = order[one], order[one + 1]
        new = tour.successors[before, distance(progress, min(count - 1, _NEAR_SUCCESSORS)) - 1]
        two = (tour.indices[new] - 1) % count
        if new == old:
            continue
        # Each cut is behind an index. The third lies on the way from the second round to the first.
        last, three, least = order[two], 0, inf
        cut = tour.indices[new]
        while cut != one:
            left, right = order[cut], order[cut + 1]
            change = costs[left, old] + costs[last, right] - costs[left, right]
            if change < least:
                three, least = cut, change
            cut = cut + 1 if cut + 1 < count else 0
        cost = progress.cost + least + costs[before, new] - costs[before, old] - costs[last, new]
        progress.steps += (one - two) % count / 30
        if cost > highest_accepted(progress):
            continue
        first, end = min(one, two, three), max(one, two, three)
        swap_segments(order, first + 1, one + two + three - first - end + 1, end + 1)
        for index in range(first + 1, end + 1):
            tour.indices[order[index]] = index
        progress.cost = cost
        progress.steps += 1 + (end - first) / 30
        if cost < progress.best_cost - 1e-9 * abs(cost):
            progress.best_cost = cost
            for index in range(count - 1):
                tour.best_order[index] = order[index + 1]
