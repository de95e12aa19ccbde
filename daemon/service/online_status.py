"""The daemon's status on the broker, and making sure that it is alone under its prefix."""

import asyncio
import contextlib
import secrets
import time

import structlog
from pydantic import ValidationError

from daemon.monitor import Monitor
from daemon.mqtt import Broker, Link, Message
from daemon.protocol.replies import DaemonStatus, RivalProbe
from daemon.protocol.topics import RIVAL_PROBE, Topic
from daemon.service.errors import RivalDaemonError

log = structlog.get_logger()

_ANSWER_TIME = 3.0
"""Seconds in which a daemon whose retained status says `online` must prove it."""
_ECHO_TIME = 10.0
_RIVAL_MEMORY = 600.0


class OnlineStatus:
    """A daemon answers `status/probe` with its status. Of two that meet, the younger stops."""

    def __init__(self, prefix: str, monitor: Monitor) -> None:
        self._prefix = prefix
        self._monitor = monitor
        self._status_topic = Topic.STATUS.under(prefix)
        self._probe_topic = f"{prefix}/{RIVAL_PROBE}"
        self._instance = f"{time.time_ns() // 1_000_000:012x}-{secrets.token_hex(3)}"
        self._echoed = False
        self._leaving = False
        self._announced_at = self._rival_seen_at = 0.0
        self.prefix_was_used = False
        """`ensure_alone` has found the status of an earlier daemon."""
        self.topics = (self._status_topic, self._probe_topic)
        self.will = Message(self._status_topic, DaemonStatus(state="offline").encode(), True)

    async def ensure_alone(self, broker: Broker) -> None:
        """Ask on a connection without a will, so that being refused disturbs nobody."""
        claimed, asked, answered = asyncio.Event(), asyncio.Event(), asyncio.Event()

        def hear(message: Message) -> None:
            self.prefix_was_used |= message.retained
            if (status := self._status_in(message)) and status.state == "online":
                (claimed if message.retained else answered).set()

        def ask() -> None:
            # A retained status comes before the broker confirms this.
            link.publish(self._probe_topic, RivalProbe().encode(), on_confirm=asked.set)

        link = Link(broker, [self._status_topic], hear, on_connect=ask)
        async with asyncio.TaskGroup() as tasks:
            connection = tasks.create_task(link.run())
            await asked.wait()
            if claimed.is_set():
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(answered.wait(), _ANSWER_TIME)
            connection.cancel()
        if answered.is_set():
            raise RivalDaemonError(self._prefix)

    def announce(self, link: Link) -> None:
        self._announced_at = time.monotonic()
        status = DaemonStatus(state="online", instance=self._instance)
        link.publish(self._status_topic, status.encode(), retain=True)

    def connection_lost(self) -> None:
        self._echoed = False

    async def leave(self, link: Link) -> None:
        """A clean disconnection sends no will, so say `offline` first."""
        self._leaving = True
        link.publish(self.will.topic, self.will.payload, retain=True)
        await link.flush()

    def hear(self, link: Link, message: Message) -> bool:
        """Say whether a rival has come or gone, and so may have replaced retained topics."""
        if message.retained or self._leaving:
            return False
        status = self._status_in(message)
        if status and status.instance == self._instance:
            self._echoed = True
            return False
        if not self._echoed:  # What comes before our own echo was queued while we were away.
            return False
        rival = status.instance if status and status.state == "online" else None
        if rival and rival < self._instance:
            raise RivalDaemonError(self._prefix)
        if rival or message.topic == self._probe_topic:
            log.warning("another daemon tries to use this prefix", prefix=self._prefix)
            self._monitor.rival_daemon, self._rival_seen_at = True, time.monotonic()
        self.announce(link)  # Also undoes the late will of an earlier connection.
        return status is not None

    def review(self, link: Link) -> None:
        now = time.monotonic()
        if now - self._rival_seen_at > _RIVAL_MEMORY:
            self._monitor.rival_daemon = False
        if link.connected.is_set() and not self._echoed and now - self._announced_at > _ECHO_TIME:
            # MQTT 3.1.1 confirms a publish even when the access rules drop it.
            log.warning("our status does not come back: check the broker's ACL")
            self.announce(link)

    def _status_in(self, message: Message) -> DaemonStatus | None:
        if message.topic == self._status_topic:
            with contextlib.suppress(ValidationError):
                return DaemonStatus.model_validate_json(message.payload)
        return None
