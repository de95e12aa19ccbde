"""Read a plan as a project: runs that wait for each other's lots, and share units and pools.

Like the searches for chains, this one only proposes a sequence, which the decoder places.
"""

from collections.abc import Iterator

import numpy as np

from planner.automata.network import NONE, Network, Trace
from planner.automata.packing.tables import Integers, Records, table
from planner.automata.pegging import Pegging
from planner.heuristic.improver import Improver
from planner.heuristic.solution import Solution
from planner.heuristic.strategies import orderings
from planner.heuristic.strategies.justification import FORWARD, LINK, RUN, SEARCH, Project, evolve
from planner.heuristic.strategies.traits import (
    only_makespan_counts,
    only_order_matters,
    stock_can_wait,
    traits_of,
)
from planner.model.quantities import FOREVER, Ticks
from planner.runtime.limits import TimeSlice

_MOST_ENTRIES, _MOST_SLOTS = 500, 20_000
_SLOTS_PER_RUN = 16
"""On average. Finer times are rounded up."""
_BITS = 63
_STEPS_TO_READ_A_RUN = 100
_LONGEST_CALL = 20_000
_FEWEST_LISTS, _MOST_LISTS = 4, 400


def suits_projects(improver: Improver, best: Solution, time_slice: TimeSlice) -> bool:
    size, network = len(best.runs.entries), best.network
    affordable = 0 < size <= min(_MOST_ENTRIES, time_slice.steps / _STEPS_TO_READ_A_RUN / 2)
    if not (affordable and improver.movable(best) == size and traits_of(best).on_pools):
        return False
    return only_order_matters(best) and stock_can_wait(network) and only_makespan_counts(network)


def justify_runs(
    improver: Improver, own: Solution | None, best: Solution, time_slice: TimeSlice
) -> Iterator[Solution | None]:
    """The population starts as large as the time allows, and shrinks."""
    if time_slice.progress(0) >= 1:
        return
    lists = (time_slice.steps / len(best.sequence)) ** 0.5 / 6
    lists = min(_MOST_LISTS, max(_FEWEST_LISTS, lists))
    if not (project := project_of(best, int(lists), improver.random.getrandbits(63))):
        return
    search, sequence, reported = project.search[0], orderings.as_placed(best), FOREVER
    committed = np.arange(len(best.network.committed))
    while (done := time_slice.progress(search["steps"])) < 1:
        search["wanted"] = int(lists * (_FEWEST_LISTS / lists) ** done)
        evolve(project, search["steps"] + min(_LONGEST_CALL, time_slice.steps / 30))
        found = None
        if search["shortest"] < reported:
            reported, order = search["shortest"], len(committed) + project.best_order
            found = improver.arrange(best, sequence.take([*committed, *order]), fills_gaps=True)
        yield found
    improver.steps += int(search["steps"])


def project_of(solution: Solution, lists: int, seed: int) -> Project | None:
    """Its runs are the entries behind the committed ones. None if the units or times don't fit."""
    network, trace, first = solution.network, solution.trace(), len(solution.network.committed)
    count, durations = len(trace) - first, np.array([step.end - step.at for step in trace[first:]])
    slot = int(max(1, np.gcd.reduce(durations), durations.mean() / _SLOTS_PER_RUN))
    releases, links = _waits(network, trace)
    links[:, 2] = -(-links[:, 2] // slot)
    runs = np.zeros((2, count), RUN)
    releases = -((network.now - releases) // slot)
    runs["slots"], runs["release"][FORWARD] = -(-durations // slot), releases
    busy = [(_shares(network, run.mode), run.end) for run in network.running]
    busy += [(_shares(network, step.mode), step.end) for step in trace[:first]]
    sizes = np.array([unit.available for unit in network.units])
    for unit, start in enumerate(network.units):
        if start.free_at > network.now:
            busy.append((sizes * (np.arange(len(sizes)) == unit), start.free_at))
    busy_slots = [-((network.now - end) // slot) for _, end in busy]
    horizon = max([releases.max(), *busy_slots]) + runs["slots"][0].sum() + links[:, 2].sum()
    shares = np.array([_shares(network, step.mode) for step in trace[first:]])
    scarce = shares.sum(axis=0) + sum(taken for taken, _ in busy) > sizes
    bits = np.array([size.bit_length() + 1 for size in sizes[scarce].tolist()], np.int64)
    if bits.sum() > _BITS or horizon > _MOST_SLOTS or (shares > sizes).any():
        return None
    fields, guards = 1 << (np.cumsum(bits) - bits), (1 << (np.cumsum(bits) - 1)).sum()
    capacity = np.tile(sizes[scarce], (2, int(horizon) + 2, 1))
    for (taken, _), end in zip(busy, busy_slots, strict=True):
        capacity[FORWARD, : max(0, end)] -= taken[scarce]
    runs["shares"], order = shares[:, scarce] @ fields, np.arange(count, dtype=np.uint32)
    steps = _STEPS_TO_READ_A_RUN * count
    return Project(
        search=table(
            SEARCH, 1, random=seed | 1, steps=steps, wanted=lists, guards=guards, shortest=FOREVER
        ),
        runs=runs,
        links=_both_ways(links, runs),
        capacity=guards + capacity.clip(0) @ fields,
        free=np.zeros(capacity.shape[1], np.int64),
        counts=np.zeros(capacity.shape[1], np.int64),
        ends=np.zeros(count, np.int64),
        order=order,
        spare=order.copy(),
        best_order=np.argsort([step.at for step in trace[first:]], kind="stable").astype(np.uint32),
        population=np.zeros((lists, count), np.uint32),
        makespans=np.zeros(lists, np.int64),
    )


def _shares(network: Network, index: int) -> Integers:
    mode, shares = network.modes[index], np.zeros(len(network.units), np.int64)
    for unit, share in (*mode.uses, (mode.unit, 1)) if mode.unit != NONE else ():
        shares[unit] += share
    return shares


def _waits(network: Network, trace: Trace) -> tuple[Integers, Integers]:
    """Each run's release, and the links as rows of taker, maker and lag."""
    first, links, releases = len(network.committed), [], list[Ticks]()
    for taker, lots in enumerate(Pegging(network, trace).lots_taken[first:]):
        releases.append(max(network.now, network.modes[trace[first + taker].mode].not_before))
        for lot in lots:
            lag = network.structure.stocks[lot.stock].min_wait
            planned = first <= lot.maker < len(trace)
            if planned and (trace[lot.maker].at, lot.maker) < (
                trace[first + taker].at,
                first + taker,
            ):
                links.append((taker, lot.maker - first, lag))
            else:
                releases[-1] = max(releases[-1], lot.made + lag)
    return np.array(releases), np.array(links, np.int64).reshape(-1, 3)


def _both_ways(links: Integers, runs: Records) -> Records:
    """The table of links. Tells the runs which are theirs."""
    count = runs.shape[1]
    both = np.concatenate([links, links[:, [1, 0, 2]] + [count, 0, 0]])
    both = both[np.argsort(both[:, 0], kind="stable")]
    bounds = np.searchsorted(both[:, 0], np.arange(2 * count + 1))
    runs["first_link"], runs["end_link"] = bounds[:-1].reshape(2, -1), bounds[1:].reshape(2, -1)
    return table(LINK, len(both), run=both[:, 1], lag=both[:, 2])
