"""Tells the logs and the monitor what the core has done."""

import time
from collections import deque

import structlog

from daemon.core.step import Message, Step
from daemon.monitor import Monitor
from daemon.protocol.topics import Topic
from daemon.service.rate_limit import RateLimit

log = structlog.get_logger()

_LOUD_REJECTIONS = 20
"""A second. A sender gone wild must not fill the disk by way of the log."""


class Reporter:
    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._arrivals: deque[tuple[int, float]] = deque(maxlen=10_000)
        self._rejections = RateLimit(_LOUD_REJECTIONS)

    def event_handled(self, step: Step, arrived: float) -> None:
        assert step.ack is not None
        ack, event_type = step.ack, step.event_type or "unknown"
        entry = {"event_id": ack.id, "type": event_type, "seq": ack.seq, **self._version()}
        if ack.status == "accepted":
            self._arrivals.append((ack.seq, arrived))
            log.info("event accepted", **entry)
        elif ack.status == "duplicate":
            log.debug("event repeated", **entry)
        elif self._rejections.admits(arrived):
            log.warning("event rejected", **entry, reason=ack.reason)
        self._count(event_type, ack.status)

    def retained_event_ignored(self, topic: str) -> None:
        log.warning("ignored a retained event: publish events without retain", topic=topic)
        self._count("unknown", "ignored")

    def published(self, message: Message) -> None:
        payload = message.document()
        self._monitor.published(message.topic, payload)
        if message.topic is Topic.SCHEDULE:
            cause = payload["cause"]
            self._note_latency(payload["as_of"], cause["events"])
            log.info(
                "schedule published",
                **self._version(),
                event_id=cause["id"],
                cause=cause["type"],
                cost=payload["cost"],
                operations=len(payload["operations"]),
            )
        elif message.topic is Topic.COMMANDS:
            named = {key: payload[key] for key in ("type", "operation", "unit") if key in payload}
            log.info("command sent", **named, **self._version())
        elif message.topic is Topic.NOTICES:
            log.info("notice", type=payload["type"], message=payload["message"], **self._version())

    def _note_latency(self, as_of: int, answered: int) -> None:
        """Only the last `answered` events waited: earlier ones needed no new schedule."""
        now, included = time.monotonic(), []
        while self._arrivals and self._arrivals[0][0] <= as_of:
            included.append(self._arrivals.popleft()[1])
        for arrived in included[::-1][:answered]:
            for observer in self._monitor.observers:
                observer.schedule_latency(now - arrived)

    def _count(self, event_type: str, outcome: str) -> None:
        for observer in self._monitor.observers:
            observer.event_handled(event_type, outcome)

    def _version(self) -> dict[str, int | None]:
        schedule = self._monitor.schedule
        return {"plan_version": schedule["version"] if schedule else None}
