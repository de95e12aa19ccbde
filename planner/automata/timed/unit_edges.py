"""The automaton of a unit: a location for each run and each cleaning, with its start and finish."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Final, NamedTuple

from planner.automata.network import NONE, Mode
from planner.automata.timed.automaton import Automaton, Choice, Edge, Label, Location, Price
from planner.automata.timed.shared import Shared, Start
from planner.automata.timed.terms import (
    CLOCK,
    NOW,
    RESET,
    SIZE,
    Condition,
    Constant,
    Formula,
    OneOf,
    Term,
    Update,
    Variable,
    amount,
    number,
    ticks,
)
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER, in_time_units

_IDLE: Final = "idle"
_NO_FAMILY: Final = number(NONE, "none")
_ZERO: Final = number(0)
_ONE: Final = number(1)


class _Part(NamedTuple):
    """What one rule adds to a start edge."""

    guards: list[Condition]
    updates: list[Update]
    price: float = 0.0


def unit(shared: Shared, index: int) -> Automaton | None:
    """A pool is a copy for each of its members, or a mere integer if nothing runs on it."""
    own = shared.structure.units[index]
    if own.size > 1 and not own.modes:
        return None
    builder = _Builder(shared, index)
    for mode in own.modes:
        for start in shared.starts[mode]:
            builder.add_run(shared.structure.modes[mode], start)
    builder.add_cleanings()
    return Automaton(f"unit {own.name}", list(builder.locations.values()), builder.edges, own.size)


class _Builder:
    def __init__(self, shared: Shared, index: int) -> None:
        self.shared, self.structure, self.index = shared, shared.structure, index
        self.unit, self.modes = self.structure.units[index], shared.network.modes
        self.locations = {_IDLE: Location(_IDLE, is_final=True)}
        self.edges: list[Edge] = []
        first = shared.network.units[index].family
        self.family = Variable(self.unit.name, "family", self._family(first))
        self.runs = shared.of_unit(index, "runs")
        self.families = sorted({self.modes[mode].family for mode in self.unit.modes} - {NONE})
        self.befores = sorted({first, *self.families})

    def add_run(self, mode: Mode, start: Start) -> None:
        shared, sizing = self.shared, mode.sizing
        name = f"running {self.structure.tasks[mode.task].name}"
        if start.transfer:
            name += f" with a transfer of {in_time_units(start.transfer, self.structure.time_unit)}"
        duration: Term = ticks(mode.duration + start.transfer)
        if sizing and sizing.duration:
            duration += Formula(ticks(sizing.duration), "*", SIZE)
        takes, gives = [shared.flows(flows, bool(sizing)) for flows in (mode.takes, mode.gives)]
        claims = {stock: given for stock, given in gives.items() if shared.claims_room(stock)}
        sources = [self.structure.places[place] for place in start.places]
        pauses = mode.pausable and duration != ticks(0)
        taking, freeing = self._occupy(mode, pauses, {place.unit for place in sources})
        guards = [*taking.guards, *shared.can_take(takes)]
        guards += dict.fromkeys([g for stock in claims for g in shared.fits(stock, takes, claims)])
        guards += [shared.batch(p.unit).equals(takes[p.stock]) for p in sources if not p.quantity]
        guards += [NOW.at_least(ticks(mode.not_before))] if mode.not_before else []
        updates = [RESET, *taking.updates, *shared.take(takes)]
        updates += [shared.of_stock(stock, "coming").gains(n) for stock, n in claims.items()]
        updates += [self._clean_for(u).becomes(_NO_FAMILY) for u in self._cleanable(mode)]
        choice, by_size = None, []
        if sizing:
            step = amount(sizing.step) if sizing.on_grid else None
            choice = Choice(SIZE, amount(sizing.least), amount(sizing.most), step)
            by_size = [Price(sizing.price / AMOUNT_PER_UNIT, SIZE)] if sizing.price else []
        for way in self._ways_to_be_clean(mode, any(p.unit == self.index for p in sources)):
            prices = [*_prices(mode.price + way.price), *by_size]
            whole = (guards + way.guards, updates + way.updates, prices, choice)
            self.edges.append(Edge(_IDLE, name, start.label, *whole))
        freeing += [*shared.give(gives), *shared.after_work]
        freeing += [shared.of_stock(stock, "coming").loses(n) for stock, n in claims.items()]
        if mode.fills != NONE and not (filled := self.structure.places[mode.fills]).quantity:
            freeing.append(shared.batch(self.index).becomes(gives[filled.stock]))
        self._add_finish(name, mode, duration, shared.label("finish", mode), freeing)

    def add_cleanings(self) -> None:
        name = self.unit.name
        for after in self.families:
            family, ready = self.structure.families[after], self._clean_for(self.index)
            for cleaning, befores in self._changeovers_into(after).items():
                if cleaning != NONE and 0 < self.modes[cleaning].duration < FOREVER:
                    self._add_cleaning(
                        f"cleaning for {family} after {' or '.join(b.name for b in befores)}",
                        self.modes[cleaning],
                        ("cleaning", name, "for", family),
                        _Part([OneOf(self.family, befores)], [ready.becomes(self._family(after))]),
                    )
        if self.unit.wash != NONE and (wash := self.modes[self.unit.wash]).duration:
            self._add_cleaning(
                "washing", wash, ("washing", name), _Part([], [self.runs.becomes(_ZERO)])
            )

    def _add_cleaning(self, name: str, mode: Mode, label: Label, rule: _Part) -> None:
        taking, freeing = self._occupy(mode, pauses=False, emptied=())
        guards, updates = rule.guards + taking.guards, [RESET, *taking.updates]
        self.edges.append(
            Edge(_IDLE, name, ("begin", *label), guards, updates, _prices(mode.price))
        )
        self._add_finish(name, mode, ticks(mode.duration), ("end", *label), freeing + rule.updates)

    def _add_finish(
        self, name: str, mode: Mode, duration: Term, label: Label, updates: list[Update]
    ) -> None:
        if name not in self.locations:
            shared = self.shared
            units = dict(mode.needs if mode.pausable else ())
            up = [shared.present(u).at_least(_ONE) for u in units if shared.has_calendar(u)]
            self.locations[name] = Location(name, [CLOCK.at_most(duration)], clock_runs_if=up)
            guards = [CLOCK.equals(duration), *shared.before_the_end]
            self.edges.append(Edge(name, _IDLE, label, guards, updates))

    def _occupy(
        self, mode: Mode, pauses: bool, emptied: Collection[int]
    ) -> tuple[_Part, list[Update]]:
        """Taking the mode's units, and the updates that give them back."""
        shared, held = self.shared, []
        guards: list[Condition] = []
        for index, count in mode.needs:
            unit, has_calendar = self.structure.units[index], shared.has_calendar(index)
            present = shared.present(index) if has_calendar else number(unit.size)
            if unit.size > 1 or index in shared.used_units:
                guards.append((shared.of_unit(index, "busy") + number(count)).at_most(present))
                held.append((shared.of_unit(index, "busy"), number(count)))
            elif has_calendar:
                guards.append(present.at_least(_ONE))
            if has_calendar and pauses:
                guards.append(NOW.below(shared.closes(index)))
            elif has_calendar:
                held.append((shared.of_unit(index, "cannot_pause"), _ONE))
            if unit.places and index not in emptied:
                guards.append(shared.of_unit(index, "holds").equals(_ZERO))
        taking = _Part(guards, [variable.gains(count) for variable, count in held])
        return taking, [variable.loses(count) for variable, count in held]

    def _ways_to_be_clean(self, mode: Mode, continues: bool) -> Iterator[_Part]:
        if mode.family == NONE or not self.unit.needs_cleaning:
            yield _Part([], [])
            return
        ran = [self.family.becomes(self._family(mode.family))]
        if continues:
            yield _Part([], ran)
            return
        first_run = [] if self.unit.wash == NONE else [self.runs.becomes(_ONE)]
        changeovers = self._changeovers_into(mode.family)
        if any(c != NONE and 0 < self.modes[c].duration < FOREVER for c in changeovers):
            yield _Part(
                [self._clean_for(self.index).equals(self._family(mode.family))], ran + first_run
            )
        for cleaning, befores in changeovers.items():
            if cleaning == NONE or not self.modes[cleaning].duration:
                price = 0.0 if cleaning == NONE else self.modes[cleaning].price
                for wash in self._ways_to_be_washed():
                    guards = [OneOf(self.family, befores), *wash.guards]
                    yield _Part(guards, ran + wash.updates, price + wash.price)

    def _ways_to_be_washed(self) -> Iterator[_Part]:
        if self.unit.wash == NONE:
            yield _Part([], [])
            return
        every, wash = number(self.unit.wash_every), self.modes[self.unit.wash]
        yield _Part([self.runs.below(every)], [self.runs.gains(_ONE)])
        if not wash.duration:
            yield _Part([self.runs.at_least(every)], [self.runs.becomes(_ONE)], wash.price)

    def _changeovers_into(self, after: int) -> dict[int, tuple[Constant, ...]]:
        """By cleaning mode, or NONE: the families after which it is due."""
        befores: dict[int, tuple[Constant, ...]] = defaultdict(tuple)
        for before in self.befores:
            befores[self.unit.changeover(before, after)] += (self._family(before),)
        return befores

    def _cleanable(self, mode: Mode) -> list[int]:
        units = self.structure.units
        return [index for index, _ in mode.needs if units[index].needs_cleaning]

    def _clean_for(self, unit: int) -> Variable:
        return Variable(self.structure.units[unit].name, "clean_for", _NO_FAMILY)

    def _family(self, index: int) -> Constant:
        return _NO_FAMILY if index == NONE else number(index, self.structure.families[index])


def _prices(price: float) -> list[Price]:
    return [Price(price)] if price else []
