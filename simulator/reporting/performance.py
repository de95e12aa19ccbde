"""What a plant has achieved, whether simulated or real."""

from dataclasses import asdict, dataclass
from typing import Any, Final

from planner.model.plant import Plant
from planner.model.quantities import TICKS_PER_SECOND, Ticks, plain_number
from simulator.reporting.statistics import Statistics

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
    plan_changes: dict[str, int]

    def document(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}


def performance(
    plant: Plant, statistics: Statistics, since: Ticks, open_orders: int, broken_waits: int
) -> Performance:
    span = max(0, statistics.last_activity - since)
    return Performance(
        plant=plant.name,
        time_unit_seconds=plain_number(plant.time_unit / TICKS_PER_SECOND),
        cost=_rounded(_cost(plant, statistics)),
        makespan=_rounded(statistics.last_activity / plant.time_unit),
        tardiness=_rounded(statistics.tardiness / plant.time_unit),
        throughput=_rounded(span and statistics.completed * _HOUR / span),
        orders={
            "completed": statistics.completed,
            "late": statistics.late,
            "cancelled": statistics.cancelled,
            "open": open_orders,
        },
        runs=statistics.runs.total(),
        changeovers=statistics.changeovers,
        utilisation={
            name: _rounded(span and min(1, statistics.busy[name] / unit.count / span))
            for name, unit in plant.units.items()
        },
        broken_waits=broken_waits,
        plan_changes={kind: statistics.plans[kind] for kind in ("versions", "moved", "near")},
    )


def _cost(plant: Plant, statistics: Statistics) -> float:
    """The plant's objective, on the runs that have ended and the orders that were shipped."""
    priced_time = (
        plant.objective.makespan * statistics.last_activity
        + plant.objective.tardiness * statistics.weighted_tardiness
        + plant.objective.completion * statistics.weighted_completion
    )
    run_costs = sum(
        max(task.costs.values(), default=0) * statistics.runs[name]
        for name, task in plant.tasks.items()
    )
    return priced_time / plant.time_unit + run_costs


def _rounded(value: float) -> float:
    return plain_number(round(value, 3))
