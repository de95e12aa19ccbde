"""Metrics that add up what happens."""

from itertools import product

from prometheus_client import CollectorRegistry, Counter, Histogram

from daemon.monitor import Observer, Payload
from daemon.protocol.events import EVENT_MODELS
from daemon.protocol.replies import NoticeType
from daemon.protocol.topics import Topic

_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)
_OUTCOMES = ("accepted", "duplicate", "rejected", "ignored")
_CHANGES = ("added", "removed", "moved", "shifted")
_UNKNOWN_TYPE = "unknown"


class Counters(Observer):
    def __init__(self, registry: CollectorRegistry) -> None:
        def counter(name: str, meaning: str, *labels: str) -> Counter:
            return Counter(f"batchreach_{name}_total", meaning, labels, registry=registry)

        def histogram(name: str, meaning: str) -> Histogram:
            name = f"batchreach_{name}_seconds"
            return Histogram(name, meaning, buckets=_SECONDS, registry=registry)

        self._events = counter("events", "Events received.", "type", "outcome")
        self._latency = histogram(
            "event_to_schedule", "From an event's arrival to the first schedule that includes it."
        )
        self._first_schedule = histogram(
            "first_schedule", "From the start of a search to its first schedule."
        )
        self._searches = counter("searches", "Searches that have ended.")
        self._search_failures = counter("search_failures", "Searches that ended in an error.")
        self._search_seconds = counter("search_seconds", "Time spent searching.")
        self._states = counter("states_explored", "States of the automata that searches visited.")
        self._disconnections = counter("broker_disconnections", "Times the broker was lost.")
        self._plans = counter("plans_published", "Versions of the plan that were published.")
        self._changes = counter(
            "plan_changes", "Operations that differ from the version before.", "change"
        )
        self._commands = counter("commands", "Commands sent, with their repeats.", "type")
        self._notices = counter("notices", "Notices published.", "type")
        self._broken_waits = counter("broken_wait_limits", "Lots or batches that waited too long.")
        self._version: int | None = None

        # A series that first appears at 1 would not count as an increase.
        for labels in product([*EVENT_MODELS, _UNKNOWN_TYPE], _OUTCOMES):
            self._events.labels(*labels)
        for change in _CHANGES:
            self._changes.labels(change)
        for notice_type in NoticeType:
            self._notices.labels(notice_type.value)

    def event_handled(self, event_type: str, outcome: str) -> None:
        # A sender must not be able to make up new series.
        self._events.labels(
            event_type if event_type in EVENT_MODELS else _UNKNOWN_TYPE, outcome
        ).inc()

    def published(self, topic: str, payload: Payload) -> None:
        if topic == Topic.COMMANDS:
            self._commands.labels(payload["type"]).inc()
        elif topic == Topic.NOTICES:
            self._notices.labels(payload["type"]).inc()
            self._broken_waits.inc(payload["type"] == NoticeType.WAIT_EXCEEDED)
        elif topic == Topic.SCHEDULE and payload["version"] != self._version:
            self._version = payload["version"]  # A reconnection publishes the same version again.
            self._plans.inc()
            for change in _CHANGES:
                self._changes.labels(change).inc(payload["changes"][change])

    def schedule_latency(self, seconds: float) -> None:
        self._latency.observe(seconds)

    def first_schedule(self, seconds: float) -> None:
        self._first_schedule.observe(seconds)

    def search_ended(self, seconds: float, states_explored: int, failed: bool) -> None:
        self._searches.inc()
        self._search_failures.inc(failed)
        self._search_seconds.inc(seconds)
        self._states.inc(states_explored)

    def connection_changed(self, connected: bool) -> None:
        self._disconnections.inc(not connected)
