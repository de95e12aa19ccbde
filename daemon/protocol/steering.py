"""The answer to a request for a date, and a unit's work list."""

from datetime import datetime

from daemon.protocol.payload import Number, Payload, SparsePayload
from daemon.protocol.schedule import ScheduledOperation


class Delay(Payload):
    order: str
    by: Number
    """In `time_unit`, against the present plan."""


class Rush(Payload):
    completed_at: datetime
    delays: list[Delay]
    """The longest first."""


class Quote(SparsePayload):
    """When an order could be had, or else the `reason` why not."""

    id: str
    """That of the `quote_requested`."""
    completed_at: datetime | None = None
    """It makes no other order late, or later past its due date."""
    meets_due: bool | None = None
    """Whether that is in time for the `due` of the request."""
    rush: Rush | None = None
    """With this order first."""
    reason: str | None = None
    truncated: bool | None = None
    """It was too large for the broker, and has only the longest delays."""


class WorkList(Payload):
    """The next runs that take a unit, beginning with those under way."""

    version: int
    """Of the schedule in which the list last changed."""
    operations: list[ScheduledOperation]
    truncated: bool = False
    """It was too large for the broker, and has only what comes first."""
