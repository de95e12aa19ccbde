"""A schedule as the public API gives it. Times are numbers in the plant's `time_unit`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import Any, Literal

from batchreach.problems import Problem
from planner.model import schedule as planned
from planner.model.quantities import in_time_units, plain_number


@dataclass(frozen=True, kw_only=True)
class Operation:
    id: str
    task: str
    unit: str
    start: float
    end: float
    sources: Mapping[str, str] = field(default_factory=dict)
    """For each `storage: unit` input, the unit it is taken from. In JSON this is `from`."""


@dataclass(frozen=True, kw_only=True)
class Changeover:
    id: str
    unit: str
    start: float
    end: float
    family: str | None = None
    """The family it cleans for."""


@dataclass(frozen=True, kw_only=True)
class Completion:
    id: str
    """The order's id."""
    completed: float


@dataclass(frozen=True, kw_only=True)
class Schedule:
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    cost: float | None
    """None if there is no schedule; `reason` then says what stands in the way."""
    bound: float | None
    """No schedule costs less."""
    makespan: float | None
    trace: tuple[tuple[float, float], ...] = field(repr=False)
    """Seconds and cost of each improvement."""
    operations: tuple[Operation, ...] = field(repr=False)
    """In the order they start."""
    changeovers: tuple[Changeover, ...] = field(repr=False)
    orders: tuple[Completion, ...] = field(repr=False)
    origin: datetime = field(repr=False)
    """Time 0, in UTC."""
    reason: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The document that `batchreach solve --json` prints and `verify` reads."""
        document = {
            "status": self.status,
            "cost": self.cost,
            "bound": self.bound,
            "makespan": self.makespan,
            "origin": self.origin.isoformat(),
            "trace": [list(point) for point in self.trace],
            "operations": [_operation_entry(operation) for operation in self.operations],
            "changeovers": [dict(vars(changeover)) for changeover in self.changeovers],
            "orders": [dict(vars(completion)) for completion in self.orders],
        }
        return document | ({"reason": self.reason} if self.reason else {})


def public_schedule(problem: Problem, schedule: planned.Schedule) -> Schedule:
    time = partial(in_time_units, time_unit=problem.plant.time_unit)
    return Schedule(
        status=schedule.status.value,
        cost=None if schedule.cost is None else plain_number(schedule.cost),
        bound=None if schedule.bound is None else plain_number(schedule.bound),
        makespan=None if schedule.makespan is None else time(schedule.makespan),
        trace=tuple((round(seconds, 6), plain_number(cost)) for seconds, cost in schedule.trace),
        operations=tuple(
            Operation(
                id=run.id,
                task=run.task,
                unit=run.unit,
                start=time(run.start),
                end=time(run.end),
                sources=dict(run.sources),
            )
            for run in schedule.operations
        ),
        changeovers=tuple(
            Changeover(id=c.id, unit=c.unit, start=time(c.start), end=time(c.end), family=c.family)
            for c in schedule.changeovers
        ),
        orders=tuple(Completion(id=c.order, completed=time(c.at)) for c in schedule.completions),
        origin=problem.frame.start,
        reason=schedule.reason,
    )


def _operation_entry(operation: Operation) -> dict[str, Any]:
    entry = dict(vars(operation))
    entry["from"] = dict(entry.pop("sources"))
    return entry
