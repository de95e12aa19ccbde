"""How large a payload may be: the setting `max_payload`, or less if the broker takes less."""

import asyncio
from collections.abc import Callable
from typing import NoReturn

import structlog

from daemon.mqtt import Broker
from daemon.mqtt.size_probe import ProbeError, largest_payload
from daemon.settings.daemon_settings import LEAST_PAYLOAD, MOST_PAYLOAD

log = structlog.get_logger()

_HEADROOM = 1.25
"""So that a growing schedule is not probed for at each step."""
_RETRY_SECONDS = 60.0


class PayloadLimit:
    """The broker is probed only for sizes that occur, and is trusted until it fails a probe."""

    def __init__(
        self, broker: Broker, topic: str, bound: int | None, on_change: Callable[[], None]
    ) -> None:
        self._broker, self._topic, self._on_change = broker, topic, on_change
        self._bound = min(bound or MOST_PAYLOAD, MOST_PAYLOAD)
        self.bytes = self._bound
        self._known_up_to = 0
        """For payloads up to this size, `bytes` needs no further probe."""
        self._largest = 0
        self._probe_due = asyncio.Event()
        self._probing: asyncio.Task[None] | None = None

    def expect(self, size: int) -> None:
        """There is a payload of this size to send."""
        self._largest = max(self._largest, size)
        if self._needs_probe:
            self._probe_due.set()

    def doubt(self) -> None:
        """The broker may come back with another configuration, so a probe under way is void."""
        self._known_up_to = self._largest = 0
        if self._probing:
            self._probing.cancel()

    async def run(self) -> NoReturn:
        while True:
            await self._probe_due.wait()
            self._probe_due.clear()
            async with asyncio.TaskGroup() as tasks:
                self._probing = tasks.create_task(self._probe_until_known())

    @property
    def _needs_probe(self) -> bool:
        return min(self._largest, self._bound) > self._known_up_to

    async def _probe_until_known(self) -> None:
        while self._needs_probe:
            if not await self.probe(round(self._largest * _HEADROOM)):
                await asyncio.sleep(_RETRY_SECONDS)

    async def probe(self, size: int) -> bool:
        """Returns whether the broker's answer could be told."""
        size = min(max(size, LEAST_PAYLOAD), self._bound)
        try:
            passed = await largest_payload(self._broker, self._topic, LEAST_PAYLOAD, size)
        except ProbeError as error:
            log.warning("cannot find the broker's size limit: set max_payload", cause=str(error))
            return False
        if passed < size:
            log.warning("the broker limits the size of messages", max_payload=passed)
            self._known_up_to = self._bound
            self._set(passed)
        else:
            self._known_up_to = size
            if size > self.bytes:  # The limit that was found before is gone.
                self._set(self._bound)
        return True

    def _set(self, limit: int) -> None:
        if limit != self.bytes:
            self.bytes = limit
            self._on_change()
