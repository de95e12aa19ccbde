"""The daemon's short messages: acknowledgements, notices and its status."""

from datetime import datetime
from enum import StrEnum
from typing import Literal

from pydantic import Field

from daemon.protocol.payload import Number, Payload, SparsePayload


class Ack(Payload):
    """The answer to an event, sent once the event is on disk."""

    id: str | None
    """The event's id, if it has one that can be read."""
    status: Literal["accepted", "duplicate", "rejected"]
    seq: int
    """Its place in the journal. For a duplicate, that of the first copy."""
    reason: str | None = None
    """Why it was rejected."""
    retry: bool = False
    """It was rejected only because too many events came at once, and should be sent again."""
    ignored: list[str] = Field(default=[])
    """The names of the fields, nested ones too, that the daemon made no use of."""


class NoticeType(StrEnum):
    ORDER_COMPLETED = "order_completed"
    ORDER_AT_RISK = "order_at_risk"
    ORDER_BLOCKED = "order_blocked"
    ORDER_RESUMED = "order_resumed"
    DEADLINE_MISSED = "deadline_missed"
    LOT_EXPIRED = "lot_expired"
    WAIT_AT_RISK = "wait_at_risk"
    WAIT_EXCEEDED = "wait_exceeded"
    BATCH_STRANDED = "batch_stranded"
    OPERATION_OVERDUE = "operation_overdue"
    OPERATION_FAILED = "operation_failed"
    OPERATION_REFUSED = "operation_refused"
    PIN_LIFTED = "pin_lifted"
    SHORT_YIELD = "short_yield"
    COMMAND_UNANSWERED = "command_unanswered"
    RECEIPT_OVERDUE = "receipt_overdue"
    UNIT_OVERDUE = "unit_overdue"
    SNAPSHOT_REQUESTED = "snapshot_requested"
    COUNT_IN_DOUBT = "count_in_doubt"
    STATE_CORRECTED = "state_corrected"
    CLOCK_SKEWED = "clock_skewed"


class Notice(SparsePayload):
    """Something that a person may want to know. It names only what it is about."""

    type: NoticeType
    time: datetime
    message: str
    """The same in plain English."""
    order: str | None = None
    product: str | None = None
    quantity: Number | None = None
    shipped: Number | None = None
    """The part of a completed order's `quantity` that `order_shipped` had taken before."""
    due: datetime | None = None
    weight: Number | None = None
    expected: datetime | None = None
    """When the order should complete, or when the run, receipt or repair should have ended."""
    operation: str | None = None
    task: str | None = None
    unit: str | None = None
    material: str | None = None
    deadline: datetime | None = None
    """The end of a wait limit or a shelf life, or an order's deadline."""
    source: str | None = None
    reason: str | None = None


class DaemonStatus(SparsePayload):
    """Whether the daemon is there. `offline` is also its last will."""

    state: Literal["online", "offline"]
    """`online` means subscribed and able to plan."""
    instance: str | None = None
    """Tells one daemon from another on the same prefix."""


class RivalProbe(Payload):
    """Asks a daemon that runs under the prefix to publish its status again."""


class SizeProbe(Payload):
    """The daemon sends it to itself, to find how large a message the broker passes on."""

    padding: str
