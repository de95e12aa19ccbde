"""What a plant has achieved, whether simulated or real."""

from collections.abc import Callable, Collection
from dataclasses import asdict, dataclass
from typing import Any, Final, NamedTuple

from planner.model.plant import Order, Plant
from planner.model.quantities import TICKS_PER_SECOND, Amount, Ticks, as_quantity, plain_number
from simulator.reporting.statistics import Statistics, holding_rate

FORMAT: Final = 1
_HOUR: Final = 3600 * TICKS_PER_SECOND


@dataclass(frozen=True)
class Performance:
    """Times are in the plant's `time_unit`."""

    plant: str
    time_unit_seconds: float
    cost: float
    makespan: float
    tardiness: float
    throughput: float
    """Orders per hour of plant time."""
    orders: dict[str, int]
    runs: int
    changeovers: int
    utilisation: dict[str, float]
    broken_waits: int
    expired_lots: int
    missed_deadlines: int
    plan_changes: dict[str, int]

    def document(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}


class Ending(NamedTuple):
    """How the plant stands when its performance is taken."""

    now: Ticks
    open_orders: Collection[Order]
    level: Callable[[str], Amount]
    broken_waits: int
    expired_lots: int


def performance(plant: Plant, statistics: Statistics, since: Ticks, ending: Ending) -> Performance:
    statistics.stock_kept(plant, ending.level, ending.now, ending.now)  # The last instant's levels.
    deadlines = [order.deadline for order in ending.open_orders if order.deadline is not None]
    span = max(0, statistics.last_activity - since)
    return Performance(
        plant=plant.name,
        time_unit_seconds=plain_number(plant.time_unit / TICKS_PER_SECOND),
        cost=_rounded(_cost(plant, statistics, ending)),
        makespan=_rounded(statistics.last_activity / plant.time_unit),
        tardiness=_rounded(statistics.tardiness / plant.time_unit),
        throughput=_rounded(span and statistics.completed * _HOUR / span),
        orders={
            "completed": statistics.completed,
            "late": statistics.late,
            "cancelled": statistics.cancelled,
            "open": len(ending.open_orders),
        },
        runs=statistics.runs.total(),
        changeovers=statistics.changeovers,
        utilisation={
            name: _rounded(span and min(1, statistics.busy[name] / unit.count / span))
            for name, unit in plant.units.items()
        },
        broken_waits=ending.broken_waits,
        expired_lots=ending.expired_lots,
        missed_deadlines=statistics.missed_deadlines + sum(at < ending.now for at in deadlines),
        plan_changes={kind: statistics.plans[kind] for kind in ("versions", "moved", "near")},
    )


def _cost(plant: Plant, statistics: Statistics, ending: Ending) -> float:
    """The plant's objective, on the work that has ended, the orders shipped and the stock."""
    priced_time = (
        plant.objective.makespan * statistics.last_activity
        + plant.objective.tardiness * statistics.weighted_tardiness
        + plant.objective.completion * statistics.weighted_completion
    )
    holding = statistics.holding_cost
    if plant.objective.horizon is not None:
        time_left = max(0, plant.objective.horizon - ending.now)
        holding += statistics.holding_cost_since + holding_rate(plant, ending.level) * time_left
    worth = sum(m.price * as_quantity(ending.level(n)) for n, m in plant.materials.items())
    return priced_time / plant.time_unit + statistics.work_cost + holding - worth


def _rounded(value: float) -> float:
    return plain_number(round(value, 3))
