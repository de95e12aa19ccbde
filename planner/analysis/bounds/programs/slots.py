"""The slots of a time grid, and what happens in each."""

from collections import defaultdict
from typing import NamedTuple

from planner.analysis.bounds.relaxation import Relaxation
from planner.analysis.scope import LONGER_RUNS
from planner.automata.features import features_of
from planner.model.quantities import Ticks
from planner.runtime.highs import Program, Sum


class Grid(NamedTuple):
    slot: Ticks
    first_end: int
    last_end: int
    """It is for the schedules that end in these slots, counted from now."""
    is_open_ended: bool = False
    """It is for the beginnings of all schedules instead."""


class Slots:
    def __init__(self, relaxation: Relaxation, grid: Grid) -> None:
        self.relaxation, self.grid, self.program = relaxation, grid, Program()
        self.network, self.structure = relaxation.network, relaxation.structure
        self.ends_are_known = not features_of(self.network) & LONGER_RUNS
        """Else output counts as made too soon, and the rules that this could break are left out."""
        self.slots = range(grid.last_end + 1)
        self.flows: dict[tuple[str, int, int], Sum] = defaultdict(list)
        """What happens, to which stock, unit or place, and in which slot."""

    def slot_of(self, time: Ticks) -> int:
        return max(0, time - self.network.now) // self.grid.slot

    def running_total(self, rises: list[Sum], falls: list[Sum]) -> list[int]:
        """Columns that are not negative."""
        totals = [self.program.column(most=0)]
        for rise, fall in zip(rises, falls, strict=True):
            totals.append(self.program.column() if rise or fall else totals[-1])
            if rise or fall:
                self.program.require([(totals[-2], 1.0), *rise, *fall, (totals[-1], -1.0)], 0, 0)
        return totals[1:]
