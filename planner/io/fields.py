"""Pydantic field types for the values that files and messages share."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from planner.io import limits
from planner.io.date_times import TimeFrame
from planner.io.values import parse_count, parse_name, parse_price, parse_quantity
from planner.model.quantities import Amount, Ticks

_Item = TypeVar("_Item")


class FileModel(BaseModel):
    """A mapping in a file that people write: a misspelt key is an error, an empty value is not."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _empty_means_default(cls, data: Any) -> Any:
        if data is None:
            return {}
        if not isinstance(data, dict) or None not in data.values():
            return data
        optional = {name for name, field in cls.model_fields.items() if not field.is_required()}
        return {key: v for key, v in data.items() if v is not None or key not in optional}


def in_time_frame(read: Callable[[TimeFrame, object], object]) -> BeforeValidator:
    def validate(value: object, info: ValidationInfo) -> object:
        if not isinstance(info.context, TimeFrame):
            raise TypeError("a model with times needs a TimeFrame as its validation context")
        return read(info.context, value)

    return BeforeValidator(validate)


def _number_up_to(most: int, kind: str = "number") -> WithJsonSchema:
    return WithJsonSchema({"type": kind, "minimum": 0, "maximum": most})


ANY_CASE = BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)
_TIME_SCHEMA = WithJsonSchema({"type": ["number", "string"], "minimum": 0})

Name = Annotated[str, BeforeValidator(parse_name), WithJsonSchema({"type": ["string", "number"]})]
Count = Annotated[int, BeforeValidator(parse_count), _number_up_to(limits.POOL_SIZE, "integer")]
Price = Annotated[float, BeforeValidator(parse_price), _number_up_to(limits.PRICE)]
Quantity = Annotated[
    Amount, BeforeValidator(partial(parse_quantity, exact=True)), _number_up_to(limits.QUANTITY)
]
PositiveQuantity = Annotated[
    Amount,
    BeforeValidator(partial(parse_quantity, exact=True, positive=True)),
    WithJsonSchema({"type": "number", "exclusiveMinimum": 0, "maximum": limits.QUANTITY}),
]
TimeSpan = Annotated[Ticks, in_time_frame(TimeFrame.span), _TIME_SCHEMA]
TimePoint = Annotated[Ticks, in_time_frame(TimeFrame.point), _TIME_SCHEMA]

# Only the first mistake is reported, and a million of them would fill the memory.
ListOf = Annotated[list[_Item], Field(fail_fast=True)]
ByName = Annotated[dict[Name, _Item], Field(fail_fast=True)]
