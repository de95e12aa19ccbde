"""A schedule as the public API gives it. Times are numbers in the plant's `time_unit`."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import Any, Literal

from pydantic import TypeAdapter

from batchreach.problems import Problem
from planner.analysis.supply_chains import SupplyChains
from planner.io.schedule_json import (
    Changeover,
    Completion,
    Entry,
    Operation,
    TimeNumbers,
    schedule_document,
)
from planner.model import schedule as planned
from planner.model.state import initial_state


@dataclass(frozen=True, kw_only=True)
class Schedule:
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    cost: int | float | None
    """None if there is no schedule; `reason` then says what stands in the way."""
    bound: int | float | None
    """No schedule costs less."""
    makespan: int | float | None
    origin: datetime = field(repr=False)
    """Time 0, in UTC."""
    trace: tuple[tuple[float, int | float], ...] = field(repr=False)
    """Seconds and cost of each improvement."""
    operations: tuple[Operation, ...] = field(repr=False)
    """In the order they start."""
    changeovers: tuple[Changeover, ...] = field(repr=False)
    orders: tuple[Completion, ...] = field(repr=False)
    reason: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The document that `batchreach solve --json` prints and `verify` reads."""
        document: Entry = _adapter().dump_python(self, mode="json", by_alias=True)
        document["origin"] = self.origin.isoformat()
        if not self.reason:
            del document["reason"]
        return document


def public_schedule(problem: Problem, schedule: planned.Schedule) -> Schedule:
    plant = problem.plant
    served = SupplyChains(plant, initial_state(plant), schedule).orders_served
    document = schedule_document(schedule, TimeNumbers(plant.time_unit), served)
    document |= {"origin": problem.frame.start, "reason": schedule.reason}
    return _adapter().validate_python(document)


@cache
def _adapter() -> TypeAdapter[Schedule]:
    return TypeAdapter(Schedule)
