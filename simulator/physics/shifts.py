"""When the plant file has each unit at work: its calendars and its downtime."""

from collections.abc import Collection, Iterator
from typing import Final

from planner.model.calendar import Span, Stretch
from planner.model.plant import Plant
from planner.model.quantities import FOREVER, Ticks

_MOST_CHANGES_IN_VAIN: Final = 10_000
"""Calendars that are not open together after so many changes are taken never to be."""


class Shifts:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.downtime = {name: list(unit.downtime) for name, unit in plant.units.items()}
        """A copy, since downtime can be withdrawn."""

    def count_at(self, name: str, time: Ticks) -> Stretch:
        unit, until = self.plant.units[name], FOREVER
        for span in self.downtime[name]:
            if span.start <= time < span.end:
                return Stretch(0, span.end)
            if span.start > time:
                until = min(until, span.start)
        count = 0 if unit.shifts else unit.count
        for calendar, staff in unit.shifts.items():
            is_open, change = self.plant.calendars[calendar].count_at(time)
            count, until = count + is_open * staff, min(until, change)
        return Stretch(count, until)

    def counts(self, name: str, start: Ticks, end: Ticks) -> Iterator[tuple[Ticks, Stretch]]:
        """At the start, and wherever the count may change before the end."""
        while start < end:
            stretch = self.count_at(name, start)
            yield start, stretch
            start = stretch.until

    def all_open(self, units: Collection[str], time: Ticks) -> tuple[bool, Ticks]:
        """Whether they are, and until when that holds at least."""
        stretches = [self.count_at(name, time) for name in units]
        closed = [until for count, until in stretches if not count]
        return not closed, max(closed) if closed else min(until for _, until in stretches)

    def open_spans(self, units: Collection[str], time: Ticks) -> Iterator[Span]:
        in_vain = 0
        while time < FOREVER and in_vain < _MOST_CHANGES_IN_VAIN:
            is_open, until = self.all_open(units, time)
            if is_open:
                yield Span(time, until)
            time, in_vain = until, 0 if is_open else in_vain + 1

    def end_with_pauses(self, units: Collection[str], start: Ticks, work: Ticks) -> Ticks:
        """`FOREVER` if the work never gets its time."""
        if work <= 0:
            return start
        for opens, closes in self.open_spans(units, start):
            if opens + work <= closes:
                return opens + work
            work -= closes - opens
        return FOREVER

    def open_time(self, units: Collection[str], start: Ticks, end: Ticks) -> Ticks:
        total = 0
        while start < end:
            is_open, until = self.all_open(units, start)
            total, start = total + is_open * (min(until, end) - start), until
        return total
