"""Points in time: date-times, and their place on the plant's clock."""

import re
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from zoneinfo import ZoneInfo, available_timezones

from planner.io import limits
from planner.io.errors import InputError, shown, unknown_name
from planner.io.spans import CLOCK_FACE, LONGEST_SPAN, YEAR, parse_span
from planner.io.values import is_number, parse_name, parse_number
from planner.model.quantities import TICKS_PER_SECOND, Ticks

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_STARTS_WITH_DATE = re.compile(
    r"\d{1,4}[-/.]\w{1,9}[-/.]\d|\d{8}[Tt]"
    r"|(\d\d?\.? \w{3,9}\.?|\w{3,9}\.? \d\d?,?) \d{4}\b(?! ?[a-z])"
)
_BEFORE_OFFSET = re.compile(r"\s+(?=Z$|[-+]\d\d(:?\d\d)?$)")


def parse_timezone(value: object) -> ZoneInfo:
    name = parse_name(value)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(unknown_name("time zone", name, sorted(available_timezones()))) from None


def parse_date_time(value: object, zone: tzinfo = UTC, near: datetime | None = None) -> datetime:
    """ISO 8601, or epoch seconds or milliseconds, as a date-time in UTC.

    One without an offset is in `zone`. In the hour that a change of daylight saving time repeats
    or skips, the reading closest to `near` is taken; without `near` it is refused.
    """
    try:
        moment = _moment(value)
        return (moment if moment.tzinfo else _localised(moment, zone, near)).astimezone(UTC)
    except InputError:
        raise
    except (ValueError, OverflowError):
        example = "2030-01-31T14:00"
        raise InputError(f"must be a date-time such as {example}, not {shown(value)}") from None


@dataclass(frozen=True)
class TimeFrame:
    """All that it takes to turn a time, as it was written, into plant time."""

    time_unit: Ticks = TICKS_PER_SECOND
    zone: tzinfo = UTC
    start: datetime = field(default_factory=lambda: datetime.now(UTC))
    """Time 0 on the wall clock, with an offset."""
    speed: float = 1

    def span(self, value: object) -> Ticks:
        return parse_span(value, self.time_unit)

    def point(self, value: object) -> Ticks:
        """A span from time 0, or a date-time. Only a date-time can lie before time 0."""
        if self.is_date_time(value):
            return self.ticks_at(parse_date_time(value, self.zone))
        if isinstance(value, str) and CLOCK_FACE.fullmatch(value.strip()):
            advice = "write a span such as 1h30m, or a date with the time"
            raise InputError(f"{shown(value)} could be a span or a time of day: {advice}")
        if isinstance(value, str) and not any(map(str.isdigit, value)):
            forms = "a span of time such as 90min, or a date-time such as 2030-01-31 08:00"
            raise InputError(f"must be {forms}, not {shown(value)}")
        return self.span(value)

    def is_date_time(self, value: object) -> bool:
        """Whether a point is written as a date-time, or as an epoch too large to be a span."""
        if is_number(value):
            number = parse_number(value)
            return number * self.time_unit > LONGEST_SPAN and _epoch_seconds(number) is not None
        if isinstance(value, str):
            return bool(_STARTS_WITH_DATE.match(value.strip()))
        return isinstance(value, date)

    def ticks_at(self, moment: datetime) -> Ticks:
        on_the_wall = (moment.astimezone(UTC) - self.start) // _MICROSECOND
        ticks = round(on_the_wall * Decimal(self.speed))
        if abs(ticks) > limits.POINT_YEARS * YEAR:
            limit = f"{limits.POINT_YEARS:,} years of plant time"
            raise InputError(f"{moment.date()} is further from time 0 than the limit of {limit}")
        return ticks

    def moment_at(self, ticks: Ticks) -> datetime:
        on_the_wall = round(ticks / Decimal(self.speed)) * _MICROSECOND
        return (self.start.astimezone(UTC) + on_the_wall).astimezone(self.zone)


def _moment(value: object) -> datetime:
    if isinstance(value, datetime):
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    if is_number(value):
        if (seconds := _epoch_seconds(parse_number(value))) is None:
            raise ValueError
        return _EPOCH + round(seconds * TICKS_PER_SECOND) * _MICROSECOND
    if not isinstance(value, str):
        raise ValueError
    text = value.strip().upper().replace("UTC", "Z")
    return datetime.fromisoformat(_BEFORE_OFFSET.sub("", text[:100]))


def _epoch_seconds(number: Decimal) -> Decimal | None:
    """Between 2001 and 2286, seconds have 10 digits and milliseconds 13, so neither is a guess."""
    return next((s for s in (number, number / 1000) if 10**9 <= s < 10**10), None)


def _localised(moment: datetime, zone: tzinfo, near: datetime | None) -> datetime:
    first, second = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return first
    if near is not None:
        return min(first, second, key=lambda reading: abs(reading.astimezone(UTC) - near))
    fate = "occurs twice" if first.timestamp() < second.timestamp() else "does not exist"
    advice = f"write {first.isoformat()} or {second.isoformat()}"
    raise InputError(f"{moment} {fate} in {zone}, as the clocks change: {advice}")
