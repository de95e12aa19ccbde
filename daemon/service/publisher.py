"""Sends the core's messages, so that none is too large and none waits behind a large one."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, NoReturn

import structlog

from daemon.core.step import Message
from daemon.mqtt import Link
from daemon.protocol.topics import SIZE_PROBE, Topic
from daemon.service.payload_limit import PayloadLimit
from daemon.service.truncation import cut_to

log = structlog.get_logger()

_SMALL = 32 * 1024
"""Bytes. At 2 Mbit/s, so many hold up what follows for an eighth of a second."""
_WINDOW = 2 * _SMALL
"""Bytes of schedules and states that may be on their way on one connection, unless it is one."""
_ATTEMPTS = 3


class _Encoded(NamedTuple):
    message: Message
    payload: bytes


class _Transfer(NamedTuple):
    topic: Topic
    link: Link
    size: int


class Publisher:
    """A schedule or state waits here until there is room, and a newer one takes its place.

    Small ones share the main connection, and so keep their order with all else. Large ones take
    a second, which a slow link can interleave with the first, and which a broker can drop
    without taking the daemon offline.
    """

    def __init__(self, link: Link, prefix: str, max_payload: int | None) -> None:
        self._main, self._prefix = link, prefix
        self._limit = PayloadLimit(link.broker, f"{prefix}/{SIZE_PROBE}", max_payload, self._resend)
        self._bulk = Link(
            link.broker,
            [],
            lambda _: None,
            on_connect=self._bulk_connected,
            on_problem=self._bulk_failed,
            auxiliary=True,
        )
        self._bulk_failures = 0
        self._bulk_needed, self._main_lost = asyncio.Event(), asyncio.Event()
        self._latest: dict[Topic, _Encoded] = {}
        self._waiting: list[Topic] = []
        self._unconfirmed: list[_Transfer] = []
        self._truncated: set[Topic] = set()

    async def prepare(self) -> None:
        """Learn of a limit that could break the main connection, before that is made."""
        await self._limit.probe(_SMALL)

    async def run(self) -> None:
        await asyncio.gather(self._limit.run(), self._keep_bulk_connection())

    def publish(
        self, message: Message, payload: bytes, on_confirm: Callable[[], None] | None
    ) -> None:
        topic, encoded = message.topic, _Encoded(message, payload)
        if topic in (Topic.SCHEDULE, Topic.STATE):
            self._latest[topic] = encoded
            self._queue(topic)
        elif fitting := self._fitted(encoded):
            self._main.publish(
                topic.under(self._prefix),
                fitting,
                retain=topic.retained,
                # After an outage the core says anew all that still matters, bar passing notices.
                keep=topic is Topic.NOTICES and on_confirm is None,
                on_confirm=on_confirm,
            )

    @property
    def max_payload(self) -> int:
        """For the main connection, which has been probed for this size."""
        return min(self._limit.bytes, _SMALL)

    def retain(self, topic: str, payload: bytes) -> None:
        """For a payload within `max_payload`. An empty one clears the topic."""
        self._main.publish(f"{self._prefix}/{topic}", payload, retain=True)

    def connection_lost(self) -> None:
        """The core publishes the schedule and the state again at the next connection."""
        self._unconfirmed.clear()
        self._waiting.clear()
        self._limit.doubt()
        self._bulk_needed.clear()
        self._main_lost.set()

    async def flush(self) -> None:
        for _ in self._latest:  # Each that is confirmed lets the next one go.
            await self._bulk.flush(timeout=1)

    async def _keep_bulk_connection(self) -> NoReturn:
        """It ends with the main one, which is the quicker to notice a silent broker."""
        while True:
            await self._bulk_needed.wait()
            self._main_lost.clear()
            connection = asyncio.create_task(self._bulk.run())
            try:
                await self._main_lost.wait()
            finally:
                connection.cancel()
                await asyncio.wait([connection])
            self._bulk_failures = 0

    def _bulk_connected(self) -> None:
        self._bulk_failures = 0
        self._send_waiting()

    def _bulk_failed(self) -> None:
        self._bulk_failures += 1
        if self._bulk_failures == _ATTEMPTS:
            log.warning(
                "no second connection: large messages hold up others", cause=self._bulk.problem
            )
        lost = [each.topic for each in self._unconfirmed if each.link is self._bulk]
        self._unconfirmed = [each for each in self._unconfirmed if each.link is self._main]
        self._queue(*lost)

    def _resend(self) -> None:
        self._queue(*self._latest)

    def _queue(self, *topics: Topic) -> None:
        self._waiting = list(dict.fromkeys([*self._waiting, *topics]))
        self._send_waiting()

    def _send_waiting(self) -> None:
        if not self._main.connected.is_set():
            return
        for topic in list(self._waiting):
            size = len(self._latest[topic].payload)
            self._limit.expect(size)
            size = min(size, self._limit.bytes)
            link = self._main if size <= _SMALL or self._bulk_failures >= _ATTEMPTS else self._bulk
            if link is self._bulk:
                self._bulk_needed.set()
            if self._may_start(transfer := _Transfer(topic, link, size)):
                self._waiting.remove(topic)
                self._start(transfer)

    def _may_start(self, new: _Transfer) -> bool:
        could_be_overtaken = any(
            each.topic is new.topic and each.link is not new.link for each in self._unconfirmed
        )
        ahead = sum(each.size for each in self._unconfirmed if each.link is new.link)
        has_room = not ahead or ahead + new.size <= _WINDOW
        return new.link.connected.is_set() and has_room and not could_be_overtaken

    def _start(self, transfer: _Transfer) -> None:
        if payload := self._fitted(self._latest[transfer.topic]):
            self._unconfirmed.append(transfer)
            confirmed = partial(self._confirmed, transfer)
            topic = transfer.topic.under(self._prefix)
            transfer.link.publish(topic, payload, retain=True, on_confirm=confirmed)

    def _confirmed(self, transfer: _Transfer) -> None:
        if transfer in self._unconfirmed:
            self._unconfirmed.remove(transfer)
        self._send_waiting()

    def _fitted(self, encoded: _Encoded) -> bytes | None:
        topic, size, limit = encoded.message.topic, len(encoded.payload), self._limit.bytes
        if size <= limit:
            self._truncated.discard(topic)
            return encoded.payload
        payload = cut_to(limit, topic, encoded.message.document())
        sizes = {"topic": topic.value, "bytes": size, "max_payload": limit}
        if payload is None:
            log.error("a message is too large to be sent", **sizes)
        elif topic not in self._truncated:
            self._truncated.add(topic)
            log.warning("messages are being truncated", **sizes)
        return payload
