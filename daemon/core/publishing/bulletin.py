"""When to publish the state: soon after each change, but never in a schedule's way."""

from daemon.core.books import Books
from daemon.core.planning.replanner import Replanner
from daemon.core.publishing.state import state_payload
from daemon.core.step import Message
from daemon.protocol.topics import Topic
from planner.model.quantities import FOREVER, Ticks

_GAP_SECONDS = 0.02
_SECONDS_PER_ORDER = 0.000_2
_PATIENCE_SECONDS = 0.09
"""How long the state waits for the schedule that answers an event."""


class Bulletin:
    def __init__(self, books: Books, replanner: Replanner) -> None:
        self._books = books
        self._replanner = replanner
        self._as_of = 0
        self._next_allowed: Ticks = 0
        self._stale_since: Ticks | None = None

    @property
    def due(self) -> Ticks:
        if self._stale_since is None:
            return FOREVER
        patience = self._books.span(_PATIENCE_SECONDS) if self._replanner.behind else 0
        return max(self._next_allowed, self._stale_since + patience)

    def advance(self) -> None:
        books = self._books
        if self._stale_since is None and self._as_of < books.ledger.seq:
            self._stale_since = books.now
        # Whoever hears of a completed order and then reads the state must find it there.
        urgent = any(message.confirm for message in books.step.messages)
        if self.due <= books.now or (urgent and self._stale_since is not None):
            self.send()

    def send(self) -> None:
        books, editions = self._books, self._replanner.editions
        message = Message(Topic.STATE, lambda: state_payload(books, editions.plan))
        books.step.messages.append(message)
        seconds = _GAP_SECONDS + _SECONDS_PER_ORDER * len(books.ledger.orders)
        self._as_of, self._stale_since = books.ledger.seq, None
        self._next_allowed = books.now + books.span(seconds)
