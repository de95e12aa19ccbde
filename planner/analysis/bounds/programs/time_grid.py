"""A program with a column for each way to start a run in each slot of time.

A slot is what all the times of the plant have in common. Round each time of a schedule up or down
to a slot, by one shared toss of a coin: it obeys the rules still, and costs the same on average.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import inf
from typing import Final

from planner.analysis.bounds.changeovers import changeovers_of
from planner.analysis.bounds.programs.grid_stocks import add_stocks
from planner.analysis.bounds.programs.rules import (
    add_runs,
    price_of,
    quantity,
)
from planner.analysis.bounds.programs.slots import Grid, Slots
from planner.analysis.bounds.relaxation import Relaxation
from planner.analysis.supply import units_free_at
from planner.automata.network import NONE, Mode
from planner.model.quantities import FOREVER, Amount
from planner.runtime.highs import ONE, Program, Sum, scaled

_MOST_CHANGEOVER_COLUMNS: Final = 40_000


def sizes_by_duration(mode: Mode) -> Sequence[Amount | None]:
    """Each size, if they last differently; else one None for all."""
    return mode.sizes() if mode.sizing and mode.sizing.duration else [None]


def grid_program(relaxation: Relaxation, grid: Grid) -> Program:
    return _Builder(relaxation, grid).program


class _Builder(Slots):
    def __init__(self, relaxation: Relaxation, grid: Grid) -> None:
        super().__init__(relaxation, grid)
        self.by_family: dict[tuple[str, int, int, int], Sum] = defaultdict(list)
        self.going_on = self._makespan()
        free_at = units_free_at(self.network)
        for mode in self.structure.modes:
            soonest = max(relaxation.task_heads[mode.task], free_at[mode.unit])
            self._add_runs(mode, self.slot_of(soonest))
        self._add_orders()
        add_stocks(self)
        self._limit_units()
        self._add_changeovers()

    def _makespan(self) -> list[int]:
        """For each slot, whether the schedule ends only after it."""
        grid, rate = self.grid, self.structure.makespan_rate
        sure = grid.first_end if rate else grid.last_end + 1
        going_on = [
            ONE if t < sure else self.program.column(most=1, whole=True) for t in self.slots
        ]
        for slot in self.slots[sure + 1 :]:
            self.program.require([(going_on[slot - 1], 1.0), (going_on[slot], -1.0)], least=0)
        self.program.objective += [(ONE, rate * self.network.now)]
        self.program.objective += [(column, rate * grid.slot) for column in going_on]
        return going_on

    def _add_runs(self, mode: Mode, first: int) -> None:
        flows, last = self.flows, self.grid.last_end
        occupying = "paused" if mode.pausable else "busy"
        for only in sizes_by_duration(mode):
            length = mode.time(only) // self.grid.slot
            for start in range(first, last + 1 - (0 if self.grid.is_open_ended else length)):
                most = self.structure.units[mode.unit].size if length else inf
                runs, size = add_runs(self.program, mode, most, only)
                one, end = (runs, 1.0), start + length
                self.program.objective += price_of(mode, runs, size)
                for stock, amount in mode.takes:
                    flows["taken", stock, start] += scaled(size, quantity(amount))
                    flows["batches taken", stock, start].append(one)
                for stock, amount in mode.gives:
                    flows["claimed", stock, start] += scaled(size, quantity(amount))
                    flows["made", stock, end] += scaled(size, quantity(amount))
                flows["filled", mode.fills, end].append(one)
                for unit, count in mode.needs:
                    for slot in range(start, min(end, last + 1)):
                        flows[occupying, unit, slot].append((runs, count))
                self.by_family["starts", mode.unit, mode.family, start].append(one)
                self.by_family["ends", mode.unit, mode.family, end].append(one)

    def _add_orders(self) -> None:
        network, grid, program = self.network, self.grid, self.program
        for order in network.orders:
            soonest = max([order.not_before, *[self.relaxation.soonest(*f) for f in order.takes]])
            latest = self.slot_of(FOREVER if network.live else order.deadline)
            slots = range(
                self.slot_of(soonest), min(latest, grid.last_end + grid.is_open_ended) + 1
            )
            later: Sum = []
            for slot in reversed(slots):
                price = order.price(max(soonest, network.now + slot * grid.slot))
                done = program.column(0, 1, price, whole=True)
                later.append((done, 1.0))
                for stock, amount in order.takes:
                    self.flows["taken", stock, slot].append((done, quantity(amount)))
                if 0 < slot <= grid.last_end and self.going_on[slot - 1] != ONE:
                    program.require([*later, (self.going_on[slot - 1], -1.0)], most=0)
            if slots or not grid.is_open_ended:
                program.require(later, 1, 1)

    def _limit_units(self) -> None:
        for index, unit in enumerate(self.structure.units):
            calendar = self.network.units[index].calendar
            for slot in self.slots:
                busy, paused, holding = [
                    self.flows[how, index, slot] for how in ("busy", "paused", "holding")
                ]
                if busy or paused:
                    self.program.require(
                        [*busy, *paused, (self.going_on[slot], -unit.size)], most=0
                    )
                if holding:
                    self.program.require(busy + paused + holding, most=1)
                if busy and calendar.is_limited:
                    present = calendar.count_at(self.network.now + slot * self.grid.slot)
                    self.program.require(busy, most=present.available)

    def _add_changeovers(self) -> None:
        """One unit of flow follows each unit's family through time."""
        tables, program = changeovers_of(self.structure), self.program
        pairs = sum(len(table.families) ** 2 for table in tables.values())
        if pairs * len(self.slots) > _MOST_CHANGEOVER_COLUMNS:
            return
        for unit, table in tables.items():
            start = self.network.units[unit]
            first = NONE if start.cleaned else start.family
            for before in {first, *table.families}:
                left: list[Sum] = [[] for _ in self.slots]
                for after in table.families:
                    time, price = table.between(before, after)
                    for slot in self.slots[min(time // self.grid.slot, len(self.slots)) :]:
                        if starts := self.by_family["starts", unit, after, slot]:
                            change = program.column(price=price)
                            starts.append((change, -1.0))
                            left[slot - time // self.grid.slot].append((change, -1.0))
                ends = [
                    self.by_family["ends", unit, before, t] * (before != NONE) for t in self.slots
                ]
                ends[0].append((ONE, float(before == first)))
                self.running_total(ends, left)
            for after in table.families:
                for slot in self.slots:
                    program.require(self.by_family["starts", unit, after, slot], 0, 0)
