"""Metrics that are read off the monitor at each scrape."""

import time
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import get_args

from prometheus_client.metrics_core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from daemon.monitor import Monitor, Payload
from daemon.protocol.state import UnitState
from planner.model.plant import Plant
from planner.model.quantities import as_quantity

_ACTIVITIES = get_args(UnitState.model_fields["activity"].annotation)


class Gauges(Collector):
    """What is not known yet has no sample, rather than a 0 that would mislead."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor

    def collect(self) -> Iterator[Metric]:
        monitor = self._monitor
        yield from _service_gauges(monitor)
        if monitor.schedule and monitor.schedule_published_at is not None:
            yield from _plan_gauges(monitor.schedule, monitor.schedule_published_at)
        if monitor.state:
            yield from _order_gauges(monitor.state)
            yield from _plant_gauges(monitor.plant, monitor.state)


def _gauge(name: str, meaning: str, value: float | None) -> Metric:
    return GaugeMetricFamily(f"batchreach_{name}", meaning, value)


def _by_material(name: str, meaning: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"batchreach_{name}", meaning, labels=["material"])
    for material, value in values.items():
        family.add_metric([material], value)
    return family


def _service_gauges(monitor: Monitor) -> Iterator[Metric]:
    yield _gauge("ready", "1 if the daemon is subscribed and able to plan.", monitor.ready)
    yield _gauge("broker_connected", "1 if the broker is connected.", monitor.connected)
    yield _gauge("search_failing", "1 if the latest search failed.", monitor.search_failing)
    yield _gauge("rival_daemon", "1 if another daemon uses the same prefix.", monitor.rival_daemon)
    yield _gauge("journal_size_bytes", "Size of the journal on disk.", monitor.journal_bytes)


def _plan_gauges(schedule: Payload, published_at: float) -> Iterator[Metric]:
    age = time.monotonic() - published_at
    yield _gauge("plan_age_seconds", "Time since a schedule was last published.", age)
    yield _gauge("plan_cost", "Cost of the plan, by the plant's objective.", schedule["cost"])
    yield _gauge("plan_bound", "A cost that no plan can beat.", schedule["bound"])
    yield _gauge("plan_operations", "Unfinished runs in the plan.", len(schedule["operations"]))


def _order_gauges(state: Payload) -> Iterator[Metric]:
    orders, late = state["orders"], late_orders(state)
    blocked = sum(order["blocked"] is not None for order in orders)
    yield _gauge("orders_open", "Orders that are not complete.", len(orders))
    yield _gauge("orders_late", "Open orders that are past due, or are planned to be.", late)
    yield _gauge("orders_blocked", "Open orders that cannot be made for now.", blocked)
    yield CounterMetricFamily(
        "batchreach_orders_completed", "Orders completed since time 0.", state["orders_completed"]
    )


def late_orders(state: Payload) -> int:
    now = datetime.now(UTC)
    return sum(_is_late(order, now) for order in state["orders"])


def _is_late(order: Payload, now: datetime) -> bool:
    dates = [datetime.fromisoformat(order[key]) for key in ("due", "deadline") if order.get(key)]
    if not dates:
        return False
    expected = datetime.fromisoformat(order["expected"]) if order["expected"] else now
    return max(expected, now) > min(dates)


def _plant_gauges(plant: Plant, state: Payload) -> Iterator[Metric]:
    units = GaugeMetricFamily(
        "batchreach_unit_state", "1 for the state that a unit is in.", labels=["unit", "state"]
    )
    for name, unit in state["units"].items():
        for activity in _ACTIVITIES:
            units.add_metric([name, activity], unit["activity"] == activity)
    yield units

    capacities = {
        name: as_quantity(material.capacity)
        for name, material in plant.materials.items()
        if material.capacity is not None and name in state["stocks"]
    }
    yield _by_material("stock", "Tank stock, in the material's own measure.", state["stocks"])
    yield _by_material("stock_capacity", "The most that a tank holds.", capacities)
