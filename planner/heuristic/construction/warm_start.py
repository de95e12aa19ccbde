"""Repair an earlier plan to new runs, keeping its order and its units."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from planner.automata.network import Network
from planner.automata.packing.tables import joined
from planner.automata.translate import names_in
from planner.heuristic.decoder.state import ANY_MODE, UNUSABLE
from planner.heuristic.sequencer import Sequencer
from planner.heuristic.solution import Solution
from planner.model.schedule import Schedule
from planner.model.state import PlantState


class _Slot(NamedTuple):
    rank: int
    mode: int
    past: bool
    size: int = 0


@dataclass(frozen=True)
class EarlierPlan:
    """An earlier plan's runs that are still to come: by entry, in the order they start."""

    slots: dict[int, list[_Slot]]

    @property
    def quotas(self) -> dict[int, int]:
        return {entry: len(slots) for entry, slots in self.slots.items()}

    @classmethod
    def of_schedule(cls, network: Network, state: PlantState, schedule: Schedule) -> "EarlierPlan":
        named, modes = names_in(network.structure).modes, network.structure.modes
        fixed = {work.id for work in (*state.running, *state.stalled, *state.committed)}
        ranked = any(operation.rank for operation in schedule.operations)
        slots: dict[int, list[_Slot]] = defaultdict(list)
        for name, task, unit, start, _, _, rank, size in schedule.operations:
            if name not in fixed and (mode := named.get((task, unit))) is not None:
                slot = _Slot(rank if ranked else start, mode, start < state.now, size or 0)
                slots[modes[mode].task].append(slot)
        first = len(network.structure.tasks)
        entries = {order.id: entry for entry, order in enumerate(network.orders, first)}
        for done in schedule.completions:
            if done.order in entries:
                slots[entries[done.order]] = [
                    _Slot(done.rank if ranked else done.at, ANY_MODE, False)
                ]
        return cls(slots)

    @classmethod
    def of_solution(cls, solution: Solution) -> "EarlierPlan":
        slots: dict[int, list[_Slot]] = {}
        runs = zip(
            solution.sequence["task"].tolist(), solution.placed["mode"].tolist(), strict=False
        )
        for rank, (entry, mode) in enumerate(runs):
            if rank >= len(solution.network.committed):
                slots.setdefault(entry, []).append(_Slot(rank, mode, False))
        return cls(slots)


def resumed(
    sequencer: Sequencer, earlier: EarlierPlan, *, new_last: bool = False
) -> Solution | None:
    """New runs go last, or unless `new_last` where their due dates put them if that is cheaper.

    Without a solution, the decoder is left with the sequence it had.
    """
    fresh, first = joined(sequencer.sequence), sequencer.committed
    ranks, modes = _matched(sequencer.runs.entries, earlier)
    kept_modes = np.where(sequencer.decoder.handling[modes] != UNUSABLE, modes, ANY_MODE)
    is_order = fresh["task"][first:] >= len(sequencer.network.structure.tasks)
    placements = [ranks] if new_last else _placements(ranks, is_order)
    orders = [np.argsort(placement, kind="stable") for placement in placements]
    for choice in (kept_modes, np.full_like(modes, ANY_MODE)):
        solutions = []
        for order, fills_gaps in product(orders, sequencer.ways_to_decode()):
            sequence = fresh.take(np.concatenate([np.arange(first), first + order]))
            sequence["mode"][first:] = choice[order]
            sequencer.load(sequence, fills_gaps=fills_gaps)
            if (solution := sequencer.decoded()) and not solution.faults:
                solutions.append(solution)
        if solutions:
            return min(solutions, key=lambda solution: solution.merit)
    sequencer.load(fresh, fills_gaps=False)
    return None


def _placements(ranks: np.ndarray, is_order: np.ndarray) -> Iterator[np.ndarray]:
    """Ranks to try. The entries are listed by due date, each order after the runs that it needs."""
    yield ranks
    new = np.isinf(ranks)
    if not new.any():
        return
    following = np.minimum.accumulate(np.where(new, len(ranks), np.arange(len(ranks)))[::-1])[::-1]
    yield np.append(ranks, np.inf)[following]
    if (new & is_order).any():
        # A rush order goes, with its runs, before all that is due later.
        owners = np.cumsum(is_order) - is_order
        rushed = np.isin(owners, owners[new & is_order])
        others = np.where(rushed, np.inf, ranks)
        yield np.where(rushed | new, np.minimum.accumulate(others[::-1])[::-1], ranks)


def _matched(entries: list[int], earlier: EarlierPlan) -> tuple[np.ndarray, np.ndarray]:
    """The rank and mode that each entry had before; infinity and ANY_MODE for a new one."""
    waiting = {}
    for entry, needed in Counter(entries).items():
        slots = earlier.slots.get(entry, [])
        if len(slots) > needed:  # Those whose time has passed were most likely run.
            done = min(len(slots) - needed, sum(slot.past for slot in slots))
            slots = slots[done : done + needed]
        waiting[entry] = sorted(slots, reverse=True)
    new = (np.inf, ANY_MODE, False)
    matches = [waiting[entry].pop() if waiting[entry] else new for entry in entries]
    ranks = np.array([match[0] for match in matches], np.float64)
    return ranks, np.array([match[1] for match in matches], np.int64)
