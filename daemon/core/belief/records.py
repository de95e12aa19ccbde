"""The records that the belief is made of."""

from copy import copy
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, NamedTuple

from planner.model.plant import Order
from planner.model.quantities import Amount, Ticks


class Stamp(NamedTuple):
    """When something happened in the plant."""

    at: Ticks
    reported: bool = False
    """The plant said so. Otherwise it is the time of arrival, or inferred."""
    superseded: bool = False
    """Its source has since sent a snapshot, which includes it."""


@dataclass(slots=True, kw_only=True)
class Job:
    """A run, which has a `task`, or a changeover, which has a `family` or is a `wash`."""

    id: str
    unit: str
    task: str | None = None
    family: str | None = None
    sources: dict[str, str] = field(default_factory=dict)
    size: Amount | None = None
    """For a task with `sizes`."""
    wash: bool = False
    uses: dict[str, int] = field(default_factory=dict)
    """The crews and cleaning sets that a changeover takes."""

    def description(self) -> dict[str, Any]:
        """The fields that stay the same from its command to its end."""
        return {each.name: copy(getattr(self, each.name)) for each in fields(Job)}


class ImpliedStart(NamedTuple):
    """A scheduled job that an event shows to have started, although nobody reported that."""

    job: Job
    at: Ticks


@dataclass(slots=True, kw_only=True)
class Run(Job):
    started: Ticks
    anchor: Ticks
    work: Ticks
    """What was left to do at `anchor`. Outages since then put off the end."""
    start_inferred: bool = False
    """Its `operation_started` has not come."""
    overtime: bool = False
    """The plant works on it in closed time, so no calendar pauses it."""
    start_jitter: Ticks | None = None
    """How far `started` may be off. None unless it is the time of its `operation_started`."""
    work_by_file: bool = False
    """`work` is the plant file's figure, since the plant has named no end."""


@dataclass(slots=True, kw_only=True)
class Command(Job):
    start: Ticks
    """When it was planned to start."""
    duration: Ticks
    """Without pauses."""
    issued: Ticks
    after: tuple[str, ...] = ()
    after_start: tuple[str, ...] = ()
    not_before: Ticks | None = None
    expires: Ticks | None = None
    cancelled: Ticks | None = None
    cancel_reason: str = ""


class Outcome(StrEnum):
    FINISHED = "finished"
    FAILED = "failed"
    REFUSED = "refused"
    PRESUMED = "presumed"
    """Later work shows that it must have finished, but the plant has not said so yet."""


@dataclass(slots=True, kw_only=True)
class Ended(Job):
    started: Ticks
    ended: Ticks
    outcome: Outcome
    start_inferred: bool = False
    produced: dict[str, Amount] | None = None
    """The yield that has been booked. The first release did not keep it."""


@dataclass(slots=True)
class EarlyEvents:
    """What was heard of an operation before its start was."""

    heard: Ticks
    ended: Stamp | None = None
    failed: bool = False
    produced: dict[str, float] | float | None = None
    expected_end: Ticks | None = None


class MissingBatch(NamedTuple):
    """A run took a batch that was not known to exist."""

    material: str
    unit: str | None
    at: Ticks


@dataclass(slots=True)
class Outage:
    since: Ticks
    until: Ticks | None
    settled: bool = False
    """Its end needs no `unit_up`: that has come, or the outage was announced ahead."""
    id: str | None = None
    count: int | None = None
    """How many of a pool are away. None is all."""


class ExpectedReceipt(NamedTuple):
    material: str
    quantity: Amount
    at: Ticks
    id: str | None = None


class SettledReceipt(NamedTuple):
    receipt: ExpectedReceipt
    at: Ticks
    reported: bool
    """Its `material_received` has come. Otherwise it has only shown in a count."""


class Refusals(NamedTuple):
    """Refusals in a row on one unit, and until when the unit is left alone for them."""

    times: int
    until: Ticks


class Shipment(NamedTuple):
    order: Order
    at: Ticks
    shipped_ahead: Amount = 0
    """The part of the order that `order_shipped` had taken from stock before."""


class Timing(NamedTuple):
    """A finished run's working time, over its duration by the plant file."""

    task: str
    ratio: float


class Move(NamedTuple):
    at: Ticks
    change: Amount
