"""A played sequence, kept apart from the machine that goes on searching."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planner.automata.network import Network, Step, Trace
from planner.heuristic.construction.runs import Runs
from planner.heuristic.kernel.records import Integers, Machine, Records
from planner.runtime.interruption import paced


def copied(table: Records) -> Records:
    # As bytes, since NumPy copies records field by field.
    return table.view(np.uint8).copy().view(table.dtype)


def overwrite(target: Records, source: Records) -> None:
    target.view(np.uint8)[:] = source.view(np.uint8)


@dataclass(frozen=True, eq=False)
class Solution:
    workload: Runs
    sequence: Records
    played: Records
    sources: NDArray[np.int32]
    cost: float
    merit: float
    """The cost with the price of all that breaks a rule."""

    @classmethod
    def of(
        cls,
        workload: Runs,
        machine: Machine,
        state: tuple[Records, Records, NDArray[np.int32]] | None = None,
    ) -> "Solution":
        """From the machine's own sequence, played runs and sources, or from the given ones."""
        sequence, played, sources = state or (machine.sequence, machine.played, machine.sources)
        terms, sums = machine.terms[0], played[-1]
        cost = float(
            terms["run_prices"] + sums["price"] + terms["makespan_rate"] * sums["makespan"]
        )
        penalty = terms["overstay_rate"] * sums["overstay"] + terms["fault_price"] * sums["faults"]
        return cls(workload, copied(sequence), copied(played), sources.copy(), cost, cost + penalty)

    @property
    def faults(self) -> int:
        return int(self.played["faults"][-1])

    @property
    def overstays(self) -> bool:
        return bool(self.played["overstay"][-1])

    @property
    def flawless(self) -> bool:
        """It keeps every rule and makes every order."""
        return not (self.faults or self.overstays or self.workload.blocked or self.stranded)

    @property
    def makespan(self) -> int:
        return int(self.played["makespan"][-1])

    @property
    def stranded(self) -> frozenset[int]:
        receipts = self.workload.unused_receipts.items()
        return self.workload.stranded | {stock for stock, at in receipts if at <= self.makespan}

    @property
    def standing(self) -> tuple[bool, int, int, float]:
        """Lower is better."""
        return self.faults > 0, self.workload.shortfall, len(self.stranded), self.merit

    @cached_property
    def batches(self) -> Integers:
        """For each position, the last of the runs that its output passes to whole."""
        takers = self.played["taker"][:-1].tolist()
        labels = list(range(len(takers)))
        if not self.faults:
            for position in reversed(labels):
                if takers[position] > position:
                    labels[position] = labels[takers[position]]
        return np.array(labels, np.int64)

    def trace(self, network: Network) -> Trace:
        structure, runs = network.structure, self.played[:-1]
        modes, first_order = structure.modes, len(structure.modes)
        trace = []
        steps = zip(
            runs["start"].tolist(), runs["mode"].tolist(), self.sources.tolist(), strict=True
        )
        for start, mode, sources in paced(steps):
            if mode >= first_order:
                trace.append(Step(start, start, network.first_completion + mode - first_order))
            elif empties := modes[mode].empties:
                places = [
                    place
                    for choices, source in zip(empties, sources, strict=False)
                    for place in choices
                    if structure.places[place].unit == source
                ]
                trace.append(Step(start, start + modes[mode].duration, mode, tuple(places)))
            else:
                trace.append(Step(start, start + modes[mode].duration, mode))
        return trace


def better(one: Solution, other: Solution | None) -> Solution:
    return other if other and other.standing < one.standing else one
