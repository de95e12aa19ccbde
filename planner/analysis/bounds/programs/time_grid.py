"""A program with a column for each way to start a run in each slot of time.

A slot is what all the times of the plant have in common. Round each time of a schedule up or down
to a slot, by one shared toss of a coin: it obeys the rules still, and costs the same on average.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import inf
from typing import Final, NamedTuple

from planner.analysis.bounds.changeovers import changeovers_of
from planner.analysis.bounds.programs.program import ONE, Program, Sum, scaled
from planner.analysis.bounds.programs.rules import (
    add_runs,
    binding_horizon,
    holding_rate,
    is_used_up,
    price_of,
    quantity,
    stays_within,
)
from planner.analysis.bounds.relaxation import Relaxation
from planner.analysis.scope import LONGER_RUNS
from planner.analysis.supply import units_free_at
from planner.automata.features import features_of
from planner.automata.network import NONE, Mode
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER, Amount, Ticks

_MOST_CHANGEOVER_COLUMNS: Final = 40_000
_LONGEST_WAIT_KEPT: Final = 50


class Grid(NamedTuple):
    slot: Ticks
    first_end: int
    last_end: int
    """It is for the schedules that end in these slots, counted from now."""
    is_open_ended: bool = False
    """It is for the beginnings of all schedules instead."""


def sizes_by_duration(mode: Mode) -> Sequence[Amount | None]:
    """Each size, if they last differently; else one None for all."""
    sizing = mode.sizing
    return (
        range(sizing.least, sizing.most + 1, sizing.step) if sizing and sizing.duration else [None]
    )


def grid_program(relaxation: Relaxation, grid: Grid) -> Program:
    return _Slots(relaxation, grid).program


class _Slots:
    def __init__(self, relaxation: Relaxation, grid: Grid) -> None:
        self.relaxation, self.grid, self.program = relaxation, grid, Program()
        self.network, self.structure = relaxation.network, relaxation.structure
        self.ends_are_known = not features_of(self.network) & LONGER_RUNS
        """Else output counts as made too soon, and the rules that this could break are left out."""
        self.slots = range(grid.last_end + 1)
        self.flows: dict[tuple[str, int, int], Sum] = defaultdict(list)
        """What happens, to which stock, unit or place, and in which slot."""
        self.by_family: dict[tuple[str, int, int, int], Sum] = defaultdict(list)
        self.going_on = self._makespan()
        free_at = units_free_at(self.network)
        for mode in self.structure.modes:
            self._add_runs(
                mode, self._slot(max(relaxation.task_heads[mode.task], free_at[mode.unit]))
            )
        self._add_orders()
        self._add_places()
        self._limit_rooms([self._add_stock(index) for index in range(len(self.structure.stocks))])
        self._limit_units()
        self._add_changeovers()

    def _slot(self, time: Ticks) -> int:
        return max(0, time - self.network.now) // self.grid.slot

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
                for unit, count in ((mode.unit, 1), *mode.uses):
                    for slot in range(start, min(end, last + 1)):
                        flows["paused" if mode.pausable else "busy", unit, slot].append(
                            (runs, count)
                        )
                self.by_family["starts", mode.unit, mode.family, start].append(one)
                self.by_family["ends", mode.unit, mode.family, end].append(one)

    def _add_orders(self) -> None:
        network, grid, program = self.network, self.grid, self.program
        for order in network.orders:
            soonest = max([order.not_before, *[self.relaxation.soonest(*f) for f in order.takes]])
            latest = self._slot(FOREVER if network.live else order.deadline)
            slots = range(self._slot(soonest), min(latest, grid.last_end + grid.is_open_ended) + 1)
            later: Sum = []
            for slot in reversed(slots):
                done = program.column(most=1, whole=True)
                later.append((done, 1.0))
                at = max(soonest, network.now + slot * grid.slot)
                program.objective.append((done, order.price(at)))
                for stock, amount in order.takes:
                    self.flows["taken", stock, slot].append((done, quantity(amount)))
                if 0 < slot <= grid.last_end and self.going_on[slot - 1] != ONE:
                    program.require([*later, (self.going_on[slot - 1], -1.0)], most=0)
            if slots or not grid.is_open_ended:
                program.require(later, 1, 1)

    def _add_stock(self, index: int) -> list[int]:
        """Returns its level at the end of each slot."""
        network, grid, stock = self.network, self.grid, self.structure.stocks[index]
        if stock.unlimited:
            return []
        made = [list(self.flows["made", index, slot]) for slot in self.slots]
        taken = [scaled(self.flows["taken", index, slot], -1) for slot in self.slots]
        wait = stock.min_wait // grid.slot
        ripe = [list(made[slot - wait]) if slot >= wait else [] for slot in self.slots]
        for at, amount in self.relaxation.lots.get(index, ()):
            for arrivals, time in ((made, at), (ripe, at + stock.min_wait)):
                if self._slot(time) <= grid.last_end and at <= binding_horizon(network):
                    arrivals[self._slot(time)].append((ONE, quantity(amount)))
        levels = self._running_total(made, taken)
        if stock.min_wait:
            self._running_total(ripe, taken)
        if self.ends_are_known:
            has_horizon = binding_horizon(network) < FOREVER
            held = levels[: grid.last_end if has_horizon else grid.first_end]
            self.program.objective += [(n, holding_rate(network, index) * grid.slot) for n in held]
        if self.ends_are_known and stock.max_wait is not None and is_used_up(network, index):
            life = stock.max_wait // grid.slot
            for slot in self.slots if life <= _LONGEST_WAIT_KEPT else ():
                fresh = [
                    term for terms in made[max(0, slot + 1 - life) : slot + 1] for term in terms
                ]
                self.program.require([*fresh, (levels[slot], -1.0)], least=0)
        if not grid.is_open_ended:
            target = 0 if network.live else quantity(stock.target)
            self.program.require(
                [(levels[-1], 1.0)], target, 0 if is_used_up(network, index) else inf
            )
            self.program.objective.append((levels[-1], -stock.value * AMOUNT_PER_UNIT))
        return levels

    def _limit_rooms(self, levels: list[list[int]]) -> None:
        stocks, flows = self.structure.stocks, self.flows
        rooms = [((index,), stock.capacity) for index, stock in enumerate(stocks)]
        stores = [
            (store.stocks, store.capacity * (store.tanks or 1)) for store in self.structure.stores
        ]
        for sharing, room in (*rooms, *stores):
            kept = [
                s
                for s in sharing
                if levels[s] and (self.ends_are_known or not stocks[s].room_at_end)
            ]
            if room is None or not stays_within(self.relaxation, sharing, room):
                continue
            early = [stock for stock in kept if not stocks[stock].room_at_end]
            claims = [[t for s in early for t in flows["claimed", s, slot]] for slot in self.slots]
            ends = [
                scaled([t for s in early for t in flows["made", s, slot]], -1)
                for slot in self.slots
            ]
            for slot, coming in enumerate(self._running_total(claims, ends)):
                filled = [(levels[stock][slot], 1.0) for stock in kept]
                self.program.require([*filled, (coming, 1.0)], most=quantity(room))

    def _add_places(self) -> None:
        """A batch keeps its unit until some run takes one of its stock."""
        network, flows = self.network, self.flows
        for index in network.filled:
            flows["filled", index, 0].append((ONE, 1.0))
        for run in network.running:
            flows["filled", network.modes[run.mode].fills, self._slot(run.end)].append((ONE, 1.0))
        for index, place in enumerate(self.structure.places):
            emptied = [[(self.program.column(), -1.0)] for _ in self.slots]
            filled = [flows["filled", index, slot] for slot in self.slots]
            for slot, holds in enumerate(self._running_total(filled, emptied)):
                flows["holding", place.unit, slot].append((holds, 1.0))
                flows["batches taken", place.stock, slot] += emptied[slot]
        for stock in {place.stock for place in self.structure.places}:
            for slot in self.slots:
                self.program.require(flows["batches taken", stock, slot], 0, 0)

    def _limit_units(self) -> None:
        for index, unit in enumerate(self.structure.units):
            calendar, has_calendar = (
                self.network.units[index].calendar,
                index in self.relaxation.open_time.limited,
            )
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
                if busy and has_calendar:
                    present = calendar.count_at(self.network.now + slot * self.grid.slot)
                    self.program.require(busy, most=present.available)

    def _add_changeovers(self) -> None:
        """One unit of flow follows each unit's family through time."""
        tables, program = changeovers_of(self.structure), self.program
        pairs = sum(len(table.families) ** 2 for table in tables.values())
        for unit, table in (
            tables.items() if pairs * len(self.slots) <= _MOST_CHANGEOVER_COLUMNS else ()
        ):
            start = self.network.units[unit]
            first = NONE if start.cleaned else start.family
            for before in {first, *table.families}:
                left: list[Sum] = [[] for _ in self.slots]
                for after in table.families:
                    time, price = table.between(before, after)
                    for slot in self.slots[min(time // self.grid.slot, len(self.slots)) :]:
                        if starts := self.by_family["starts", unit, after, slot]:
                            change = program.column()
                            starts.append((change, -1.0))
                            left[slot - time // self.grid.slot].append((change, -1.0))
                            program.objective.append((change, price))
                ends = [
                    self.by_family["ends", unit, before, t] * (before != NONE) for t in self.slots
                ]
                ends[0].append((ONE, float(before == first)))
                self._running_total(ends, left)
            for after in table.families:
                for slot in self.slots:
                    program.require(self.by_family["starts", unit, after, slot], 0, 0)

    def _running_total(self, rises: list[Sum], falls: list[Sum]) -> list[int]:
        """Columns that are not negative."""
        totals = [self.program.column(most=0)]
        for rise, fall in zip(rises, falls, strict=True):
            totals.append(self.program.column() if rise or fall else totals[-1])
            if rise or fall:
                self.program.require([(totals[-2], 1.0), *rise, *fall, (totals[-1], -1.0)], 0, 0)
        return totals[1:]
