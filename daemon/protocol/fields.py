"""The kinds of value in an event, read as plants and people really write them."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Annotated, Any

from pydantic import (
    BeforeValidator,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
)

from daemon.protocol.limits import REMARK_LENGTH
from planner.io import InputError, TimeFrame, limits, parse_date_time, parse_quantity, shown
from planner.io.errors import printable
from planner.io.fields import Name, Price
from planner.io.values import parse_bounded
from planner.model.quantities import AMOUNT_PER_UNIT, Amount

__all__ = [
    "Arrival",
    "Count",
    "Due",
    "Moment",
    "Name",
    "Point",
    "Price",
    "Quantity",
    "Remark",
    "Yield",
]

_LARGEST_COUNT = (1 << 63) - 1
_EIGHT_DIGITS = re.compile(r"(\d{8})(?:\.0*)?", re.ASCII)
_NEAR_YEARS = 10


@dataclass(frozen=True, slots=True)
class Arrival:
    """What it takes to read the times in an event: the context of its validation."""

    frame: TimeFrame
    """Its `start` is the instant at which the event arrived."""
    skew: timedelta = timedelta()
    """What to add to the sender's clock."""

    def date_time(self, value: object) -> datetime:
        written = self._eight_digit_date(value) or value
        return parse_date_time(written, self.frame.zone, near=self.frame.start)

    def is_date_time(self, value: object) -> bool:
        return self._eight_digit_date(value) is not None or self.frame.is_date_time(value)

    def corrected(self, value: object) -> datetime:
        try:
            return self.date_time(value) + self.skew
        except OverflowError:
            raise InputError(f"{shown(value)} is too far from now") from None

    def after_span(self, value: object) -> datetime:
        try:
            return self.frame.moment_at(self.frame.point(value)).astimezone(UTC)
        except OverflowError:
            raise InputError(f"{shown(value)} is too far from now") from None

    def _eight_digit_date(self, value: object) -> date | None:
        """The date near today that the value spells, with its year first or last."""
        found = isinstance(value, str | int | float) and _EIGHT_DIGITS.fullmatch(str(value).strip())
        if not found:
            return None
        digits, dates = found[1], set()
        year_last = digits[4:] + digits[:4], digits[4:] + digits[2:4] + digits[:2]
        for reading in (digits, *year_last):
            with suppress(ValueError):
                dates.add(date.fromisoformat(reading))
        near = sorted(day for day in dates if abs(day.year - self.frame.start.year) <= _NEAR_YEARS)
        if len(near) > 1:
            raise InputError(f"{shown(value)} is ambiguous: write {near[0]} or {near[1]}")
        return near[0] if near else None


def amount_of(quantity: float) -> Amount:
    return round(quantity * AMOUNT_PER_UNIT)


def read_quantity(value: object) -> float:
    return parse_quantity(value) / AMOUNT_PER_UNIT


def _arrival(info: ValidationInfo) -> Arrival:
    return info.context if isinstance(info.context, Arrival) else Arrival(TimeFrame())


def _moment(value: object, info: ValidationInfo) -> datetime:
    return _arrival(info).corrected(value)


def _point(value: object, info: ValidationInfo) -> datetime:
    arrival = _arrival(info)
    return (arrival.corrected if arrival.is_date_time(value) else arrival.after_span)(value)


def _due(value: object, info: ValidationInfo) -> datetime:
    """A due date is agreed on, not read off the sender's clock, so skew does not apply."""
    arrival = _arrival(info)
    return (arrival.date_time if arrival.is_date_time(value) else arrival.after_span)(value)


def read_count(value: object) -> int:
    number = parse_bounded(value, _LARGEST_COUNT)
    if number != int(number):
        raise InputError(f"must be a whole number, not {shown(value)}")
    return int(number)


def _yield(value: object, validate: ValidatorFunctionWrapHandler) -> Any:
    """Left to the union, a bad number would be blamed for not being a mapping."""
    return validate(value) if isinstance(value, dict) else read_quantity(value)


def _remark(value: object) -> str:
    return printable(str(value)[:REMARK_LENGTH])[:REMARK_LENGTH]


def _time_schema(description: str) -> WithJsonSchema:
    schema: dict[str, Any] = {"type": ["string", "number"], "$comment": description}
    return WithJsonSchema(schema)


_DATE_TIME = "ISO 8601, or epoch seconds or milliseconds"
_POINT_SCHEMA = _time_schema(f"{_DATE_TIME}, or a span from now such as 90min")

Quantity = Annotated[
    float,
    BeforeValidator(read_quantity),
    WithJsonSchema({"type": "number", "minimum": 0, "maximum": limits.QUANTITY}),
]
Yield = Annotated[dict[Name, Quantity] | Quantity, WrapValidator(_yield)]
Count = Annotated[int, BeforeValidator(read_count)]
Remark = Annotated[str, BeforeValidator(_remark)]
Moment = Annotated[datetime, BeforeValidator(_moment), _time_schema(_DATE_TIME)]
Point = Annotated[datetime, BeforeValidator(_point), _POINT_SCHEMA]
Due = Annotated[datetime, BeforeValidator(_due), _POINT_SCHEMA]
