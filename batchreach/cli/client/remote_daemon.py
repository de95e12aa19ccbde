"""A running daemon, as a command sees it through the broker."""

import asyncio
import contextlib
import json
from collections.abc import AsyncIterator, Callable, Sequence
from typing import Any, TypeVar

from pydantic import ValidationError

from daemon.mqtt import Link, Message
from daemon.protocol.payload import Payload
from daemon.protocol.replies import Ack, DaemonStatus
from daemon.protocol.schedule import SchedulePayload
from daemon.protocol.state import StatePayload
from daemon.protocol.steering import Quote
from daemon.protocol.topics import Topic, default_prefix
from daemon.settings import ClientSettings
from planner.io import InputError, load_plant

Model = TypeVar("Model", bound=Payload)

PLAN_PATIENCE = 3.0
"""Seconds. An event stands without the plan, which only adds what comes of it."""
_REPEAT = 2.0
_UNANSWERED_AT_ONCE = 100
"""Well below what a broker queues for the daemon."""
_GATHERING = 0.3
"""Seconds allowed for the retained statuses of other daemons, once the first has come."""
_HEARD = (Topic.STATUS, Topic.STATE, Topic.SCHEDULE, Topic.ACKS, Topic.QUOTES)


class UnreachableError(Exception):
    """The broker or the daemon does not answer. The text says which."""


class RemoteDaemon:
    def __init__(self, settings: ClientSettings) -> None:
        self._timeout = settings.timeout
        self._chosen = settings.prefix
        if settings.plant and not self._chosen:
            self._chosen = default_prefix(load_plant(settings.plant).name)
        self.prefix = self._chosen or f"{default_prefix('')}+"
        self._latest: dict[str, bytes] = {}
        self._acks: dict[str | None, Ack] = {}
        self.quotes: dict[str, Quote] = {}
        self._news = asyncio.Event()
        topics = [topic.under(self.prefix) for topic in _HEARD]
        self._link = Link(settings.connection(), topics, self._hear, on_problem=self._news.set)

    @contextlib.asynccontextmanager
    async def connected(self) -> AsyncIterator["RemoteDaemon"]:
        """Without a prefix or a plant, find the one daemon that the broker knows."""
        connection = asyncio.create_task(self._link.run())
        try:
            await self._find_daemon()
            yield self
        finally:
            connection.cancel()
            await asyncio.wait([connection])

    @property
    def online(self) -> bool:
        status = self._read(Topic.STATUS.under(self.prefix), DaemonStatus)
        return status is not None and status.state == "online"

    def state(self) -> StatePayload | None:
        return self._read(Topic.STATE.under(self.prefix), StatePayload)

    def schedule(self) -> SchedulePayload | None:
        return self._read(Topic.SCHEDULE.under(self.prefix), SchedulePayload)

    async def schedule_after(self, seq: int) -> SchedulePayload | None:
        def current() -> SchedulePayload | None:
            schedule = self.schedule()
            return schedule if schedule and schedule.as_of >= seq else None

        await self.wait_until(current, PLAN_PATIENCE)
        return current()

    async def wait_until(
        self, condition: Callable[[], object], timeout: float | None = None
    ) -> bool:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(timeout or self._timeout):
                while not condition():
                    self._news.clear()
                    await self._news.wait()
        return bool(condition())

    async def send(self, events: Sequence[dict[str, Any]]) -> list[Ack | None]:
        """Repeat each event until it is acknowledged. None stands for one that never was."""
        if not await self.wait_until(lambda: self.online):
            raise UnreachableError(f"the daemon under {self.prefix} is offline; nothing was sent")
        for first in range(0, len(events), _UNANSWERED_AT_ONCE):
            if not await self._send_together(events[first : first + _UNANSWERED_AT_ONCE]):
                break
        return [self._acks.get(event["id"]) for event in events]

    async def _send_together(self, events: Sequence[dict[str, Any]]) -> bool:
        def unanswered() -> list[dict[str, Any]]:
            return [event for event in events if event["id"] not in self._acks]

        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(self._timeout):
                while waiting := unanswered():
                    for event in waiting:
                        self._link.publish(Topic.EVENTS.under(self.prefix), json.dumps(event))
                    await self.wait_until(lambda: not unanswered(), _REPEAT)
        return not unanswered()

    async def _find_daemon(self) -> None:
        broker = self._link.broker
        await self.wait_until(lambda: self._prefixes() or self._link.problem)
        if not self._prefixes():
            if self._link.connected.is_set():
                raise UnreachableError(f"{broker} knows no daemon under the prefix {self.prefix}")
            raise UnreachableError(f"cannot reach {broker}: {self._link.problem or 'no answer'}")
        if self._chosen:
            return
        await asyncio.sleep(_GATHERING)
        # Never the only one online: the one that is meant may be the one that is down.
        if len(found := self._prefixes()) > 1:
            raise InputError(f"choose a daemon with --prefix: {broker} has {', '.join(found)}")
        self.prefix = found[0]

    def _prefixes(self) -> list[str]:
        ending = f"/{Topic.STATUS}"
        found = (topic.removesuffix(ending) for topic in self._latest if topic.endswith(ending))
        return sorted(prefix for prefix in found if self._chosen in (None, prefix))

    def _hear(self, message: Message) -> None:
        self._latest[message.topic] = message.payload
        if message.topic == Topic.ACKS.under(self.prefix):
            ack = self._read(message.topic, Ack)
            if ack and not ack.retry:
                self._acks.setdefault(ack.id, ack)
        elif message.topic == Topic.QUOTES.under(self.prefix) and (
            quote := self._read(message.topic, Quote)
        ):
            self.quotes[quote.id] = quote
        self._news.set()

    def _read(self, topic: str, model: type[Model]) -> Model | None:
        try:
            return model.model_validate_json(self._latest.get(topic, b""))
        except ValidationError:
            return None
