"""Read a schedule from a JSON document, whose times are in the plant's `time_unit`."""

from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, Field, ValidationInfo, field_validator

from planner.io import Document, InputError, parse_date_time, parse_number, parse_quantity, shown
from planner.io.fields import ANY_CASE, ByName, ListOf, Name
from planner.model.plant import Plant
from planner.model.quantities import FOREVER, Amount, Ticks
from planner.model.schedule import Changeover, Completion, Operation, Schedule, Status


def schedule_in(plant: Plant, document: Document) -> Schedule:
    """Read a schedule. Another tool's may leave out ids and totals, and add keys of its own."""
    stated = document.validate(_ScheduleEntry, context=plant)
    if not stated.model_fields_set & {"status", "operations", "orders"}:
        raise document.error([], "is not a schedule: it has no status, operations or orders")
    return Schedule(
        status=stated.status,
        cost=stated.cost,
        bound=stated.bound,
        makespan=stated.makespan,
        operations=tuple(
            Operation(
                o.id or f"#{number}", o.task, o.unit, o.start, o.end, o.sources or {}, size=o.size
            )
            for number, o in enumerate(stated.operations or (), start=1)
        ),
        changeovers=tuple(
            Changeover(c.id or f"#c{number}", c.unit, c.start, c.end, c.family, wash=bool(c.wash))
            for number, c in enumerate(stated.changeovers or (), start=1)
        ),
        completions=tuple(
            Completion(order.id, order.completed)
            for order in stated.orders or ()
            if order.completed is not None
        ),
        trace=tuple(stated.trace or ()),
        reason=stated.reason,
    )


def origin_in(document: Document) -> datetime | None:
    """Time 0 of a schedule, if it says."""
    return document.validate(_OriginEntry).origin


def _ticks(value: object, info: ValidationInfo) -> Ticks:
    assert isinstance(info.context, Plant)
    ticks = round(parse_number(value) * info.context.time_unit)
    if abs(ticks) >= FOREVER:
        raise InputError(f"{shown(value)} is too far from time 0")
    return ticks


_Time = Annotated[Ticks, BeforeValidator(_ticks)]
_Number = Annotated[float, BeforeValidator(parse_number)]


class _OriginEntry(BaseModel):
    origin: Annotated[datetime, BeforeValidator(lambda text: parse_date_time(text))] | None = None


class _WorkEntry(BaseModel):
    id: Name | None = None
    unit: Name
    start: _Time
    end: _Time


class _OperationEntry(_WorkEntry):
    task: Name
    sources: ByName[Name] | None = Field(None, alias="from")
    size: Amount | None = None

    @field_validator("size", mode="before")
    @classmethod
    def _only_with_sizes(cls, size: object, info: ValidationInfo) -> Amount | None:
        """For a fixed batch it is another tool's own key."""
        assert isinstance(info.context, Plant)
        task = info.context.tasks.get(info.data.get("task", ""))
        return parse_quantity(size) if task and task.sizes and size is not None else None


class _ChangeoverEntry(_WorkEntry):
    family: Name | None = None
    wash: bool | None = None


class _CompletionEntry(BaseModel):
    id: Name
    completed: _Time | None


class _ScheduleEntry(BaseModel):
    status: Annotated[Status, ANY_CASE] = Status.FEASIBLE
    cost: _Number | None = None
    bound: _Number | None = None
    makespan: _Time | None = None
    trace: ListOf[tuple[_Number, _Number]] | None = None
    reason: str | None = None
    operations: ListOf[_OperationEntry] | None = None
    changeovers: ListOf[_ChangeoverEntry] | None = None
    orders: ListOf[_CompletionEntry] | None = None
