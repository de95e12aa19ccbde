"""What the dashboard remembers beyond the latest payloads. It is bounded, and not stored."""

from collections import deque
from collections.abc import Hashable, Sequence
from datetime import datetime
from typing import TypeVar

from daemon.charts.levels import note_level
from daemon.charts.work_record import Levels, OrderResult, Outage, Work
from daemon.monitor import Observer, Payload
from daemon.protocol.clock import PlantClock
from daemon.protocol.fields import amount_of
from daemon.protocol.topics import Topic
from planner.model.plant import Order
from planner.model.quantities import Amount, Ticks

_MOST_WORK = 1000
_MOST_ORDERS = _MOST_OUTAGES = 200
_MOST_COSTS = _MOST_LEVELS = 300

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class StateReader:
    """Turns the entries of one state payload into the records of a chart."""

    def __init__(self, state: Payload) -> None:
        self._clock = PlantClock(datetime.fromisoformat(state["origin"]), state["speed"])

    def ticks(self, moment: str) -> Ticks:
        return self._clock.ticks(datetime.fromisoformat(moment))

    def ticks_or_none(self, moment: str | None) -> Ticks | None:
        return None if moment is None else self.ticks(moment)

    def work(self, entry: Payload, end: str | None) -> Work:
        return Work(
            entry["operation"],
            entry["unit"],
            self.ticks(entry["started"]),
            self.ticks_or_none(end),
            task=entry["task"],
            family=entry["family"],
            sources=entry["from"],
            failed=entry.get("failed", False),
            size=size_in(entry),
            wash=entry.get("wash", False),
        )

    def order(self, entry: Payload) -> Order:
        due, deadline = self.ticks_or_none(entry["due"]), self.ticks_or_none(entry.get("deadline"))
        quantity = amount_of(entry["quantity"])
        return Order(entry["order"], entry["product"], quantity, due, deadline=deadline)

    def outage(self, entry: Payload) -> Outage:
        since, until = self.ticks(entry["since"]), self.ticks_or_none(entry["until"])
        return Outage(entry["unit"], since, until, entry.get("count"))


def size_in(entry: Payload) -> Amount | None:
    return None if entry.get("size") is None else amount_of(entry["size"])


class History(Observer):
    """Gathers the short `recent` lists of one state after another, and each search's cost."""

    def __init__(self, tanks: Sequence[str] = ()) -> None:
        self._tanks = tanks
        self.work: dict[str, Work] = {}
        self.orders: dict[str, OrderResult] = {}
        self.outages: dict[tuple[str, Ticks], Outage] = {}
        self.levels: Levels = {}
        self.costs: deque[tuple[float, float, float | None]] = deque(maxlen=_MOST_COSTS)
        """Time in `time_unit`, cost and bound."""
        self.last_change: Payload | None = None
        """Time, cause and changes of the latest version that changed anything."""
        self.revision = 0
        """Rises whenever there is something new to show."""

    def published(self, topic: str, payload: Payload) -> None:
        self.revision += topic in (Topic.STATE, Topic.SCHEDULE, Topic.NOTICES)
        if topic == Topic.STATE:
            self._note_recent(StateReader(payload), payload["recent"])
            self._note_levels(payload)
        elif topic == Topic.SCHEDULE:
            self._note_change(payload)
            self._note_cost(payload)

    def _note_levels(self, state: Payload) -> None:
        now = StateReader(state).ticks(state["time"])
        for name in self._tanks:
            steps = self.levels.setdefault(name, [])
            note_level(steps, now, amount_of(state["stocks"].get(name, 0)))
            del steps[:-_MOST_LEVELS]

    def _note_change(self, schedule: Payload) -> None:
        if any(schedule["changes"].values()):
            self.last_change = {key: schedule[key] for key in ("time", "cause", "changes")}

    def _note_cost(self, schedule: Payload) -> None:
        if schedule["cost"] is None:
            return
        time, origin = (datetime.fromisoformat(schedule[key]) for key in ("time", "origin"))
        at = (time - origin).total_seconds() * schedule["speed"] / schedule["time_unit_seconds"]
        if self.costs and self.costs[-1][0] == at:
            self.costs.pop()  # The same search has done better.
        self.costs.append((at, schedule["cost"], schedule["bound"]))

    def _note_recent(self, read: StateReader, recent: Payload) -> None:
        for entry in recent["work"]:
            if entry["operation"] not in self.work:
                work = read.work(entry, entry["ended"])._replace(progress="done")
                _remember(self.work, work.id, work, _MOST_WORK)
        for entry in recent["orders"]:
            if entry["order"] not in self.orders:
                result = OrderResult(read.order(entry), read.ticks(entry["completed"]))
                _remember(self.orders, entry["order"], result, _MOST_ORDERS)
        for entry in recent["outages"]:
            if not entry["planned"]:
                outage = read.outage(entry)
                _remember(self.outages, (outage.unit, outage.start), outage, _MOST_OUTAGES)


def _remember(memory: dict[Key, Value], key: Key, value: Value, limit: int) -> None:
    memory[key] = value
    if len(memory) > limit:
        del memory[next(iter(memory))]
