"""Metrics that add up what happens."""

from prometheus_client import CollectorRegistry, Counter, Histogram

from daemon.monitor import Observer

_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)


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

    def event_handled(self, event_type: str, outcome: str) -> None:
        self._events.labels(event_type, outcome).inc()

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
