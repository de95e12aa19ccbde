"""What has happened, in sums that do not grow with the plant's age."""

from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum

from daemon.charts import OrderResult, Outage, Work
from daemon.charts.levels import charted_tanks, note_level
from daemon.charts.work_record import Levels
from daemon.protocol.schedule import Changes
from planner.model.plant import Order, Plant
from planner.model.quantities import AMOUNT_PER_UNIT, Amount, Ticks
from simulator.physics.records import Run


class CommandOutcome(StrEnum):
    """What became of a command."""

    STARTED = "started"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    KNOCKED_ON = "knocked_on"
    """An operation that it waited for failed or was refused, before the daemon could know."""
    OVERTAKEN = "overtaken"
    """An interlock forbade it, because of a disturbance that the daemon could not yet know."""
    IMPOSSIBLE = "impossible"
    """It could not be carried out, on what the daemon had been told."""


@dataclass(slots=True)
class History:
    work: list[Work] = field(default_factory=list)
    outages: dict[tuple[str, Ticks], Outage] = field(default_factory=dict)
    """By unit and start."""
    orders: list[OrderResult] = field(default_factory=list)
    levels: Levels = field(default_factory=dict)


@dataclass(slots=True)
class Statistics:
    history: History | None = None
    """Every run, outage and order, if a chart is wanted."""
    last_activity: Ticks = 0
    runs: Counter[str] = field(default_factory=Counter)
    changeovers: int = 0
    busy: Counter[str] = field(default_factory=Counter)
    work_cost: float = 0.0
    """The prices of runs and cleanings."""
    holding_cost: float = 0.0
    """Up to the last activity."""
    holding_cost_since: float = 0.0
    overruns: int = 0
    missed_deadlines: int = 0
    completed: int = 0
    cancelled: int = 0
    late: int = 0
    tardiness: Ticks = 0
    weighted_tardiness: float = 0.0
    weighted_completion: float = 0.0
    short_shipments: int = 0
    rejected_events: int = 0
    commands: Counter[CommandOutcome] = field(default_factory=Counter)
    disturbances: Counter[str] = field(default_factory=Counter)
    plans: Counter[str] = field(default_factory=Counter)
    faults: deque[str] = field(default_factory=lambda: deque(maxlen=10))
    """The latest impossible commands, short shipments and rejected events, in words."""

    def run_ended(self, run: Run, now: Ticks) -> None:
        job = run.job
        self.work_cost += run.price
        for unit, count in run.claims.items():
            self.busy[unit] += count * (now - run.start - run.paused_for)
        if job.task is None:
            self.changeovers += 1
        else:
            self.runs[job.task] += 1
            self._note_activity(now)
        if self.history:
            work = Work(
                job.id, job.unit, run.start, now, job.task, job.family, job.sources, run.fails
            )
            self.history.work.append(work._replace(size=job.size, wash=job.wash))

    def stock_kept(
        self, plant: Plant, level: Callable[[str], Amount], since: Ticks, until: Ticks
    ) -> None:
        """The stock has been at these levels between the two times."""
        self.holding_cost_since += holding_rate(plant, level) * (until - since)
        if self.history:
            for name in charted_tanks(plant):
                note_level(self.history.levels.setdefault(name, []), since, level(name))

    def _note_activity(self, at: Ticks) -> None:
        self.last_activity = max(self.last_activity, at)
        self.holding_cost, self.holding_cost_since = self.holding_cost + self.holding_cost_since, 0

    def plan_published(self, changes: Changes) -> None:
        self.plans.update(versions=1, moved=changes.moved, near=len(changes.near))

    def unit_down(
        self, unit: str, since: Ticks, until: Ticks | None, away: int | None = None
    ) -> None:
        """A later word on the same outage replaces the earlier."""
        if self.history:
            self.history.outages[unit, since] = Outage(unit, since, until, away)

    def order_completed(self, order: Order, at: Ticks, tolerance: Ticks = 0) -> None:
        """A deadline that is missed counts as a due date."""
        lateness = max(
            [0, *(at - date for date in (order.due, order.deadline) if date is not None)]
        )
        self.missed_deadlines += order.deadline is not None and at > order.deadline + tolerance
        self.completed += 1
        self.late += lateness > 0
        self.tardiness += lateness
        self.weighted_tardiness += order.weight * lateness
        self.weighted_completion += order.weight * at
        self._note_activity(at)
        if self.history:
            self.history.orders.append(OrderResult(order, at))


def holding_rate(plant: Plant, level: Callable[[str], Amount]) -> float:
    """What the stock costs in a tick."""
    rates = (m.holding_cost * level(name) for name, m in plant.materials.items() if m.holding_cost)
    return sum(rates) / AMOUNT_PER_UNIT / plant.time_unit
