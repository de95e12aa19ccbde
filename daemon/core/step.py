"""What the core hands to the shell around it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from daemon.protocol.payload import Payload
from daemon.protocol.replies import Ack
from daemon.protocol.topics import Topic
from planner.model.plant import Plant
from planner.model.quantities import Ticks
from planner.model.schedule import Schedule
from planner.model.state import PlantState
from planner.options import SearchOptions

if TYPE_CHECKING:  # Reading a journal need not load the search.
    from daemon.core.steering.quotes import Enquiry


class Record(NamedTuple):
    """One entry of the journal."""

    seq: int
    kind: str
    at: Ticks
    payload: bytes
    """JSON."""
    event_id: str | None = None
    """For an accepted event, the id by which a repeat of it is known."""


class Message:
    """Something to publish. Its payload is built when first asked for, on the core's thread."""

    def __init__(
        self, topic: Topic, payload: Payload | Callable[[], Payload], confirm: str | None = None
    ) -> None:
        self.topic = topic
        self.confirm = confirm
        """If set, pass it to `Core.delivered` once the broker has the message."""
        self._payload = payload

    @cached_property
    def payload(self) -> Payload:
        return self._payload if isinstance(self._payload, Payload) else self._payload()

    def document(self) -> dict[str, Any]:
        return self.payload.document()

    def encode(self) -> bytes:
        return self.payload.encode()


@dataclass(frozen=True, eq=False)
class PlanRequest:
    """The arguments of one search."""

    plant: Plant
    state: PlantState
    options: SearchOptions
    previous: Schedule | None
    as_of: int
    refining: bool = False
    """The plan is up to date, and this only looks for a better one."""
    stop: threading.Event = field(default_factory=threading.Event)
    """The core sets it when the search has become pointless."""

    def with_work_limit(self, work_per_second: float) -> SearchOptions:
        """Repeatable options that stand for the request's time limit."""
        work = round((self.options.time_limit or 0) * work_per_second)
        return replace(self.options, time_limit=None, work_limit=work, threads=1)


@dataclass(slots=True)
class Step:
    """Store `records`; only then publish `messages`, in order; and run `request`, if any."""

    records: list[Record] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)
    request: PlanRequest | None = None
    enquiry: "Enquiry | None" = None
    """Work out its quote, and pass that to `Core.quoted`."""
    ack: Ack | None = None
    """For an event, its answer, which is also the first of `messages`."""
    event_type: str | None = None
    """For an event, its type, if that is a known one."""
