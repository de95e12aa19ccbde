"""The keys of a plant file. The descriptions here become the file's JSON Schema."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from planner.io.date_times import parse_timezone
from planner.io.errors import InputError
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
from planner.io.plants.calendars import week_of
from planner.io.plants.value_types import (
    UNLIMITED,
    Days,
    Downtime,
    OneOrByName,
    Period,
    Shifts,
    SignedPrice,
    Sizes,
    StockLevel,
    TimeOrNever,
    ValueOrMapping,
)
from planner.io.spans import parse_time_unit
from planner.io.values import parse_count
from planner.model.calendar import Span
from planner.model.plant import Room, Storage
from planner.model.quantities import TICKS_PER_SECOND, Ticks

FORMAT = 1


def _empty(description: str, kind: type = dict) -> Any:
    return Field(default_factory=kind, description=description)


class CalendarEntry(FileModel):
    week: dict[Days, Shifts] = _empty("The shifts by day, as in {mon-fri: ['06:00-14:00']}.")
    closed: ListOf[Period] = _empty("Dates or pairs [from, to]: holidays. They win.", list)
    extra: ListOf[Period] = _empty("Dates or pairs [from, to]: overtime.", list)

    @field_validator("week")
    @classmethod
    def _days_agree(cls, week: dict[str, list[Span]]) -> dict[str, list[Span]]:
        week_of(week)
        return week


class CleaningEntry(FileModel):
    time: TimeSpan
    cost: Price = 0
    uses: ByName[Count] = _empty("A crew or a cleaning set that is taken meanwhile.")


class WashEntry(CleaningEntry):
    every: Count = Field(ge=1, description="The most runs with a family between two cleanings.")


ChangeoverEntry = ValueOrMapping[TimeOrNever, CleaningEntry]


class UnitEntry(FileModel):
    count: OneOrByName[Count] = Field(
        1, description="Above 1 the unit is a pool. It may be given by calendar."
    )
    calendar: Name | None = Field(None, description="The unit is down while this is closed.")
    downtime: ListOf[Downtime] = _empty("Pairs [from, to] in which nothing runs on it.", list)
    changeovers: ByName[ByName[ChangeoverEntry]] = _empty(
        "The cleaning, by family before and family after."
    )
    default_changeover: ChangeoverEntry = Field(
        0, description="For pairs of different families that changeovers leaves out."
    )
    family: Name | None = Field(None, description="What it last ran, at time 0.")
    wash: WashEntry | None = Field(None, description="A cleaning after so many runs.")
    feeds: ListOf[Name] | None = Field(
        None, description="The units to which a batch can move from this one. By default, all."
    )

    @model_validator(mode="after")
    def _one_calendar(self) -> Self:
        if self.calendar and isinstance(self.count, dict):
            raise InputError("has a count by calendar, so it takes no calendar besides")
        return self


class StoreEntry(FileModel):
    capacity: PositiveQuantity = Field(description="Of the whole store, or of each tank.")
    tanks: Annotated[Count, Field(ge=1)] | None = Field(
        None, description="So many tanks, each with one material at a time."
    )


class MaterialEntry(FileModel):
    initial: StockLevel = Field(0, description="The stock at time 0.")
    capacity: StockLevel = Field(UNLIMITED, description="The most that can be in stock.")
    storage: Annotated[Storage, ANY_CASE] = Field(
        Storage.TANK, description="Where it waits: in a tank, or in the unit that made it."
    )
    store: Name | None = Field(None, description="The storage that it shares with others.")
    room: Annotated[Room, ANY_CASE] = Field(
        Room.AT_START, description="When a run's output needs its room."
    )
    min_wait: TimeSpan = Field(0, description="A lot is taken no sooner after it was made.")
    max_wait: TimeSpan | None = Field(None, description="A lot is taken no later than this.")
    shelf_life: TimeSpan | None = Field(None, description="An older lot is passed over.")
    transfer_time: TimeSpan = Field(0, description="To move a batch from one unit to another.")
    holding_cost: Price = Field(0, description="Per unit of quantity and time unit in stock.")
    price: SignedPrice = Field(
        0, description="The final stock times this is subtracted from the cost."
    )
    target_stock: Quantity = Field(0, description="At least this much is in stock at the end.")


class TaskEntry(FileModel):
    durations: ByName[TimeSpan] = Field(description="The units it can run on, with its time.")
    uses: ByName[Count] = _empty("Units and pools that are taken as well.")
    consumes: ByName[Quantity] = _empty("What one run takes when it starts.")
    produces: ByName[Quantity] = _empty("What one run gives when it ends.")
    family: Name | None = Field(None, description="The family for changeovers.")
    cost: OneOrByName[Price] = Field(0, description="The price of one run.")
    pausable: bool = Field(False, description="It pauses while one of its units is down.")
    sizes: OneOrByName[Sizes] | None = Field(
        None, description="[least, most]. Then consumes and produces are per unit of size."
    )
    size_step: PositiveQuantity | None = Field(None, description="Sizes are multiples of it.")
    duration_per_size: OneOrByName[TimeSpan] = Field(0, description="Added to the duration.")
    cost_per_size: OneOrByName[Price] = Field(0, description="Added to the cost.")


class OrderEntry(FileModel):
    id: Name
    product: Name
    quantity: PositiveQuantity
    due: TimePoint | None = Field(None, description="A span from time 0, or a date-time.")
    weight: Price = Field(1, description="Multiplies the order's tardiness and completion costs.")
    not_before: TimePoint | None = Field(None, description="It completes no sooner.")
    deadline: TimePoint | None = Field(None, description="It completes no later.")


class ReceiptEntry(FileModel):
    material: Name
    quantity: Quantity
    at: TimePoint = Field(description="A span from time 0, or a date-time.")


class ObjectiveEntry(FileModel):
    makespan: Price = Field(1, description="Per time unit until the last end or completion.")
    tardiness: Price = Field(100, description="Per time unit that an order is late.")
    completion: Price = Field(0, description="Per time unit until an order is complete.")
    horizon: TimePoint | None = Field(None, description="Everything ends by then.")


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
    start: Annotated[Any, WithJsonSchema({"type": "string"})] = Field(
        None, description="Time 0, as a date-time, unless --start gives another."
    )


class PlantFile(PlantHeader):
    """A batch plant: its units, materials and tasks, and the orders to start with."""

    model_config = ConfigDict(extra="forbid", title="batchreach plant file")

    json_schema: str | None = Field(None, alias="$schema", description="For editors; not read.")
    name: Name | None = Field(None, description="Defaults to the file's stem.")
    units: ByName[UnitEntry]
    materials: ByName[MaterialEntry]
    tasks: ByName[TaskEntry]
    calendars: ByName[CalendarEntry] = Field(default_factory=dict)
    stores: ByName[StoreEntry] = Field(default_factory=dict)
    orders: ListOf[OrderEntry] = Field(default_factory=list)
    receipts: ListOf[ReceiptEntry] = Field(default_factory=list)
    objective: ObjectiveEntry = Field(default_factory=lambda: ObjectiveEntry.model_validate({}))
