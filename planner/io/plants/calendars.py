"""Calendars as people write them: `Mon-Fri`, `6:00-14:00`, `22:00-06:00`, holidays and overtime."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from planner.io.date_times import TimeFrame
from planner.io.errors import InputError, shown, unknown_name
from planner.model.calendar import DAY, Span
from planner.model.quantities import TICKS_PER_SECOND, Ticks

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_GROUPS = {
    "weekdays": "mon-fri",
    "weekend": "sat-sun",
    "weekends": "sat-sun",
    "daily": "mon-sun",
}
_UP_TO = re.compile(r"\s*(?:[-\u2010-\u2015\u2212\ufe58\ufe63\uff0d]+|\bto\b|\.\.)\s*")
_AND = re.compile(r"\s*(?:[,;&+/]|\band\b)\s*")
_CLOCK = re.compile(r"(\d\d?)(?:[:.h]?([0-5]\d)(?::([0-5]\d))?)?\s*(?:h|([ap])\.?m\.?)?")
_DATE_ALONE = re.compile(r"\d{4}-\d\d-\d\d")
_DAY_OFF = ("", "closed", "off")
_MINUTE = 60 * TICKS_PER_SECOND


def parse_days(text: str) -> list[int]:
    """`mon`, `Mon-Fri`, `fri-mon` or `mon, wed`, as days from Monday."""
    days: list[int] = []
    for part in _AND.split(text.strip().lower()):
        first, *others = map(_day, _UP_TO.split(_DAY_GROUPS.get(part, part)))
        if len(others) > 1:
            raise InputError(f"{shown(text)} is not a range of days: write mon-fri, or mon, wed")
        days += [(first + step) % 7 for step in range((max(others or [first]) - first) % 7 + 1)]
    return days


def parse_shifts(value: object) -> list[Span]:
    """One day's shifts, from its midnight. One that does not end after its start ends next day."""
    if value is None or value is False or str(value).strip().lower() in _DAY_OFF:
        return []
    if isinstance(value, str):
        value = _AND.split(value.strip().lower())
    if not isinstance(value, list | tuple) or (len(value) == 2 and all(map(_is_one_time, value))):
        value = [value]
    return [_shift(each) for each in value]


def week_of(shifts_by_days: Mapping[str, Sequence[Span]]) -> tuple[Span, ...]:
    """All shifts, from Monday 00:00. Those of a day that is named twice add up."""
    days = {text: parse_days(text) for text in shifts_by_days}
    open_days = {day: text for text in days if shifts_by_days[text] for day in days[text]}
    for text in days:
        if not shifts_by_days[text] and (both := open_days.keys() & days[text]):
            raise InputError(f"{shown(text)} has no shift, but {shown(open_days[min(both)])} has")
    week = {
        Span(day * DAY + shift.start, day * DAY + shift.end)
        for text, shifts in shifts_by_days.items()
        for day in days[text]
        for shift in shifts
    }
    return tuple(sorted(week))


def parse_period(frame: TimeFrame, value: object) -> Span:
    """A date, or `[from, to]`. A date without a time is that whole day, also as `to`."""
    frame = replace(frame, speed=1)  # Calendars run in plant time.
    if _date_alone(value):
        value = [value, value]
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"must be a date such as 2030-12-25, or [from, to], not {shown(value)}")
    span = Span(*_bounds(frame, value))
    if span.end <= span.start:
        raise InputError("must end after it starts")
    return span


def _bounds(frame: TimeFrame, pair: Sequence[object]) -> Iterator[Ticks]:
    for days_later, value in enumerate(pair):
        if (day := _date_alone(value)) is None:
            yield frame.point(value)
        else:
            yield frame.ticks_at(datetime.combine(day + timedelta(days_later), time(), frame.zone))


def _date_alone(value: object) -> date | None:
    if isinstance(value, str) and _DATE_ALONE.fullmatch(value.strip()):
        try:
            value = date.fromisoformat(value.strip())
        except ValueError:
            raise InputError(f"the date {shown(value)} does not exist") from None
    if not isinstance(value, date) or isinstance(value, datetime):
        return None
    return min(max(value, date(2, 1, 1)), date(9998, 1, 1))  # Leaves room for a day and a zone.


def _day(word: str) -> int:
    for number, name in enumerate(_DAYS):
        if len(word.removesuffix(".")) > 1 and name.startswith(word.removesuffix(".")):
            return number
    raise InputError(unknown_name("day", word, [name[:3] for name in _DAYS]))


def _is_one_time(value: object) -> bool:
    return isinstance(value, int | time) or bool(_CLOCK.fullmatch(str(value).strip().lower()))


def _shift(value: object) -> Span:
    ends = value
    if isinstance(value, str):
        ends = _UP_TO.split(value.strip().lower())
    elif isinstance(value, dict) and value.keys() == {"from", "to"}:
        ends = [value["from"], value["to"]]
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"must be a shift such as 06:00-14:00, not {shown(value)}")
    if all(type(end) is int and end >= 100 and end % 100 in (0, 30) for end in ends):
        cause = f"{ends[0]} to {ends[1]} could be hours or YAML's minutes"
        raise InputError(f"{cause}: write the shift as in '06:00-14:00'")
    start, end = map(_time_of_day, ends)
    return Span(start, end if end > start else end + DAY)


def _time_of_day(value: object) -> Ticks:
    if type(value) is int and 60 <= value <= 24 * 60:
        return value * _MINUTE  # A YAML 1.1 reader has made 1320 of a bare 22:00.
    if clock := _CLOCK.fullmatch(str(value).strip().lower()):
        hour, minute, second = (int(figure or 0) for figure in clock.groups()[:3])
        if half := clock[4]:
            hour = hour % 12 + 12 * (half == "p") if 1 <= hour <= 12 else 99
        ticks = (hour * 60 + minute) * _MINUTE + second * TICKS_PER_SECOND
        if ticks <= DAY:
            return ticks
    raise InputError(f"must be a time of day from 00:00 to 24:00, not {shown(value)}")
