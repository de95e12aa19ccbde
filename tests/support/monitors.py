"""A monitor that is told payloads made to order, and a server for it."""

import asyncio
import threading
from contextlib import AsyncExitStack, contextmanager
from datetime import timedelta

from daemon.clock import Clock
from daemon.metrics import Metrics
from daemon.monitor import Monitor
from daemon.protocol.replies import Notice
from daemon.protocol.schedule import SchedulePayload
from daemon.protocol.state import StatePayload
from daemon.web import serve
from planner.io import plant_from_mapping

MINUTE = 60_000_000
NOW = 100
"""Minutes since time 0."""

KITCHEN = {
    "name": "kitchen",
    "time_unit": "1min",
    "units": {
        "kettle": {},
        "spare": {},
        "filler": {"downtime": [[150, 160]]},
        "crew": {"count": 2},
    },
    "materials": {
        "fruit": {"initial": "unlimited"},
        "hot": {"storage": "unit"},
        "jam": {"capacity": 4},
        "jars": {},
    },
    "tasks": {
        "cook": {
            "durations": {"kettle": 20, "spare": 20},
            "uses": {"crew": 1},
            "consumes": {"fruit": 1},
            "produces": {"hot": 1},
        },
        "cool": {"durations": {"filler": 10}, "consumes": {"hot": 1}, "produces": {"jam": 1}},
        "fill": {"durations": {"filler": 10}, "consumes": {"jam": 1}, "produces": {"jars": 2.5}},
    },
}


class Stage:
    """Payloads pass through the protocol's models, so they are what a daemon could publish."""

    def __init__(self, plant=KITCHEN):
        clock = Clock(now=NOW * MINUTE)
        self.monitor = Monitor(plant_from_mapping(plant), clock, started=True, connected=True)
        self.metrics = Metrics(self.monitor)
        self._common = {
            "as_of": 1,
            "time": self.at(NOW),
            "origin": clock.origin,
            "speed": 1,
            "time_unit_seconds": 60,
            "dispatch": True,
        }

    def at(self, minutes):
        return None if minutes is None else self.monitor.clock.origin + timedelta(minutes=minutes)

    def state(self, activities=None, work=(), completed=(), outages=(), **parts):
        units = {
            unit: {"activity": (activities or {}).get(unit, "idle"), "family": None, "in_use": 0}
            for unit in self.monitor.plant.units
        }
        lists = ("held", "runs", "commanded", "down", "downtime", "orders", "receipts")
        fields = {
            **dict.fromkeys(lists, ()),
            "plant": self.monitor.plant.name,
            "now": NOW,
            "stocks": {},
            "units": units,
            "orders_completed": len(completed),
            "recent": {"work": work, "orders": completed, "outages": outages},
        }
        self.monitor.published("state", StatePayload(**self._common | fields | parts).document())

    def schedule(self, **parts):
        fields = {
            **dict.fromkeys(("operations", "changeovers", "orders", "blocked"), ()),
            "version": 1,
            "status": "feasible",
            "cost": 180,
            "bound": 170,
            "makespan": 180,
            "trace": [(0.001, 190), (0.02, 180)],
            "cause": {"type": "order_placed"},
            "changes": {},
        }
        payload = SchedulePayload(**self._common | fields | parts)
        self.monitor.published("schedule", payload.document())

    def notice(self, notice_type, message="Something happened."):
        notice = Notice(type=notice_type, time=self.at(NOW), message=message)
        self.monitor.published("notices", notice.document())

    def planned(self, operation, task, unit, start, end, **more):
        times = {"start": start, "end": end, "start_at": self.at(start), "end_at": self.at(end)}
        names = {"id": operation, "task": task, "unit": unit, "from": {}, "stage": "planned"}
        return names | times | more

    def commanded(self, operation, task, unit):
        return _work(operation, task, unit) | {"issued": self.at(NOW), "cancelling": False}

    def running(self, operation, task, unit, start, end, **more):
        times = {"started": self.at(start), "expected_end": self.at(end)}
        return _work(operation, task, unit) | times | {"paused": False, "overdue": False} | more

    def ended(self, operation, task, unit, start, end, **more):
        times = {"started": self.at(start), "ended": self.at(end)}
        return _work(operation, task, unit) | times | {"failed": False} | more

    def order(self, order, due=None, expected=None, blocked=None, **more):
        times = {"due": self.at(due), "expected": self.at(expected), "blocked": blocked}
        return {"order": order, "product": "jars", "quantity": 5, "weight": 1} | times | more

    @contextmanager
    def served(self, port=0):
        """Serve from a thread of its own, and yield the address."""
        loop, stack = asyncio.new_event_loop(), AsyncExitStack()
        server = serve(self.monitor, self.metrics, "127.0.0.1", port)
        thread = threading.Thread(target=loop.run_forever)
        thread.start()
        try:
            port = asyncio.run_coroutine_threadsafe(
                stack.enter_async_context(server), loop
            ).result()
            yield f"http://127.0.0.1:{port}/"
        finally:
            asyncio.run_coroutine_threadsafe(stack.aclose(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.close()


def _work(operation, task, unit):
    return {"operation": operation, "task": task, "family": None, "unit": unit, "from": {}}
