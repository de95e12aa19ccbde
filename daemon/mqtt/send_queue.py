"""Messages on their way to the broker."""

import asyncio
import itertools
from collections import OrderedDict
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

CAPACITY = 20_000
"""Beyond this many waiting messages the oldest is dropped, so that memory stays bounded."""


Puback: TypeAlias = Callable[[], object]
"""Tells the broker that one of its messages has been dealt with."""


class Outgoing(NamedTuple):
    topic: str
    payload: bytes | str
    retain: bool
    keep: bool
    on_confirm: Callable[[], None] | None


class SendQueue:
    """First in, first out, but a retained message replaces one still waiting on its topic."""

    def __init__(self) -> None:
        self._waiting: OrderedDict[str | int, Outgoing | Puback] = OrderedDict()
        self._unconfirmed: dict[int, Outgoing | Puback] = {}
        self._tickets = itertools.count()
        self._filled = asyncio.Event()
        self.drained = asyncio.Event()
        self.drained.set()

    def put(self, item: Outgoing | Puback) -> None:
        retained = isinstance(item, Outgoing) and item.retain and item.topic
        replaced = self._waiting.get(retained) if retained else None
        if isinstance(replaced, Outgoing) and replaced.on_confirm:
            asyncio.get_running_loop().call_soon(replaced.on_confirm)
        self._waiting[retained or next(self._tickets)] = item
        if len(self._waiting) > CAPACITY:
            self._drop_oldest()
        self._filled.set()
        self.drained.clear()

    async def take(self) -> tuple[int, Outgoing | Puback]:
        """The next message, and the ticket with which to `confirm` it."""
        while not self._waiting:
            self._filled.clear()
            await self._filled.wait()
        ticket = next(self._tickets)
        _, self._unconfirmed[ticket] = self._waiting.popitem(last=False)
        return ticket, self._unconfirmed[ticket]

    def confirm(self, ticket: int) -> None:
        self._unconfirmed.pop(ticket, None)
        if not self._waiting and not self._unconfirmed:
            self.drained.set()

    def rewind(self) -> None:
        """After a lost connection, leave only what is to be kept for the next one."""
        unsent = [*self._unconfirmed.values(), *self._waiting.values()]
        self._unconfirmed.clear()
        self._waiting.clear()
        self.drained.set()
        for message in unsent:
            if isinstance(message, Outgoing) and message.keep:
                self.put(message)

    def _drop_oldest(self) -> None:
        for key, item in self._waiting.items():
            if isinstance(item, Outgoing) and not item.retain:
                del self._waiting[key]
                return
