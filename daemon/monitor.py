"""What the running daemon shows of itself. The service writes it, on the event loop."""

import time
from collections import deque
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from daemon.clock import Clock
from planner.model.plant import Plant

Payload: TypeAlias = dict[str, Any]


class Observer:
    """Is told what happens. Override what is of interest, and return quickly."""

    def event_handled(self, event_type: str, outcome: str) -> None:
        """`outcome` is accepted, duplicate, rejected, or ignored for a retained copy."""

    def published(self, topic: str, payload: Payload) -> None:
        """`topic` has no prefix. Also called while the broker is away."""

    def schedule_latency(self, seconds: float) -> None:
        """From an event's arrival to the first schedule that includes it."""

    def first_schedule(self, seconds: float) -> None:
        """From the start of a search to its first schedule."""

    def search_ended(self, seconds: float, states_explored: int, failed: bool) -> None:
        """Called once for each search."""

    def connection_changed(self, connected: bool) -> None:
        """Called when the broker is gained or lost."""


@dataclass
class Monitor:
    """`plant` and `clock` are replaced once, when the daemon has started: read them anew."""

    plant: Plant
    clock: Clock = field(default_factory=Clock)
    dispatch: bool = False
    started: bool = False
    """The search is compiled and the journal has been read."""
    connected: bool = False
    search_failing: bool = False
    rival_daemon: bool = False
    """Another daemon has lately announced itself under the same prefix."""
    journal_bytes: int = 0
    schedule: Payload | None = None
    schedule_published_at: float | None = None
    """On the clock of `time.monotonic`."""
    state: Payload | None = None
    notices: deque[Payload] = field(default_factory=lambda: deque(maxlen=100))
    observers: list[Observer] = field(default_factory=list)

    @property
    def problem(self) -> str | None:
        """Why the daemon is not ready, if it is not."""
        if not self.started:
            return "starting"
        if not self.connected:
            return "no connection to the broker"
        if self.search_failing:
            return "the search is failing, and the last valid plan stands"
        return None

    @property
    def ready(self) -> bool:
        return self.problem is None

    def published(self, topic: str, payload: Payload) -> None:
        if topic == "schedule":
            self.schedule, self.schedule_published_at = payload, time.monotonic()
        elif topic == "state":
            self.state = payload
        elif topic == "notices":
            self.notices.append(payload)
        for observer in self.observers:
            observer.published(topic, payload)

    def connection_changed(self, connected: bool) -> None:
        self.connected = connected
        for observer in self.observers:
            observer.connection_changed(connected)
