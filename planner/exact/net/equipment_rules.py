"""What moves do to units: take them by their calendars, change them over and wash them."""

from collections.abc import Iterator, Mapping

from planner.automata.network import NONE, Mode, Network, Step
from planner.automata.packing.tables import Packing
from planner.exact.layout import JUST_WASHED, Arc, Move, Slot
from planner.exact.net.slots import Slots
from planner.exact.net.transition import Transition
from planner.model.quantities import FOREVER, Ticks


class EquipmentRules:
    """A cleaning that anything can stand in the way of is a move, placed anywhere in its gap.

    After a changeover the unit waits in a slot of its own, from which only that family takes it.
    """

    def __init__(self, network: Network, packing: Packing, slots: Slots) -> None:
        self._network, self._units = network, network.structure.units
        self._packing, self._slots = packing, slots
        self._changeovers: dict[tuple[int, int], list[int]] = {}
        self._cleaned: set[tuple[int, int]] = set()

    def on_units(
        self, transition: Transition, mode: Mode, sources: Mapping[int, Ticks]
    ) -> Transition | None:
        """`sources` are the units that it empties, with how long that takes. None if it cannot."""
        slots, units = self._slots, dict(mode.needs)
        if any(count > self._network.units[unit].available for unit, count in units.items()):
            return None
        gives = []
        for unit in sorted({*units, *sources} - ({mode.unit} if mode.fills != NONE else set())):
            delay = slots.rows[slots.unit(unit)].lag + sources.get(unit, 0)
            gives.append(Arc(slots.unit(unit), units.get(unit, 1), delay, from_end=unit in units))
        needs = {unit: Arc(slots.unit(unit), count) for unit, count in units.items()}
        calendars = self._packing.units
        return transition._replace(
            takes=transition.takes + tuple([needs[u] for u in needs if u not in sources]),
            gives=transition.gives + tuple(gives),
            needs=tuple([needs[unit] for unit in needs if calendars[unit]["end_step"]]),
        ).changed(unit=slots.unit(mode.unit))

    def between_downtimes(self, run: Transition) -> Iterator[Transition]:
        """A run of no duration also fits where one downtime ends as the next begins."""
        gaps = {
            need: self._meeting_points(need.slot) for need in run.needs if not run.move.duration
        }
        for at in sorted({at for times in gaps.values() for at in times}):
            needs = tuple([need for need in run.needs if at not in gaps[need]])
            yield run._replace(needs=needs).changed(
                not_before=max(at, run.move.not_before), not_after=at
            )

    def ways_to_start(self, run: Transition, mode: Mode, continues: bool) -> Iterator[Transition]:
        index, unit = mode.unit, self._units[mode.unit]
        if mode.family == NONE or not unit.needs_cleaning:
            yield run
            return
        run = self._into(run, index, mode.family)
        if continues:
            yield run.changed(changeovers=NONE)
            return
        if unit.wash != NONE:
            run = run.changed(wash_count=self._wash_count(index), most_count=unit.wash_every - 1)
        yield run
        if unit.wash != NONE and not (wash := self._network.modes[unit.wash]).duration:
            yield run._replace(steps=(Step(0, 0, unit.wash), *run.steps)).changed(
                price=run.move.price + wash.price,
                least_count=unit.wash_every,
                most_count=FOREVER,
                new_count=1,
            )
        if self._changeover_moves(index, mode.family):
            waiting = self._waiting_for(index, mode.family)
            takes = [a._replace(slot=waiting) if a.slot == run.move.unit else a for a in run.takes]
            yield run._replace(takes=tuple(takes)).changed(changeovers=NONE)

    def cleanings_for(self, mode: Mode) -> Iterator[Transition]:
        """Those that can come before a run in this mode, and that have not been given yet."""
        index, unit = mode.unit, self._units[mode.unit]
        if mode.family == NONE or not unit.needs_cleaning or (index, mode.family) in self._cleaned:
            return
        count = NONE if unit.wash == NONE else self._wash_count(index)
        if count != NONE and (index, NONE) not in self._cleaned:
            for wash in self._cleaning(unit.wash):
                yield wash.changed(wash_count=count, least_count=1, new_count=JUST_WASHED)
        self._cleaned |= {(index, NONE), (index, mode.family)}
        for cleaning in self._changeover_moves(index, mode.family):
            for move in self._cleaning(cleaning):
                waiting = self._waiting_for(index, mode.family)
                gives = [
                    a._replace(slot=waiting) if a.slot == move.move.unit else a for a in move.gives
                ]
                changeover = self._into(move._replace(gives=tuple(gives)), index, mode.family)
                yield changeover.changed(cleaning=cleaning, wash_count=count, new_count=0)

    def _meeting_points(self, slot: int) -> list[Ticks]:
        calendar = self._network.units[self._slots.rows[slot].unit].calendar
        if calendar.shifts or any(outage.away for outage in calendar.outages):
            return []
        starts = [outage.start for outage in calendar.outages]
        return [
            at
            for at in set(starts).intersection(outage.end for outage in calendar.outages)
            if not any(outage.start < at < outage.end for outage in calendar.outages)
        ]

    def _cleaning(self, index: int) -> list[Transition]:
        """Empty if it takes no time, or more of a unit than there is."""
        mode = self._network.modes[index]
        bare = Transition(Move(duration=mode.duration, price=mode.price), (Step(0, 0, index),))
        cleaning = self.on_units(bare, mode, {})
        return [cleaning] if cleaning and mode.duration else []

    def _changeover_moves(self, unit: int, family: int) -> list[int]:
        """The modes of those into the family that are moves of their own."""
        if (key := (unit, family)) not in self._changeovers:
            families, modes = self._packing.families, self._network.modes
            first = self._packing.units[unit]["first_changeover"] + family
            column = self._packing.changeovers[first : first + families * families + 1 : families]
            implied = self._slots.rows[self._slots.unit(unit)].lag
            listed = sorted(set(column.tolist()) - {NONE})
            self._changeovers[key] = [m for m in listed if implied < modes[m].duration < FOREVER]
        return self._changeovers[key]

    def _into(self, transition: Transition, index: int, family: int) -> Transition:
        slots = self._slots
        if not self._units[index].changeover_modes:
            return transition
        return transition.changed(
            residue=slots.counter(("residue", index), self._packing.families),
            family=family,
            changeovers=int(self._packing.units[index]["first_changeover"]) + family,
            longest_changeover=slots.rows[slots.unit(index)].lag,
        )

    def _waiting_for(self, unit: int, family: int) -> int:
        row = Slot(must_empty=True, holder=self._slots.unit(unit))
        return self._slots.counter(("cleaned", unit, family), 0, row)

    def _wash_count(self, unit: int) -> int:
        """A schedule does not end with a wash."""
        runs = min(self._network.units[unit].runs, self._units[unit].wash_every)
        return self._slots.counter(("runs", unit), runs, Slot(least=0))
