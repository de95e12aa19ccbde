"""Pydantic types for the values that only plant files have."""

from typing import Annotated, Literal, TypeVar

from pydantic import AfterValidator, BeforeValidator, Discriminator, Tag, WithJsonSchema

from planner.io import limits
from planner.io.date_times import TimeFrame
from planner.io.errors import InputError, shown
from planner.io.fields import ByName, Name, PositiveQuantity, Quantity, TimePoint, in_time_frame
from planner.io.plants.calendars import parse_days, parse_period, parse_shifts
from planner.io.values import is_number, parse_number, parse_quantity
from planner.model.calendar import Span
from planner.model.quantities import FOREVER, Amount, Ticks

UNLIMITED: Literal["unlimited"] = "unlimited"


def _quantity_or_unlimited(value: object) -> Amount | str:
    if isinstance(value, str) and value.strip().lower() == UNLIMITED:
        return UNLIMITED
    if not is_number(value):
        raise InputError(f"must be a number or 'unlimited', not {shown(value)}")
    return parse_quantity(value, exact=True)


def _time_or_never(frame: TimeFrame, value: object) -> Ticks:
    never = isinstance(value, str) and value.strip().lower() == "never"
    return FOREVER if never else frame.span(value)


def _signed_price(value: object) -> float:
    if abs(number := parse_number(value)) > limits.PRICE:
        raise InputError(f"{shown(value)} is beyond the limit of {limits.PRICE:,}")
    return float(number)


def _pair(example: str) -> BeforeValidator:
    def validate(value: object) -> object:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise InputError(f"must be a pair {example}")
        return value

    return BeforeValidator(validate)


def _days(text: str) -> str:
    parse_days(text)
    return text


_Short = TypeVar("_Short")
_Long = TypeVar("_Long")
ValueOrMapping = Annotated[
    Annotated[_Short, Tag("(value)")] | Annotated[_Long, Tag("(mapping)")],
    Discriminator(lambda value: "(mapping)" if isinstance(value, dict) else "(value)"),
]
"""Unlike a plain union, it reports only the mistakes of the form that was meant."""
OneOrByName = ValueOrMapping[_Short, ByName[_Short]]

StockLevel = Annotated[
    Amount | Literal["unlimited"],
    BeforeValidator(_quantity_or_unlimited),
    WithJsonSchema({"anyOf": [{"type": "number", "minimum": 0}, {"const": UNLIMITED}]}),
]
Downtime = Annotated[tuple[TimePoint, TimePoint], _pair("[from, to], as in downtime: [[60, 90]]")]
Sizes = Annotated[tuple[Quantity, PositiveQuantity], _pair("[least, most], as in [40, 100]")]
TimeOrNever = Annotated[
    Ticks,
    in_time_frame(_time_or_never),
    WithJsonSchema({"type": ["number", "string"], "minimum": 0, "examples": [15, "never"]}),
]
Shifts = Annotated[
    list[Span],
    BeforeValidator(parse_shifts),
    WithJsonSchema({"type": ["array", "string", "null"], "examples": [["06:00-14:00"]]}),
]
Period = Annotated[
    Span,
    in_time_frame(parse_period),
    WithJsonSchema({"type": ["string", "array"], "examples": ["2030-12-25"]}),
]


Days = Annotated[Name, AfterValidator(_days)]
SignedPrice = Annotated[float, BeforeValidator(_signed_price)]
