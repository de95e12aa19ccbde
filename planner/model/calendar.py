"""When a unit can work: downtime, shifts and the sizes of pools, as one count over time."""

from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache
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


class Stretch(NamedTuple):
    available: int
    until: Ticks
    """That holds at least until then."""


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

    def count_at(self, time: Ticks) -> Stretch:
        """1 while it is open."""
        for span in self.closed:
            if span.start <= time < span.end:
                return Stretch(0, span.end)
        exceptions = (edge for span in (*self.closed, *self.extra) for edge in span if edge > time)
        until = min(exceptions, default=FOREVER)
        overtime = any(span.start <= time < span.end for span in self.extra)
        if overtime or not self.week:
            return Stretch(int(overtime), until)
        edges = _edges_in_week(self.origin, self.timezone, self.week, time // WEEK)
        passed = bisect_right(edges, time)
        return Stretch(passed % 2, min(until, edges[passed]))

    def open_spans(self, start: Ticks, end: Ticks) -> list[Span]:
        """Within these times: sorted, and none touching the next."""
        spans: list[Span] = []
        while start < end:
            is_open, until = self.count_at(start)
            if is_open:
                since = spans.pop().start if spans and spans[-1].end == start else start
                spans.append(Span(since, min(until, end)))
            start = until
        return spans


@dataclass(frozen=True, slots=True)
class Calendar:
    """How many of one unit there are at each time. At 0 the unit is down."""

    count: int
    shifts: tuple[tuple[OpeningHours, int], ...] = ()
    """If there are any, the counts of the open ones stand in place of `count`."""
    outages: tuple[Outage, ...] = ()

    @property
    def is_limited(self) -> bool:
        return bool(self.shifts or self.outages)

    def is_limited_after(self, time: Ticks) -> bool:
        return bool(self.shifts) or any(outage.end > time for outage in self.outages)

    def count_at(self, time: Ticks) -> Stretch:
        count, until = 0 if self.shifts else self.count, FOREVER
        for start, end, away in self.outages:
            if start > time:
                until = min(until, start)
            elif end > time:
                if away is None:
                    return Stretch(0, end)
                count, until = count - away, min(until, end)
        for hours, shift in self.shifts:
            is_open, change = hours.count_at(time)
            count, until = count + is_open * shift, min(until, change)
        return Stretch(max(0, count), until)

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
    if duration <= 0:  # It may also stand at the very end of a shift.
        return min(earliest_start(needs, after - 1, 1) + 1, earliest_start(needs, after, 1))
    start, search = after, _Search(needs, after, lead=duration + _LONGEST_WAIT)
    while start < FOREVER and (retry := _obstacle_end(needs, start, duration, pausable)) > start:
        start = search.go_on_from(retry)
    return start


def end_of(needs: Needs, start: Ticks, duration: Ticks) -> Ticks:
    """When work that pauses while a unit is down has had its time; `FOREVER` if never."""
    time, search = start, _Search(needs, start, lead=0)
    while duration > 0 and time < FOREVER:
        stretches = [calendar.count_at(time) for calendar, _ in needs]
        if down := [until for count, until in stretches if not count]:
            time = search.go_on_from(max(down))
        else:
            worked = min([duration, *(until - time for _, until in stretches)])
            time, duration = time + worked, duration - worked
            search.in_vain_since = time
    return time


def _obstacle_end(needs: Needs, start: Ticks, duration: Ticks, pausable: bool) -> Ticks:
    """`start` if the work fits there. A pool that is short, but not down, is no cause to pause."""
    end = end_of(needs, start, duration) if pausable else start + duration
    if end >= FOREVER:
        return FOREVER
    for calendar, needed in needs:
        time = start
        while time < (start + 1 if pausable and needed == 1 else end):
            count, until = calendar.count_at(time)
            if count < needed and not (pausable and count == 0 and time > start):
                return until
            time = until
    return start


class _Search:
    """Skips the weeks that can only repeat a year that was searched in vain."""

    def __init__(self, needs: Needs, since: Ticks, lead: Ticks) -> None:
        self.needs, self.in_vain_since, self.lead = needs, since, lead

    def go_on_from(self, time: Ticks) -> Ticks:
        since = self.in_vain_since
        if time < since + _LONGEST_WAIT:
            return time
        later = (at for calendar, _ in self.needs for at in calendar.exceptions() if at > since)
        if (exception := min(later, default=None)) is None:
            return FOREVER
        time = max(time, exception - self.lead)
        self.in_vain_since = time
        return time


@lru_cache(maxsize=4096)
def _edges_in_week(origin: datetime, zone: str, week: tuple[Span, ...], index: int) -> list[Ticks]:
    """The times at which it opens and closes in turn, and then the end of this week from time 0."""
    start, end = index * WEEK, (index + 1) * WEEK
    shifts = []
    with suppress(OverflowError):  # Nothing is open after the year 9999.
        zero = origin.astimezone(UTC)
        local = (zero + (start - 3 * DAY) * _TICK).astimezone(ZoneInfo(zone))
        monday = local.replace(hour=0, minute=0, second=0, microsecond=0, fold=0)
        monday -= timedelta(days=monday.weekday())
        while (monday - zero) // _TICK < end:
            for shift in week:
                shifts.append(Span(*[_ticks_at(monday + edge * _TICK, zero) for edge in shift]))
            monday += timedelta(weeks=1)
    steps = _steps([(start, 0), *_changes(shifts, 1)], start, end, ceiling=1)
    return [*(time for time, is_open in steps if is_open or time > start), end]


def _ticks_at(local: datetime, zero: datetime) -> Ticks:
    """An hour that the clocks skip takes no time. Of a repeated one, the first counts."""
    moment = local.astimezone(UTC)
    skipped = moment.astimezone(local.tzinfo).replace(tzinfo=None) - local.replace(tzinfo=None)
    while skipped and (moment - timedelta(seconds=1)).astimezone(local.tzinfo) > local:
        moment -= timedelta(seconds=1)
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
