"""Calendars as tables of steps, and how compiled code reads them.

A table spells out only the weeks around an exception or a change of the clocks, and only within
some years of a date that matters. So its size does not depend on how far away that date is.
"""

from collections.abc import Iterable
from datetime import timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from planner.automata.packing.tables import AS_LAST_WEEK, UNCHARTED, Record, Records
from planner.model.calendar import WEEK, Calendar
from planner.model.quantities import FOREVER, Ticks
from planner.runtime.compilation import subroutine

WEEKS_CHARTED = 160
"""Before and after each date."""


def steps_of(calendar: Calendar, now: Ticks, dates: Iterable[Ticks]) -> list[tuple[Ticks, int]]:
    """`dates` are those that work may have to wait for. Empty if the unit is always there."""
    if calendar.count_at(now - 1).available > calendar.count_at(now).available:
        now -= 1  # Work of no duration may stand at the very end of a shift.
    if not calendar.shifts:
        steps = calendar.steps(now, FOREVER) if calendar.outages else []
        return [] if steps == [(now, calendar.count)] else steps
    first = now // WEEK
    weeks = {date // WEEK for date in (*dates, *calendar.exceptions()) if date < FOREVER}
    eras = {week // WEEKS_CHARTED for week in (first, *weeks) if week >= first}
    return _weekly_steps(calendar, first, frozenset(eras))


@lru_cache(maxsize=64)
def _weekly_steps(calendar: Calendar, first: int, eras: frozenset[int]) -> list[tuple[Ticks, int]]:
    exceptional = {time // WEEK for time in calendar.exceptions()}
    charted = {era + near for era in eras for near in (-1, 0, 1)}
    steps: list[tuple[Ticks, int]] = []
    for era in sorted(era for era in charted if (era + 1) * WEEKS_CHARTED > first):
        weeks = range(max(first, era * WEEKS_CHARTED), (era + 1) * WEEKS_CHARTED)
        unusual, pattern = exceptional | _clock_changes(calendar, weeks), None
        for week in weeks:
            if pattern is None or week in unusual:
                own = calendar.steps(week * WEEK, (week + 1) * WEEK)
                steps += own
                pattern = None if week in unusual else own
            elif len(pattern) > 1 and steps[-1][1] != AS_LAST_WEEK:
                steps.append((week * WEEK, AS_LAST_WEEK))
        if era + 1 not in charted:
            steps.append((weeks.stop * WEEK, UNCHARTED))
    return steps


def _clock_changes(calendar: Calendar, weeks: range) -> set[int]:
    """The weeks in which the clocks change, and their neighbours, which a shift may reach into."""
    hours = calendar.shifts[0][0]
    zone = ZoneInfo(hours.timezone)
    starts = range(weeks.start - 1, weeks.stop + 2)
    offsets = [(hours.origin + timedelta(weeks=w)).astimezone(zone).utcoffset() for w in starts]
    changes = zip(starts, offsets, offsets[1:], strict=False)
    return {week + near for week, old, new in changes if old != new for near in (-1, 0, 1)}


@subroutine
def count_at(steps: Records, unit: Record, time: int) -> tuple[int, int, int]:
    """How many of the unit there are, and a span around the time in which that stays so."""
    if unit.first_step == unit.end_step:
        return int(unit.size), -FOREVER, FOREVER
    index = _step_at(steps, unit.first_step, unit.end_step, time)
    since = steps[index].at if index > unit.first_step else -FOREVER
    until = steps[index + 1].at if index + 1 < unit.end_step else FOREVER
    if steps[index].count == AS_LAST_WEEK:
        shift = ((time - since) // WEEK + 1) * WEEK
        index = _step_at(steps, unit.first_step, index, time - shift)
        since, until = steps[index].at + shift, min(until, steps[index + 1].at + shift)
    return steps[index].count, since, until


@subroutine
def _step_at(steps: Records, first: int, end: int, time: int) -> int:
    low, high = int(first), int(end)
    while high - low > 1:
        middle = (low + high) // 2
        if steps[middle].at <= time:
            low = middle
        else:
            high = middle
    return low
