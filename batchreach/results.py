"""A schedule as the public API gives it. Times are numbers in the plant's `time_unit`."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal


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
    reason: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The document that `batchreach solve --json` prints and `verify` reads."""
        document = asdict(self)
        for operation in document["operations"]:
            operation["from"] = operation.pop("sources")
        if self.reason is None:
            del document["reason"]
        lists = {key: list(value) for key, value in document.items() if isinstance(value, tuple)}
        return document | lists | {"trace": [list(point) for point in self.trace]}


def schedule_from(document: Mapping[str, Any]) -> Schedule:
    """The typed form of a schedule document that the planner wrote."""
    return Schedule(
        status=document["status"],
        cost=document["cost"],
        bound=document["bound"],
        makespan=document["makespan"],
        trace=tuple((seconds, cost) for seconds, cost in document["trace"]),
        operations=tuple(
            Operation(
                sources=entry["from"],
                **{key: entry[key] for key in ("id", "task", "unit", "start", "end")},
            )
            for entry in document["operations"]
        ),
        changeovers=tuple(Changeover(**entry) for entry in document["changeovers"]),
        orders=tuple(Completion(**entry) for entry in document["orders"]),
        reason=document.get("reason"),
    )
