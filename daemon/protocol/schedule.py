"""The published plan. `start`, `end` and the like are in `time_unit` from `origin`."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from pydantic import Field

from daemon.protocol.payload import Number, Payload
from planner.io.schedule_json import Changeover, Completion, Operation


@dataclass(frozen=True, kw_only=True)
class _LiveWork:
    start_at: datetime
    end_at: datetime
    stage: Literal["planned", "commanded", "running"]


@dataclass(frozen=True, kw_only=True)
class ScheduledOperation(_LiveWork, Operation):
    """A run. Its `id` stays the same from one version to the next.

    `from` has the unit of each input that waits in one. Only a task with `sizes` has a `size`.
    """


@dataclass(frozen=True, kw_only=True)
class ScheduledChangeover(_LiveWork, Changeover):
    """A cleaning for `family`. Only the unit's periodic wash has `wash`."""

    before: str | None
    """The operation that it prepares."""


@dataclass(frozen=True, kw_only=True)
class ScheduledOrder(Completion):
    """When an order is expected to complete."""

    completed_at: datetime
    completed_p90: int | float | None = None
    """The time by which it is complete nine times in ten."""
    completed_p90_at: datetime | None = None
    on_time_chance: float | None = None
    """From 0 to 1, of meeting its `due`, or else its `deadline`. Null if it has neither."""


class BlockedOrder(Payload):
    order: str
    reason: str


class Cause(Payload):
    """What led to a version."""

    type: str
    """An event's type, or `start`, `timer`, `overdue`, `dispatch`, `pin_lifted` or `refinement`."""
    id: str | None = None
    """The event's id."""
    seq: int | None = None
    """The event's place in the journal."""
    events: int = 0
    """How many events the version answers. The one named is the weightiest."""


class Changes(Payload):
    """How work that has not started differs from the version before."""

    added: int = 0
    removed: int = 0
    moved: int = 0
    """Put on another unit, or at another place in its unit's sequence."""
    shifted: int = 0
    """Only earlier or later."""
    near: list[str] = Field(default=[])
    """The operations that were moved or removed although they were about to start."""


class SchedulePayload(Payload):
    """The plan for all unfinished work."""

    version: int
    """Rises, also across restarts."""
    as_of: int
    """The last `seq` that it includes."""
    time: datetime
    """The instant that it plans from."""
    origin: datetime
    """Time 0."""
    speed: Number
    time_unit_seconds: Number
    dispatch: bool
    """Whether the daemon sends commands, or only advises."""
    truncated: bool = False
    """It was too large for the broker, and has only what comes first. HTTP has the whole."""
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    cost: Number | None
    bound: Number | None
    makespan: Number | None
    trace: list[tuple[float, Number]]
    """Seconds and cost of each improvement."""
    operations: list[ScheduledOperation]
    """In the order they start."""
    changeovers: list[ScheduledChangeover]
    orders: list[ScheduledOrder]
    blocked: list[BlockedOrder]
    cause: Cause
    changes: Changes
