"""When a unit can work: downtime, shifts and the sizes of pools, as one count over time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import groupby
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

from planner.model.quantities import FOREVER, TICKS_PER_SECOND, Ticks

DAY: Final = 86_400 * TICKS_PER_SECOND
WEEK: Final = 7 * DAY
_TICK = timedelta(microseconds=1)
_LONGEST_WAIT: Final = 54 * WEEK
"""A year has every kind of week, those with a change of the clocks too."""


class Span(NamedTuple):
    start: Ticks
    end: Ticks


class Outage(NamedTuple):
    start: Ticks
    end: Ticks
    """`FOREVER` while nobody knows."""
    away: int | None = None
    """How many of a pool are away. None is all."""


@dataclass(frozen=True, slots=True)
class OpeningHours:
    """An entry of the plant file's `calendars`."""

    origin: datetime
    """Time 0."""
    timezone: str
    week: tuple[Span, ...] = ()
    """On the wall clock, from Monday 00:00. A night shift may end after the week does."""
    closed: tuple[Span, ...] = ()
    extra: tuple[Span, ...] = ()

    def open_spans(self, start: Ticks, end: Ticks) -> list[Span]:
        """Within these times: sorted, and none touching the next."""
        changes = [(start, 0), *_changes([*self._shifts(start, end), *self.extra], 1)]
        # A closure outweighs any number of shifts that overlap.
        changes += _changes(self.closed, -len(changes))
        return _spans_with(1, _steps(changes, start, end, ceiling=1), end)

    def _shifts(self, start: Ticks, end: Ticks) -> Iterator[Span]:
        zero = self.origin.astimezone(UTC)
        local = (zero + (start - WEEK) * _TICK).astimezone(ZoneInfo(self.timezone))
        monday = local.replace(hour=0, minute=0, second=0, microsecond=0, fold=0)
        monday -= timedelta(days=monday.weekday())
        while self.week and (monday - zero) // _TICK < end:
            for shift in self.week:
                yield Span(*[_ticks_at(monday + offset * _TICK, zero) for offset in shift])
            monday += timedelta(weeks=1)


@dataclass(frozen=True, slots=True)
class Calendar:
    """How many of one unit there are at each time. At 0 the unit is down."""

    count: int
    shifts: tuple[tuple[OpeningHours, int], ...] = ()
    """If there are any, the counts of the open ones stand in place of `count`."""
    outages: tuple[Outage, ...] = ()

    def steps(self, start: Ticks, end: Ticks) -> list[tuple[Ticks, int]]:
        """The count at `start`, and each time before `end` at which it changes."""
        changes = [(start, 0 if self.shifts else self.count)]
        for hours, count in self.shifts:
            changes += _changes(hours.open_spans(start, end), count)
        for outage in self.outages:
            changes += _changes([outage], -(self.count if outage.away is None else outage.away))
        return _steps(changes, start, end, ceiling=self.count)

    def exceptions(self) -> list[Ticks]:
        """The times at which it departs from its weekly pattern, or returns to it."""
        spans = [span for hours, _ in self.shifts for span in (*hours.closed, *hours.extra)]
        spans += [Span(outage.start, outage.end) for outage in self.outages]
        return sorted({time for span in spans for time in span if time < FOREVER})


Needs = Sequence[tuple[Calendar, int]]
"""The calendars of all that a piece of work takes, each with how many it takes."""


def earliest_start(needs: Needs, after: Ticks, duration: Ticks, *, pausable: bool = False) -> Ticks:
    """When the work can start if nothing else is in its way; `FOREVER` if never."""
    for span in working_spans(needs, after):
        if pausable or span.end - span.start >= duration:
            return span.start
    return FOREVER


def end_of(needs: Needs, start: Ticks, duration: Ticks) -> Ticks:
    """When work that pauses while a unit is down has had its time; `FOREVER` if never."""
    if duration <= 0:
        return start
    for span in working_spans(needs, start):
        if span.end - span.start >= duration:
            return span.start + duration
        duration -= span.end - span.start
    return FOREVER


def working_spans(needs: Needs, after: Ticks) -> Iterator[Span]:
    """The spans in which all that is needed is there, until they can only repeat."""
    if not any(calendar.shifts for calendar, _ in needs):
        yield from _working_between(needs, after, FOREVER)
        return
    last = max([after, *(time for calendar, _ in needs for time in calendar.exceptions())])
    start, length = after, WEEK
    while start < last + _LONGEST_WAIT:
        end = start + length
        spans = _working_between(needs, start, end)
        if spans and spans[-1].end == end:
            if spans[-1].start == start and length > _LONGEST_WAIT and end > last + WEEK:
                yield Span(start, FOREVER)
                return
            end = spans.pop().start
        yield from spans
        start, length = end, length * 2


def _working_between(needs: Needs, start: Ticks, end: Ticks) -> list[Span]:
    changes = [(start, 1 - len(needs))]
    for calendar, needed in needs:
        changes += _changes(_spans_with(needed, calendar.steps(start, end), end), 1)
    return _spans_with(1, _steps(changes, start, end, ceiling=1), end)


def _spans_with(least: int, steps: list[tuple[Ticks, int]], end: Ticks) -> list[Span]:
    ends = [time for time, _ in steps[1:]] + [end]
    return [Span(time, to) for (time, count), to in zip(steps, ends, strict=True) if count >= least]


def _ticks_at(local: datetime, zero: datetime) -> Ticks:
    """An hour that the clocks skip takes no time. Of a repeated one, the first counts."""
    moment = local.astimezone(UTC)
    skipped = moment.astimezone(local.tzinfo).replace(tzinfo=None) - local.replace(tzinfo=None)
    while skipped and (moment - timedelta(minutes=1)).astimezone(local.tzinfo) > local:
        moment -= timedelta(minutes=1)
    return (moment - zero) // _TICK


def _changes(spans: Sequence[Span | Outage], by: int) -> list[tuple[Ticks, int]]:
    return [change for span in spans for change in ((span.start, by), (span.end, -by))]


def _steps(
    changes: list[tuple[Ticks, int]], start: Ticks, end: Ticks, ceiling: int
) -> list[tuple[Ticks, int]]:
    steps: list[tuple[Ticks, int]] = []
    total = 0
    for time, group in groupby(sorted(changes), key=lambda change: max(start, change[0])):
        if steps and time >= end:
            break
        total += sum(by for _, by in group)
        count = max(0, min(ceiling, total))
        if not steps or count != steps[-1][1]:
            steps.append((time, count))
    return steps
