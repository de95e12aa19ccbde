"""A decoded sequence, kept apart from the decoder that goes on searching."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.automata.network import NONE, Network, Step, Trace
from planner.automata.packing.tables import Integers, Records
from planner.heuristic.construction.runs import Runs
from planner.model.quantities import Ticks
from planner.model.schedule import BrokenWait
from planner.runtime.interruption import paced


def overwrite(target: Records, source: Records) -> None:
    # As bytes, since NumPy copies records field by field.
    target.view(np.uint8)[:] = source.view(np.uint8)


class Standing(NamedTuple):
    """Lower is better."""

    unusable: bool
    shortfall: int
    stranded: int
    merit: float
    """The cost, with the price of all that breaks a rule."""


@dataclass(frozen=True, eq=False)
class Solution:
    network: Network
    runs: Runs
    sequence: Records
    placed: Records
    sources: NDArray[np.int32]
    fills_gaps: bool
    cost: float
    """But for what the stock costs and earns whatever the plan."""
    penalty: float

    @property
    def merit(self) -> float:
        return self.cost + self.penalty

    @property
    def faults(self) -> int:
        return max(int(self.placed["faults"][-1]), len(self.missed_pins))

    @cached_property
    def missed_pins(self) -> dict[int, Ticks | None]:
        """By index: when the run starts instead, if the pin has one."""
        missed: dict[int, Ticks | None] = {}
        for index, pin in enumerate(self.network.pins):
            starts = self.placed["start"][:-1][self.sequence["pin"] == index + 1].tolist()
            if len(starts) != 1 or pin.start not in (None, starts[0]):
                missed[index] = min(starts, default=None)
        return missed

    @property
    def overdue(self) -> bool:
        return bool(self.placed["overdue"][-1])

    @property
    def flawless(self) -> bool:
        """It keeps every rule and makes every order."""
        return not (self.faults or self.overdue or self.runs.shortfall or self.stranded)

    @property
    def makespan(self) -> int:
        return int(self.placed["makespan"][-1])

    @property
    def stranded(self) -> frozenset[int]:
        receipts = self.runs.unused_receipts.items()
        return self.runs.stranded | {stock for stock, at in receipts if at <= self.makespan}

    @property
    def standing(self) -> Standing:
        unusable = self.faults > 0 or (self.overdue and not self.network.live)
        return Standing(unusable, self.runs.shortfall, len(self.stranded), self.merit)

    @cached_property
    def batches(self) -> Integers:
        """For each position, the last of the runs that its output passes to whole."""
        takers = self.placed["taker"][:-1].tolist()
        labels = list(range(len(takers)))
        for position in reversed(labels):
            if takers[position] > position:
                labels[position] = labels[takers[position]]
        return np.array(labels, np.int64)

    def broken_waits(self) -> tuple[BrokenWait, ...]:
        late, stocks = self.placed[:-1], self.network.structure.stocks
        late = late[late["spoilt"] != NONE]
        waits = zip(late["spoilt"].tolist(), late["spoilt_at"].tolist(), strict=True)
        return tuple(dict.fromkeys(BrokenWait(stocks[stock].name, at) for stock, at in waits))

    def trace(self) -> Trace:
        modes, places, trace = self.network.modes, self.network.structure.places, []
        fields = ("start", "end", "mode", "changeover", "cleaning", "cleaning_start")
        columns = [self.placed[field][:-1].tolist() for field in fields]
        columns += [self.sequence[field].tolist() for field in ("size", "pin")]
        rows = zip(*columns, self.sources.tolist(), strict=True)
        for start, end, mode, changeover, cleaning, cleaned_from, size, pin, sources in paced(rows):
            if cleaning != NONE:
                trace.append(Step(cleaned_from, cleaned_from + modes[cleaning].duration, cleaning))
            if changeover not in (NONE, cleaning):
                trace.append(Step(start, start, changeover))
            emptied: tuple[int, ...] = ()
            if empties := modes[mode].empties:
                held = zip(empties, sources, strict=False)
                emptied = tuple([p for own, unit in held for p in own if places[p].unit == unit])
            trace.append(Step(start, end, mode, emptied, size or None, pin - 1))
        return trace


def better(one: Solution, other: Solution | None) -> Solution:
    return other if other and other.standing < one.standing else one
