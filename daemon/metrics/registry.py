"""All of one daemon's metrics, each labelled with its plant."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.metrics_core import Metric
from prometheus_client.registry import Collector

from daemon.metrics.counters import Counters
from daemon.metrics.gauges import Gauges
from daemon.monitor import Monitor


class Metrics(Collector):
    """Observes `monitor` from now on. Scrape it on the event loop, which writes the monitor."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._registry = CollectorRegistry()
        self._registry.register(Gauges(monitor))
        ProcessCollector(namespace="batchreach", registry=self._registry)
        monitor.observers.append(Counters(self._registry))

    def collect(self) -> Iterator[Metric]:
        plant = {"plant": self._monitor.plant.name}
        for family in self._registry.collect():
            family.samples = [
                sample._replace(labels=plant | sample.labels)
                for sample in family.samples
                if not sample.name.endswith("_created")  # They double the series and go unused.
            ]
            yield family
