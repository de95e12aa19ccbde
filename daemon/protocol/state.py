"""The plant as the daemon believes it to be."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from daemon.protocol.payload import Number, Payload


class Outage(Payload):
    unit: str
    since: datetime
    until: datetime | None
    """Null while no end is in sight."""
    planned: bool = False
    """It is downtime from the plant file."""
    outage: str | None = None
    """Its id, if it was given one."""
    count: int | None = None
    """How many of a pool are away. Null for all."""


class UnitState(Payload):
    activity: Literal["idle", "running", "cleaning", "holding", "down"]
    family: str | None
    """The family that it last ran or was cleaned for."""
    family_unknown: bool = False
    """Nobody knows what is in it, so its next run needs the longest changeover."""
    runs_since_cleaning: int = 0
    """Those that count towards its periodic wash."""
    closed: bool = False
    """Its calendar has it closed now."""
    in_use: int
    """How many of a pool are taken; for any other unit, 0 or 1."""


class HeldBatchState(Payload):
    unit: str
    material: str
    quantity: Number
    made: datetime
    deadline: datetime | None
    """The end of its wait limit."""


class Work(Payload):
    """A run, which has a `task`, or a changeover, which has a `family`."""

    operation: str
    task: str | None
    family: str | None
    unit: str
    sources: dict[str, str] = Field(alias="from")
    size: Number | None = None
    """For a task with `sizes`."""
    wash: bool = False
    """The changeover is the unit's periodic wash."""


class RunState(Work):
    started: datetime
    expected_end: datetime | None
    """Null while it is paused with no end in sight."""
    paused: bool
    overdue: bool


class CommandState(Work):
    issued: datetime
    cancelling: bool


class EndedWork(Work):
    started: datetime
    ended: datetime
    failed: bool


class OrderState(Payload):
    order: str
    product: str
    quantity: Number
    due: datetime | None
    weight: Number


class LongestWait(Payload):
    cause: Literal["unit", "changeover", "closed", "down", "receipt", "pin"]
    name: str
    """The unit, the material that is to be received, or the pinned operation."""
    time: Number
    """In `time_unit`."""
    message: str
    """The same in plain English."""


class OpenOrder(OrderState):
    shipped: Number = 0
    """What has left ahead. `quantity` is the rest."""
    not_before: datetime | None = None
    deadline: datetime | None = None
    expected: datetime | None
    """When the latest plan completes it."""
    blocked: str | None
    """Why it cannot be made for now."""
    held: bool = False
    waits_for: LongestWait | None = None
    """Null if it waits only for its own runs."""


class CompletedOrder(OrderState):
    completed: datetime


class ExpectedReceipt(Payload):
    material: str
    quantity: Number
    at: datetime
    receipt: str | None = None
    """Its id, if it was given one."""


class PinState(Payload):
    operation: str
    task: str
    unit: str | None
    """Null if any will do."""
    start: datetime | None
    """Null if it may start at any time."""


class LearnedDuration(Payload):
    """A task that takes another time on a unit than the plant file says, in `time_unit`."""

    task: str
    unit: str
    size: Number | None = None
    """If the duration depends on the size: the largest, which the figures are for."""
    file: Number
    learned: Number
    spread: Number
    """A robust standard deviation."""
    runs: int
    """How many of its latest runs on this unit the figures rest on."""


class Recent(Payload):
    """The latest of what is over, oldest first."""

    work: list[EndedWork]
    orders: list[CompletedOrder]
    outages: list[Outage]


class StatePayload(Payload):
    """The plant as the daemon believes it to be."""

    plant: str
    as_of: int
    """The last `seq` that it includes."""
    time: datetime
    now: Number
    """`time`, in `time_unit` from `origin`."""
    origin: datetime
    speed: Number
    time_unit_seconds: Number
    timezone: str = "UTC"
    """The zone of date-times that are written without an offset."""
    dispatch: bool
    truncated: bool = False
    """It was too large for the broker, and has only what comes first. HTTP has the whole."""
    stocks: dict[str, Number]
    """By material, for every tank that is not unlimited."""
    expired: dict[str, Number] = Field(default={})
    """The part of `stocks` that is past its shelf life."""
    held: list[HeldBatchState]
    units: dict[str, UnitState]
    runs: list[RunState]
    """Runs and changeovers under way."""
    commanded: list[CommandState]
    """Sent to the plant, and not yet started."""
    down: list[Outage]
    """Units out of service now."""
    downtime: list[Outage]
    """Outages still to come."""
    orders: list[OpenOrder]
    pins: list[PinState] = Field(default=[])
    receipts: list[ExpectedReceipt]
    durations: list[LearnedDuration] = Field(default=[])
    """Where the plant file and the plant disagree, the worst first."""
    orders_completed: int
    """Since time 0."""
    recent: Recent
