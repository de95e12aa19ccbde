"""Metrics that are read off the monitor at each scrape."""

from collections.abc import Iterator

from prometheus_client.metrics_core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from daemon.monitor import Monitor


class Gauges(Collector):
    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor

    def collect(self) -> Iterator[Metric]:
        yield from _service_gauges(self._monitor)


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"batchreach_{name}", meaning, value)


def _service_gauges(monitor: Monitor) -> Iterator[Metric]:
    yield _gauge("ready", "1 if the daemon is subscribed and able to plan.", monitor.ready)
    yield _gauge("broker_connected", "1 if the broker is connected.", monitor.connected)
    yield _gauge("search_failing", "1 if the latest search failed.", monitor.search_failing)
    yield _gauge("rival_daemon", "1 if another daemon uses the same prefix.", monitor.rival_daemon)
    yield _gauge("journal_size_bytes", "Size of the journal on disk.", monitor.journal_bytes)
