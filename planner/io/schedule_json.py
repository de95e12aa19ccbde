"""A schedule as JSON, with times in the plant's `time_unit`.

A new field is declared in its record here, and filled in below. The Python API hands out these
records, and the daemon's payload extends them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from operator import not_
from typing import Annotated, Any

from pydantic import Field

from planner.model import schedule as planned
from planner.model.quantities import Ticks, as_quantity, in_time_units, plain_number

Entry = dict[str, Any]

_WHERE_IT_APPLIES = Field(exclude_if=not_)


@dataclass(frozen=True, kw_only=True)
class Operation:
    id: str
    task: str
    unit: str
    start: int | float
    end: int | float
    sources: Annotated[Mapping[str, str], Field(alias="from")] = field(default_factory=dict)
    """For each `storage: unit` input, the unit it is taken from. In JSON this is `from`."""
    size: Annotated[int | float | None, _WHERE_IT_APPLIES] = None
    """Only for a task with `sizes`."""
    serves: Annotated[tuple[str, ...], Field(alias="for")] = ()
    """The ids of the orders that its output reaches. In JSON this is `for`."""


@dataclass(frozen=True, kw_only=True)
class Changeover:
    id: str
    unit: str
    start: int | float
    end: int | float
    family: str | None = None
    """The family it cleans for."""
    wash: Annotated[bool, _WHERE_IT_APPLIES] = False
    """It is the unit's periodic wash. In JSON only where it is true."""


@dataclass(frozen=True, kw_only=True)
class Completion:
    id: str
    """The order's id."""
    completed: int | float


class TimeNumbers(dict[Ticks, int | float]):
    """Instants in `time_unit`, each worked out once. Its keys are all that have been asked for."""

    def __init__(self, time_unit: Ticks) -> None:
        self._time_unit = time_unit

    def __missing__(self, ticks: Ticks) -> int | float:
        number = self[ticks] = in_time_units(ticks, self._time_unit)
        return number


def schedule_document(
    schedule: planned.Schedule, times: TimeNumbers, served: Mapping[str, list[str]]
) -> Entry:
    """Its lists are in the schedule's order. `served` has the orders of each operation.

    The entries are plain dictionaries: validating records would take longer than the search
    for a large plan.
    """
    return {
        "status": schedule.status.value,
        "cost": None if schedule.cost is None else plain_number(schedule.cost),
        "bound": None if schedule.bound is None else plain_number(schedule.bound),
        "makespan": None if schedule.makespan is None else times[schedule.makespan],
        "trace": [[round(seconds, 6), plain_number(cost)] for seconds, cost in schedule.trace],
        "operations": [_operation(each, times, served[each.id]) for each in schedule.operations],
        "changeovers": [_changeover(each, times) for each in schedule.changeovers],
        "orders": [{"id": c.order, "completed": times[c.at]} for c in schedule.completions],
    }


def _operation(operation: planned.Operation, times: TimeNumbers, orders: list[str]) -> Entry:
    entry: Entry = {
        "id": operation.id,
        "task": operation.task,
        "unit": operation.unit,
        "start": times[operation.start],
        "end": times[operation.end],
        "from": dict(operation.sources) if operation.sources else {},
    }
    if operation.size:
        entry["size"] = as_quantity(operation.size)
    entry["for"] = orders
    return entry


def _changeover(changeover: planned.Changeover, times: TimeNumbers) -> Entry:
    entry = {
        "id": changeover.id,
        "unit": changeover.unit,
        "start": times[changeover.start],
        "end": times[changeover.end],
        "family": changeover.family,
    }
    if changeover.wash:
        entry["wash"] = True
    return entry
