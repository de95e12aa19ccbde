"""The keys of a plant file. The descriptions here become the file's JSON Schema."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, ConfigDict, Field, WithJsonSchema

from planner.io.date_times import parse_timezone
from planner.io.errors import InputError, shown
from planner.io.fields import (
    ANY_CASE,
    ByName,
    Count,
    FileModel,
    ListOf,
    Name,
    PositiveQuantity,
    Price,
    Quantity,
    TimePoint,
    TimeSpan,
)
from planner.io.spans import parse_time_unit
from planner.io.values import is_number, parse_count, parse_quantity
from planner.model.plant import Storage
from planner.model.quantities import TICKS_PER_SECOND, Amount, Ticks

FORMAT = 1
UNLIMITED: Literal["unlimited"] = "unlimited"


def _quantity_or_unlimited(value: object) -> Amount | str:
    if isinstance(value, str) and value.strip().lower() == UNLIMITED:
        return UNLIMITED
    if not is_number(value):
        raise InputError(f"must be a number or 'unlimited', not {shown(value)}")
    return parse_quantity(value, exact=True)


def _pair(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError("must be a pair [from, to], as in downtime: [[60, 90]]")
    return value


_Stock = Annotated[
    Amount | Literal["unlimited"],
    BeforeValidator(_quantity_or_unlimited),
    WithJsonSchema({"anyOf": [{"type": "number", "minimum": 0}, {"const": UNLIMITED}]}),
]
_Downtime = Annotated[tuple[TimePoint, TimePoint], BeforeValidator(_pair)]


class UnitEntry(FileModel):
    count: Count = Field(1, description="Above 1 the unit is a pool, and appears only under uses.")
    changeovers: ByName[ByName[TimeSpan]] = Field(
        default_factory=dict, description="The cleaning time, by family before and family after."
    )
    downtime: ListOf[_Downtime] = Field(
        default_factory=list, description="Pairs [from, to] in which nothing runs on the unit."
    )


class MaterialEntry(FileModel):
    initial: _Stock = Field(0, description="The stock at time 0.")
    capacity: _Stock = Field(UNLIMITED, description="The most that can be in stock.")
    storage: Annotated[Storage, ANY_CASE] = Field(
        Storage.TANK, description="Where it waits: in a tank, or in the unit that made it."
    )
    min_wait: TimeSpan = Field(0, description="A lot is taken no sooner after it was made.")
    max_wait: TimeSpan | None = Field(None, description="A lot is taken no later than this.")


class TaskEntry(FileModel):
    durations: ByName[TimeSpan] = Field(description="The units it can run on, with its time.")
    uses: ByName[Count] = Field(
        default_factory=dict, description="Units and pools that are taken as well."
    )
    consumes: ByName[Quantity] = Field(
        default_factory=dict, description="What one run takes when it starts."
    )
    produces: ByName[Quantity] = Field(
        default_factory=dict, description="What one run gives when it ends."
    )
    family: Name | None = Field(None, description="The family for changeovers.")
    cost: Price = Field(0, description="The price of one run.")


class OrderEntry(FileModel):
    id: Name
    product: Name
    quantity: PositiveQuantity
    due: TimePoint | None = Field(None, description="A span from time 0, or a date-time.")
    weight: Price = Field(1, description="Multiplies the order's tardiness and completion costs.")


class ReceiptEntry(FileModel):
    material: Name
    quantity: Quantity
    at: TimePoint = Field(description="A span from time 0, or a date-time.")


class ObjectiveEntry(FileModel):
    makespan: Price = Field(1, description="Per time unit until the last end or completion.")
    tardiness: Price = Field(100, description="Per time unit that an order is late.")
    completion: Price = Field(0, description="Per time unit until an order is complete.")


class PlantHeader(FileModel):
    """The keys that decide how the times in the rest of the file are read."""

    model_config = ConfigDict(extra="ignore")

    format: Annotated[Literal[1], BeforeValidator(parse_count)] = 1
    time_unit: Annotated[
        Ticks, BeforeValidator(parse_time_unit), WithJsonSchema({"type": "string"})
    ] = Field(
        default_factory=lambda: TICKS_PER_SECOND,
        description="What a bare number of time means: 1s (the default), 1min, 1h.",
    )
    timezone: Annotated[str, BeforeValidator(lambda name: parse_timezone(name).key)] = Field(
        "UTC", description="The IANA time zone of date-times written without an offset."
    )


class PlantFile(PlantHeader):
    """A batch plant: its units, materials and tasks, and the orders to start with."""

    model_config = ConfigDict(extra="forbid", title="batchreach plant file")

    json_schema: str | None = Field(None, alias="$schema", description="For editors; not read.")
    name: Name | None = Field(None, description="Defaults to the file's stem.")
    units: ByName[UnitEntry]
    materials: ByName[MaterialEntry]
    tasks: ByName[TaskEntry]
    orders: ListOf[OrderEntry] = Field(default_factory=list)
    receipts: ListOf[ReceiptEntry] = Field(default_factory=list)
    objective: ObjectiveEntry = Field(default_factory=lambda: ObjectiveEntry.model_validate({}))
