"""How large a payload may be: the setting `max_payload`, or less if the broker takes less."""

import asyncio
import time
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
        self._retry_at = 0.0

    def expect(self, size: int) -> None:
        """There is a payload of this size to send."""
        if min(size, self._bound) > self._known_up_to and time.monotonic() >= self._retry_at:
            self._largest = max(self._largest, size)
            self._probe_due.set()

    def doubt(self) -> None:
        """The broker may come back with another configuration."""
        self._known_up_to = self._largest = 0
        self._retry_at = 0.0

    async def run(self) -> NoReturn:
        while True:
            await self._probe_due.wait()
            self._probe_due.clear()
            if min(self._largest, self._bound) > self._known_up_to:
                await self.probe(round(self._largest * _HEADROOM))

    async def probe(self, size: int) -> None:
        size = min(max(size, LEAST_PAYLOAD), self._bound)
        try:
            passed = await largest_payload(self._broker, self._topic, LEAST_PAYLOAD, size)
        except ProbeError as error:
            self._retry_at = time.monotonic() + _RETRY_SECONDS
            self._probe_due.clear()
            log.warning("cannot find the broker's size limit: set max_payload", cause=str(error))
            return
        if passed < size:
            log.warning("the broker limits the size of messages", max_payload=passed)
            self._known_up_to = self._bound
            self._set(passed)
        else:
            self._known_up_to = size
            if size > self.bytes:  # The limit that was found before is gone.
                self._set(self._bound)

    def _set(self, limit: int) -> None:
        if limit != self.bytes:
            self.bytes = limit
            self._on_change()
