"""Batches that cannot wait, or wait only in their units, keep each other at a distance.

Take one run of each forced task on a unit. Each leaves it some least time after the one before,
so the cheapest assignment of a successor to each run bounds the makespan.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.analysis.bounds.programs.rules import is_used_up
from planner.analysis.bounds.relaxation import Relaxation
from planner.automata.network import NONE, Mode
from planner.model.quantities import Ticks
from planner.runtime.highs import Allowance, Program

_MOST_RUNS: Final = 150
_FOR_ROUNDING: Final = 1 - 1e-9


class _Job(NamedTuple):
    mode: Mode
    head: Ticks
    tail: Ticks


def makespan_bounds(relaxation: Relaxation, allowance: Allowance) -> Iterator[Ticks]:
    chains = _Chains(relaxation)
    if not chains.next:
        return
    by_load = sorted(chains.jobs.values(), key=lambda jobs: -sum(j.mode.duration for j in jobs))
    for jobs in by_load:
        if 1 < len(jobs) <= _MOST_RUNS and not allowance.is_over:
            unit = max(job.mode.duration for job in jobs)
            outcome = _assignment(jobs, chains.distances(jobs), unit).minimum(allowance)
            if outcome.is_final:
                yield relaxation.on_grain(int(outcome.bound * unit * _FOR_ROUNDING))


def _assignment(jobs: list[_Job], distances: NDArray[np.int64], unit: Ticks) -> Program:
    """One more node stands for both the beginning and the end."""
    program, nodes = Program(), range(len(jobs) + 1)
    times = [[*row, job.tail] for row, job in zip(distances.tolist(), jobs, strict=True)]
    times.append([job.head + job.mode.duration for job in jobs])
    arcs = {(a, b): program.column() for a in nodes for b in nodes if a != b}
    program.objective = [(column, times[a][b] / unit) for (a, b), column in arcs.items()]
    for a in nodes:
        program.require([(arcs[a, b], 1.0) for b in nodes if a != b], 1, 1)
        program.require([(arcs[b, a], 1.0) for b in nodes if a != b], 1, 1)
    return program


class _Chains:
    def __init__(self, relaxation: Relaxation) -> None:
        self.structure, self.network = relaxation.structure, relaxation.network
        supply = relaxation.supply
        self.fixed = {t: mode for t, mode in enumerate(supply.recipes) if self._is_fixed(t, mode)}
        self.next: dict[int, tuple[Mode, int]] = {}
        """By task: the one whose run must take each of its batches, and the stock between them."""
        shared = {*[o.stock for o in self.network.orders], *relaxation.lots, *supply.recycled}
        for stock, (makers, takers) in enumerate(zip(supply.makers, supply.takers, strict=True)):
            is_pair = len(makers) == len(takers) == 1 and {*makers, *takers} <= self.fixed.keys()
            if is_pair and is_used_up(self.network, stock) and stock not in shared:
                maker, taker = self.fixed[makers[0]], self.fixed[takers[0]]
                if dict(maker.gives)[stock] == dict(taker.takes)[stock]:
                    self.next[maker.task] = taker, stock
        self.previous = {taker.task: (self.fixed[t], s) for t, (taker, s) in self.next.items()}
        self.jobs: dict[int, list[_Job]] = defaultdict(list)
        for index, source in enumerate(supply.sources):
            if relaxation.runs[index] and len(source.tasks) == 1 and source.tasks[0] in self.fixed:
                mode = self.fixed[source.tasks[0]]
                job = _Job(mode, relaxation.heads[index], relaxation.tails[index])
                self.jobs[mode.unit].append(job)

    def distances(self, jobs: list[_Job]) -> NDArray[np.int64]:
        """From when each job leaves its unit to when each other does, if they follow in turn."""
        modes = [job.mode for job in jobs]
        chains = [self._rigid_chain(mode) for mode in modes]
        if any(self._blocked_by(mode) for mode in modes) and not any(len(c) > 1 for c in chains):
            return self._leaving_distances(modes)
        least = np.array([[mode.duration for mode in modes]] * len(modes))
        units = {unit for chain in chains for unit in chain}
        spans = np.array([[chain.get(unit, (0, 0, NONE)) for unit in units] for chain in chains])
        starts, ends, tasks = spans[..., 0], spans[..., 1], spans[..., 2]
        # Chains that meet in one task may meet in one run of it.
        meet = (tasks[:, None] != tasks[None]) & (tasks[:, None] != NONE) & (tasks[None] != NONE)
        low, high = starts[:, None] - ends[None], ends[:, None] - starts[None]
        while (clash := meet & (low < least[..., None]) & (least[..., None] < high)).any():
            least = np.maximum(least, np.where(clash, high, 0).max(axis=2))
        return least

    def _leaving_distances(self, modes: list[Mode]) -> NDArray[np.int64]:
        """A batch that waits in its unit leaves only once the one before has had its next run."""
        after = [self._blocked_by(mode) or Mode(NONE, NONE, 0) for mode in modes]
        units, then = np.array([(mode.unit, mode.duration) for mode in after]).T
        own = np.array([mode.duration for mode in modes])
        return np.array(np.maximum(own[None], (units[:, None] == units[None]) * then[:, None]))

    def _blocked_by(self, mode: Mode) -> Mode | None:
        taker, stock = self.next.get(mode.task, (mode, NONE))
        is_held = stock != NONE and self.structure.stocks[stock].in_units
        has_tail_from_leaving = len(mode.gives) == 1 and not self.structure.stocks[stock].min_wait
        return taker if is_held and has_tail_from_leaving and taker.unit != mode.unit else None

    def _rigid_chain(self, mode: Mode) -> dict[int, tuple[Ticks, Ticks, int]]:
        """By unit, the start, end and task of a run at a fixed distance from this one's end."""
        chain = {mode.unit: (-mode.duration, 0, mode.task)}
        for links, sign in ((self.next, 1), (self.previous, -1)):
            task, edge = mode.task, 0 if sign > 0 else -mode.duration
            while task in links and (wait := self._fixed_wait(links[task][1])) is not None:
                other, near = links[task][0], edge + sign * wait
                task, edge = other.task, near + sign * other.duration
                chain.setdefault(other.unit, (min(near, edge), max(near, edge), task))
        return chain

    def _fixed_wait(self, index: int) -> Ticks | None:
        stock = self.structure.stocks[index]
        return stock.min_wait if stock.max_wait == stock.min_wait else None

    def _is_fixed(self, task: int, mode: Mode) -> bool:
        """It has one unit and one duration, and never runs twice at once."""
        alone = len(self.structure.tasks[task].modes) == self.structure.units[mode.unit].size == 1
        return alone and mode.duration > 0 and not mode.sizing
