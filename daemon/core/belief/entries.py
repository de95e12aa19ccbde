"""What the journal holds: the events, and each decision before it is published."""

from typing import ClassVar, Final, get_args

from pydantic import BaseModel

from daemon.core.belief.records import Command, ImpliedStart
from daemon.core.belief.stored_plant import StoredPlant
from daemon.protocol.clock import PlantClock
from daemon.protocol.events import Event
from daemon.protocol.schedule import Cause, Changes
from planner.model.quantities import Ticks
from planner.model.state import Pin

FORMAT: Final = 1
"""Of the entries and of the belief's snapshots."""


class Started(BaseModel):
    """The daemon has started. With the plant in it, a journal can be read without other files."""

    kind: ClassVar[str] = "start"
    format: int
    plant: StoredPlant
    clock: PlantClock


class ClockSet(BaseModel):
    kind: ClassVar[str] = "clock"
    clock: PlantClock


class Accepted(BaseModel):
    kind: ClassVar[str] = "event"
    event: Event
    happened: Ticks
    key: str | None
    """By which a repeat is known."""
    implied_start: ImpliedStart | None = None
    pin: Pin | None = None


class Rejected(BaseModel):
    kind: ClassVar[str] = "rejected"
    id: str | None
    reason: str
    source: str | None
    source_seq: int | None


class Planned(BaseModel):
    kind: ClassVar[str] = "plan"
    version: int
    ids_issued: int
    as_of: int
    cost: float | None
    cause: Cause
    changes: Changes


class Commanded(BaseModel):
    kind: ClassVar[str] = "command"
    command: Command


class Cancelled(BaseModel):
    kind: ClassVar[str] = "cancel"
    operation: str
    reason: str


class PinLifted(BaseModel):
    kind: ClassVar[str] = "lift"
    operation: str
    reason: str


class Completed(BaseModel):
    kind: ClassVar[str] = "completion"
    order: str
    slip: float | None = None
    """How much later than it was expected, as a share of how far it could slip."""


class Announced(BaseModel):
    """The broker has the notice that an order is complete."""

    kind: ClassVar[str] = "announcement"
    order: str


Entry = (
    Started
    | ClockSet
    | Accepted
    | Rejected
    | Planned
    | Commanded
    | Cancelled
    | PinLifted
    | Completed
    | Announced
)
ENTRY_MODELS: dict[str, type[Entry]] = {model.kind: model for model in get_args(Entry)}
