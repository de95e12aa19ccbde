"""Repeat events until they are acknowledged, without swamping a daemon that is behind."""

from collections import deque
from collections.abc import Callable
from typing import Final

from daemon.protocol.events import AnyEvent
from daemon.protocol.replies import Ack

WINDOW: Final = 200
"""Events on their way at once: a broker queues only so many."""
_LONGEST_WAIT: Final = 8
"""In reviews."""


class Sender:
    """Repeating all that is slow to be answered would slow the answers further, without end."""

    def __init__(self, publish: Callable[[AnyEvent], None]) -> None:
        self._publish = publish
        self._waiting: deque[AnyEvent] = deque()
        self._in_flight: dict[str | None, AnyEvent] = {}
        self._old: set[str | None] = set()
        """Those that were already on their way at the last review."""
        self._newest_answered = 0
        self._silent_reviews = 0

    def send(self, event: AnyEvent) -> None:
        self._waiting.append(event)
        self._fill_window()

    def receive(self, ack: Ack) -> None:
        if not ack.retry and (event := self._in_flight.pop(ack.id, None)):
            self._newest_answered = max(self._newest_answered, event.source_seq or 0)
            self._fill_window()

    def repeat_all(self) -> None:
        self._old, self._silent_reviews = set(), 0
        for event in self._in_flight.values():
            self._publish(event)

    def review(self) -> None:
        """Repeat what later events have overtaken, and ever more seldom what meets silence."""
        old = [event for name, event in self._in_flight.items() if name in self._old]
        if self._newest_answered or not old:
            self._silent_reviews = 0
            lost = [event for event in old if (event.source_seq or 0) < self._newest_answered]
        else:
            self._silent_reviews = count = self._silent_reviews + 1
            lost = old if count.bit_count() == 1 or count % _LONGEST_WAIT == 0 else []
        for event in lost:
            self._publish(event)
        self._old, self._newest_answered = set(self._in_flight), 0

    def _fill_window(self) -> None:
        while self._waiting and len(self._in_flight) < WINDOW:
            event = self._waiting.popleft()
            self._in_flight[event.id] = event
            self._publish(event)
