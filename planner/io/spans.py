"""Spans of time: `90`, `90min`, `1h30m`, `PT45M`, `1:30:00`."""

import re
from datetime import timedelta
from decimal import Decimal

from planner.io import limits
from planner.io.errors import InputError, shown, unknown_name
from planner.io.values import is_number, parse_number
from planner.model.quantities import TICKS_PER_SECOND, Ticks

_MINUTE = 60 * TICKS_PER_SECOND
_HOUR = 60 * _MINUTE
_DAY = 24 * _HOUR
YEAR = 365 * _DAY + 6 * _HOUR
LONGEST_SPAN = limits.SPAN_YEARS * YEAR

_UNITS = {
    name: ticks
    for names, ticks in [
        ("us \u00b5s", 1),
        ("ms msec millisecond milliseconds", 1000),
        ("s sec secs second seconds", TICKS_PER_SECOND),
        ("min m mins minute minutes", _MINUTE),
        ("h hr hrs hour hours", _HOUR),
        ("d day days", _DAY),
        ("w week weeks", 7 * _DAY),
    ]
    for name in names.split()
}
_FIGURE = r"(?:\d{1,20}(?:[.,]\d{1,20})?|\.\d{1,20})"
_PART = re.compile(rf"({_FIGURE})\s*([^\W\d_]+)")
_PARTS = re.compile(rf"(?:{_PART.pattern}\s*){{1,7}}")
_ISO = re.compile(rf"p(?=.)(?:{_FIGURE}w)?(?:{_FIGURE}d)?(?:t(?:{_FIGURE}[hms]){{1,3}})?")
CLOCK_FACE = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?")


def parse_span(value: object, time_unit: Ticks) -> Ticks:
    """A span that is not negative, to the microsecond. A bare number counts in `time_unit`."""
    if type(value) is int and 0 <= value * time_unit <= LONGEST_SPAN:
        return value * time_unit  # Most are, and decimals are slow.
    if isinstance(value, timedelta):
        ticks = Decimal(value // timedelta(microseconds=1))
    elif is_number(value):
        ticks = parse_number(value) * time_unit
    elif isinstance(value, str):
        text = value.strip().lower()
        sign = -1 if text.startswith("-") else 1
        ticks = sign * _ticks_in_text(text.lstrip("+-"), value, time_unit)
    else:
        raise _not_a_span(value)
    if ticks < 0:
        raise InputError(f"must not be negative, but is {shown(value)}")
    if ticks > LONGEST_SPAN:
        raise InputError(f"{shown(value)} is longer than the limit of {limits.SPAN_YEARS} years")
    return round(ticks)


def parse_time_unit(value: object) -> Ticks:
    """What a bare number of time means: `1min`, or just `min`."""
    if is_number(value):
        raise InputError(f"{shown(value)} needs a unit, as in 1s, 1min or 1h")
    bare_unit = isinstance(value, str) and value.strip().lower() in _UNITS
    ticks = parse_span(f"1{value}" if bare_unit else value, TICKS_PER_SECOND)
    if not ticks:
        raise InputError("must be at least one microsecond")
    return ticks


def span_text(ticks: Ticks) -> str:
    """A span in the largest unit that divides it, such as `90min`."""
    name = next(name for name in ("h", "min", "s", "ms", "us") if ticks % _UNITS[name] == 0)
    return f"{ticks // _UNITS[name]}{name}"


def _ticks_in_text(text: str, written: str, time_unit: Ticks) -> Decimal:
    if clock := CLOCK_FACE.fullmatch(text):
        first, second, seconds = clock.groups()
        if seconds is None and time_unit < _MINUTE:
            spelled = f"{first}h{second}m or {first}m{second}s"
            raise InputError(f"{shown(written)} is ambiguous: write {spelled}")
        return int(first) * _HOUR + int(second) * _MINUTE + Decimal(seconds or 0) * _UNITS["s"]
    if _ISO.fullmatch(text):
        text = text[1:].replace("t", "")
    if not _PARTS.fullmatch(text):
        raise _not_a_span(written)
    ticks = Decimal(0)
    for figure, unit in _PART.findall(text):
        if unit not in _UNITS:
            raise InputError(unknown_name("unit of time", unit, ["ms", "s", "min", "h", "d", "w"]))
        ticks += parse_number(figure) * _UNITS[unit]
    return ticks


def _not_a_span(value: object) -> InputError:
    return InputError(f"must be a span of time such as 90, 90min or PT45M, not {shown(value)}")
