"""The plant's events, kept until the daemon acknowledges them."""

from collections.abc import Iterable
from typing import NamedTuple

from daemon.protocol.clock import PlantClock
from daemon.protocol.events import AnyEvent
from planner.model.quantities import Ticks
from simulator.physics.interlocks import Subject


class Sent(NamedTuple):
    number: int
    event: AnyEvent


class Outbox:
    """It also tracks disturbances that the daemon cannot know of yet, which excuse a command."""

    def __init__(self, source: str, clock: PlantClock) -> None:
        self.source = source
        self.clock = clock
        self.count = 0
        self.unacknowledged: dict[str, Sent] = {}
        self._unsent: list[AnyEvent] = []
        self._disturbed_by: dict[Subject, int] = {}

    @property
    def acknowledged_up_to(self) -> int:
        """The number of the event up to which all are acknowledged."""
        oldest = next(iter(self.unacknowledged.values()), None)
        return self.count if oldest is None else oldest.number - 1

    def put(self, event: AnyEvent, now: Ticks, disturbs: Iterable[Subject] = ()) -> str:
        """Stamp and queue an event, and return its id."""
        self.disturb(disturbs)
        self.count += 1
        event_id = f"{self.source}-{self.count}"
        stamp = {"time": self.clock.wall(now), "source": self.source, "source_seq": self.count}
        event = event.model_copy(update={"id": event_id, **stamp})
        self.unacknowledged[event_id] = Sent(self.count, event)
        self._unsent.append(event)
        return event_id

    def disturb(self, subjects: Iterable[Subject]) -> None:
        """Note a change that the daemon can know of only with the next event."""
        self._disturbed_by.update(dict.fromkeys(subjects, self.count + 1))

    def disturbed_after(self, subject: Subject, acknowledged_up_to: int) -> bool:
        return self._disturbed_by.get(subject, 0) > acknowledged_up_to

    def take_new(self) -> list[AnyEvent]:
        events, self._unsent = self._unsent, []
        return events

    def acknowledge(self, event_id: str) -> AnyEvent | None:
        sent = self.unacknowledged.pop(event_id, None)
        return sent and sent.event
