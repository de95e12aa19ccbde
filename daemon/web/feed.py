"""What the dashboard polls for. Its shape is private to the dashboard."""

import json
import math
import secrets
import time
from collections.abc import Iterator

from daemon.charts.levels import charted_tanks
from daemon.metrics.gauges import late_orders
from daemon.monitor import Monitor, Payload
from daemon.web.history import History
from daemon.web.live_chart import MOST_PLANNED, live_chart
from daemon.web.steering_marks import add_steering_marks
from planner.model.plant import Plant
from planner.model.quantities import as_quantity

_FEW_MATERIALS = 12
_REST_FACTOR = 20
"""A view is kept this many times as long as it took to build, however many people watch."""


class Feed:
    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._history = History(charted_tanks(monitor.plant))
        monitor.observers.append(self._history)
        # A page that outlives a restart must not take the new daemon's revisions for the old one's.
        self._instance = secrets.token_hex(4)
        self._revision = ""
        self._view = "null"
        self._rest_until = 0.0

    def answer(self, known_revision: str | None) -> str:
        """JSON with the daemon's health, and with the view unless the reader has it already."""
        self._refresh()
        view = "null" if known_revision == self._revision else self._view
        health = json.dumps(_health(self._monitor))
        return f'{{"health": {health}, "revision": "{self._revision}", "view": {view}}}'

    def _refresh(self) -> None:
        revision, began = f"{self._instance}-{self._history.revision}", time.monotonic()
        if revision == self._revision or began < self._rest_until or not self._monitor.state:
            return
        self._view = json.dumps(_view(self._monitor, self._monitor.state, self._history))
        self._revision = revision
        self._rest_until = began + (time.monotonic() - began) * _REST_FACTOR


def _health(monitor: Monitor) -> Payload:
    published_at = monitor.schedule_published_at
    return {
        "plant": monitor.plant.name,
        "now": monitor.clock.now() / monitor.plant.time_unit,
        "speed": monitor.clock.speed,
        "dispatch": monitor.dispatch,
        "started": monitor.started,
        "connected": monitor.connected,
        "search_failing": monitor.search_failing,
        "rival_daemon": monitor.rival_daemon,
        "plan_age": None if published_at is None else time.monotonic() - published_at,
    }


def _view(monitor: Monitor, state: Payload, history: History) -> Payload:
    schedule = monitor.schedule
    plan = schedule and {key: schedule[key] for key in ("version", "status")}
    chart = live_chart(monitor.plant, state, schedule, history)
    add_steering_marks(chart, state, schedule)
    return {
        "chart": chart,
        "undrawn": max(len(schedule["operations"]) - MOST_PLANNED, 0) if schedule else 0,
        "plan": plan,
        "last_change": history.last_change,
        "costs": list(history.costs),
        "activities": [(name, _activity(unit)) for name, unit in state["units"].items()],
        "tanks": [*_stores(monitor.plant, state), *_tanks(monitor.plant, state)],
        "notices": list(reversed(monitor.notices)),
        "durations": state["durations"],
        "orders_late": late_orders(state),
        "orders_completed": state["orders_completed"],
    }


def _activity(unit: Payload) -> str:
    return "closed" if unit["activity"] == "idle" and unit.get("closed") else str(unit["activity"])


def _stores(plant: Plant, state: Payload) -> Iterator[Payload]:
    for name, store in plant.stores.items():
        levels = [q for m, q in state["stocks"].items() if plant.materials[m].store == name]
        capacity = as_quantity(store.capacity)
        if store.tanks is None:
            yield {"material": name, "level": sum(levels), "capacity": capacity}
        else:
            filled = sum(math.ceil(round(level / capacity, 9)) for level in levels)
            yield {"material": f"{name} (tanks)", "level": filled, "capacity": store.tanks}


def _tanks(plant: Plant, state: Payload) -> Iterator[Payload]:
    """On a plant with many materials, those with neither stock nor a capacity are left out."""
    for name, level in state["stocks"].items():
        capacity = plant.materials[name].capacity
        if capacity is not None or level or len(state["stocks"]) <= _FEW_MATERIALS:
            yield {
                "material": name,
                "level": level,
                "capacity": None if capacity is None else as_quantity(capacity),
                "expired": state.get("expired", {}).get(name, 0),
            }
