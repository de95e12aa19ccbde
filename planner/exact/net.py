"""Compose the automata into the net of slots and moves that the compiled search reads."""

from collections.abc import Iterable, Iterator
from itertools import product

from planner.analysis.supply import supply_of
from planner.automata.network import NONE, Flows, Mode, Network, Step
from planner.exact.freedom import Freedoms
from planner.exact.kernel.layout import (
    FIXED,
    MOST_ARCS_OF_A_MOVE,
    MOST_MOVES,
    Arc,
    Gap,
    Group,
    Move,
    Source,
)
from planner.exact.run_limits import RunLimits
from planner.exact.slots import CannotSearchError, Slots
from planner.model.calendar import Span
from planner.model.quantities import FOREVER, Ticks


class Net:
    def __init__(self, network: Network, limits: RunLimits) -> None:
        self.network, self._structure = network, network.structure
        self._limits, self._supply = limits, supply_of(self._structure)
        self._tasks = [task for task in self._supply.sequence if limits.useful[task]]
        self._freedoms = Freedoms(network, self._tasks)
        self.arcs: list[Arc] = []
        self.slots = Slots(network, limits, self.arcs)
        self.moves: list[Move] = []
        self.steps: list[Step] = []
        """What each move is in a trace."""
        self.gaps: list[Gap] = []
        self.changeovers: list[Ticks] = []
        self.sources: list[Source] = []
        self.groups: list[Group] = []
        self._source_of: dict[int, int] = {}
        self._changeovers_at: dict[tuple[int, int], int] = {}
        self._gaps_at: dict[tuple[tuple[int, ...], Ticks], tuple[int, int]] = {}

    def build(self) -> Iterator[None]:
        """Yields after each small piece of work."""
        yield from self._add_sources()
        for task in self._tasks:
            for index in self._structure.tasks[task].modes:
                for places in product(*self._structure.modes[index].empties):
                    self._add_run(index, places)
                    yield
        for order, before in self._freedoms.order_before.items():
            self._add_completion(order, before)
            yield

    def _add_arcs(self, takes: Iterable[Arc], gives: Iterable[Arc]) -> tuple[int, int, int]:
        takes, gives = list(takes), list(gives)
        first = len(self.arcs)
        self.arcs += takes + gives
        return first, first + len(takes), len(self.arcs)

    def _flows(self, flows: Flows) -> list[Arc]:
        return [Arc(self.slots.stock(stock), amount) for stock, amount in flows]

    def _add_sources(self) -> Iterator[None]:
        kept: dict[int, int] = {}
        for index, source in enumerate(self._supply.sources):
            if not any(self._limits.useful[task] for task in source.tasks):
                continue
            kept[index], gives = len(self.sources), self._flows(source.gives)
            self._source_of.update(dict.fromkeys(source.tasks, kept[index]))
            for gift in gives:
                row = self.slots.rows[gift.slot]
                self.slots.rows[gift.slot] = row._replace(source=kept[index], per_run=gift.amount)
            arcs = self._add_arcs(self._flows(source.takes), gives)
            self.sources.append(Source(*arcs, source.duration, source.price, len(source.units)))
            yield
        for group in self._supply.groups:
            if members := [Arc(kept[index], n) for index, n in group.members if index in kept]:
                units = [Arc(self.slots.unit(unit), 1) for unit in group.units]
                self.groups.append(Group(*self._add_arcs(members, units), group.size))
                yield

    def _add_move(self, move: Move, step: Step) -> None:
        if len(self.moves) == MOST_MOVES or move.end_give - move.first_give > MOST_ARCS_OF_A_MOVE:
            raise CannotSearchError("the plant is too large for a proof")
        self.moves.append(move)
        self.steps.append(step)

    def _add_completion(self, index: int, before: int) -> None:
        order, slot = self.network.orders[index], self.slots.order(index)
        arcs = self._add_arcs([Arc(slot, 1), *self._flows(order.takes)], ())
        after = NONE if before == NONE else self.slots.order(before)
        move = Move(
            *arcs, order.not_before, self._freedoms.of_order(order), order=slot, after=after
        )
        self._add_move(move, Step(0, 0, self.network.first_completion + index))

    def _add_run(self, index: int, places: tuple[int, ...]) -> None:
        mode = self._structure.modes[index]
        units, task = {mode.unit: 1, **dict(mode.uses)}, mode.task
        emptied = {self._structure.places[place].unit for place in places}
        first_gap, end_gap = self._gaps(tuple(units), mode.duration)
        if (
            len(emptied) < len(places)
            or first_gap == NONE
            or any(count > self.network.units[unit].available for unit, count in units.items())
        ):
            return
        takes = [Arc(self.slots.place(place), 1) for place in places] + self._flows(mode.takes)
        if (useful := self._limits.useful[task]) < self._limits.possible[task]:
            takes.append(Arc(self.slots.counter(("runs left", task), useful), 1))
        takes += [Arc(self.slots.unit(u), count) for u, count in units.items() if u not in emptied]
        source = self._source_of.get(task, NONE)
        only_route = any(self._supply.makers[stock] == [task] for stock, _ in mode.gives)
        move = Move(
            *self._add_arcs(takes, self._gifts(mode, units, emptied)),
            not_before=mode.not_before,
            freedom=self._freedoms.of_task(task) if only_route else FIXED,
            duration=mode.duration,
            price=mode.price,
            source=source,
            unit=self.slots.unit(mode.unit),
            first_gap=first_gap,
            end_gap=end_gap,
        )
        if mode.family != NONE and self._structure.units[mode.unit].changeover_times:
            move = self._with_changeover(move, mode, continues=mode.unit in emptied)
        self._add_move(move, Step(0, mode.duration, index, places))

    def _gifts(self, mode: Mode, units: dict[int, int], emptied: set[int]) -> Iterator[Arc]:
        for index, amount in mode.gives:
            stock, room = self._structure.stocks[index], FOREVER
            if stock.capacity is not None:
                room = stock.capacity - self.network.reserved.get(index, 0) - amount
                room += dict(mode.takes).get(index, 0)
            delay = mode.duration + stock.min_wait
            yield Arc(self.slots.stock(index), amount, 0 if stock.in_units else delay, room)
            if stock.in_units:
                yield Arc(self.slots.place(mode.fills), 1, delay)
        for unit in sorted({*units, *emptied}):
            if unit != mode.unit or mode.fills == NONE:
                slot, busy = self.slots.unit(unit), mode.duration if unit in units else 0
                yield Arc(slot, units.get(unit, 1), busy + self.slots.rows[slot].lag)

    def _with_changeover(self, move: Move, mode: Mode, *, continues: bool) -> Move:
        """A unit's residue is 0 until its first run with a family, then that family's rank."""
        unit, start = self._structure.units[mode.unit], self.network.units[mode.unit]
        families = list(dict.fromkeys(self._structure.modes[a].family for a in unit.modes))
        residue = self.slots.counter(("residue", mode.unit), 0)
        move = move._replace(residue=residue, family=1 + families.index(mode.family))
        if continues:
            return move
        if (key := (mode.unit, mode.family)) not in self._changeovers_at:
            self._changeovers_at[key] = len(self.changeovers)
            first = NONE if start.cleaned and start.family == mode.family else start.family
            self.changeovers += [
                unit.changeover_times.get((f, key[1]), 0) for f in (first, *families)
            ]
        first_uptime, end_uptime = self._gaps((mode.unit,), 0)
        return move._replace(
            changeovers=self._changeovers_at[key], first_uptime=first_uptime, end_uptime=end_uptime
        )

    def _gaps(self, units: tuple[int, ...], duration: Ticks) -> tuple[int, int]:
        """Where the gaps for a run on these units stand in the table; NONE if it never fits."""
        if (key := (units, duration)) not in self._gaps_at:
            downtime = sorted(span for unit in units for span in self.network.units[unit].downtime)
            first = len(self.gaps)
            self.gaps += _start_times(downtime, self.network.now, duration) if downtime else ()
            fits = first < len(self.gaps) or not downtime
            self._gaps_at[key] = (first, len(self.gaps)) if fits else (NONE, NONE)
        return self._gaps_at[key]


def _start_times(downtime: list[Span], earliest: Ticks, duration: Ticks) -> Iterator[Gap]:
    for span in downtime:
        if earliest + duration <= span.start:
            yield Gap(earliest, span.start - duration)
        earliest = max(earliest, span.end)
    if earliest < FOREVER:
        yield Gap(earliest, FOREVER)
