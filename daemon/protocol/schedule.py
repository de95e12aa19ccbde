"""The published plan. `start`, `end` and the like are in `time_unit` from `origin`."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from daemon.protocol.payload import Number, Payload

Stage = Literal["planned", "commanded", "running"]


class ScheduledOperation(Payload):
    id: str
    """Stays the same from one version to the next."""
    task: str
    unit: str
    start: Number
    end: Number
    start_at: datetime
    end_at: datetime
    sources: dict[str, str] = Field(alias="from")
    """For each input that waits in a unit, the unit it is taken from."""
    stage: Stage


class ScheduledChangeover(Payload):
    id: str
    unit: str
    family: str | None
    """The family it cleans for."""
    before: str | None
    """The operation that it prepares."""
    start: Number
    end: Number
    start_at: datetime
    end_at: datetime
    stage: Stage


class ScheduledOrder(Payload):
    id: str
    completed: Number
    """When it is expected to complete."""
    completed_at: datetime


class BlockedOrder(Payload):
    order: str
    reason: str


class Cause(Payload):
    """What led to a version."""

    type: str
    """An event's type, or `start`, `timer`, `overdue`, `dispatch` or `refinement`."""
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
