"""How a simulated plant has fared."""

from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any, Final

from planner.measures import TICKS_PER_SECOND, as_quantity, plain_number
from simulator.physics.deadlock import deadlocked_units
from simulator.simulation import Simulation
from simulator.tally import Verdict

FORMAT: Final = 1
_DISTURBANCES: Final = ("breakdowns", "failed_runs", "short_yields", "starts_by_hand")


class Outcome(StrEnum):
    COMPLETE = "complete"
    BLOCKED = "blocked"
    """Every order is complete but those that the daemon says cannot be made."""
    DEADLOCK = "deadlock"
    STALLED = "stalled"
    """Work is left, and nothing starts."""
    STOPPED = "stopped"


@dataclass(frozen=True, slots=True)
class Report:
    """Times are in the plant's `time_unit`."""

    plant: str
    outcome: Outcome
    time_unit_seconds: float
    cost: float
    makespan: float
    tardiness: float
    throughput: float
    """Orders per hour of plant time."""
    orders: dict[str, int]
    blocked: dict[str, str]
    runs: int
    changeovers: int
    utilisation: dict[str, float]
    broken_waits: int
    overflows: int
    deadlocked: list[str]
    short_shipments: int
    rejected_events: int
    commands: dict[str, int]
    plan_changes: dict[str, int]
    disturbances: dict[str, int]
    stock: dict[str, float]
    held: dict[str, str]
    faults: list[str]

    @property
    def sound(self) -> bool:
        """Nothing happened that a scheduler must never cause."""
        return self.outcome not in (Outcome.DEADLOCK, Outcome.STALLED) and not (
            self.commands[Verdict.IMPOSSIBLE] or self.overflows or self.short_shipments
        )

    def document(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}


def report(simulation: Simulation, outcome: Outcome, blocked: dict[str, str]) -> Report:
    tally, floor, plant = simulation.tally, simulation.works.floor, simulation.works.plant
    held = {unit: batch.material for unit, batch in floor.held.items()}
    deadlocked = deadlocked_units(plant, held)
    span = max(1, tally.last_activity - simulation.start)
    return Report(
        plant=plant.name,
        outcome=Outcome.DEADLOCK if deadlocked else outcome,
        time_unit_seconds=plain_number(plant.time_unit / TICKS_PER_SECOND),
        cost=_rounded(achieved_cost(simulation)),
        makespan=_rounded(tally.last_activity / plant.time_unit),
        tardiness=_rounded(tally.tardiness / plant.time_unit),
        throughput=_rounded(tally.completed * 3600 * TICKS_PER_SECOND / span if span > 1 else 0),
        orders={
            "completed": tally.completed,
            "late": tally.late,
            "cancelled": tally.cancelled,
            "open": len(simulation.warehouse.open),
        },
        blocked={
            order: why for order, why in blocked.items() if order in simulation.warehouse.open
        },
        runs=tally.runs,
        changeovers=tally.changeovers,
        utilisation={
            name: _rounded(min(1, tally.busy[name] / unit.count / span))
            for name, unit in plant.units.items()
        },
        broken_waits=floor.broken_waits(simulation.works.now),
        overflows=floor.overflows,
        deadlocked=deadlocked,
        short_shipments=tally.short_shipments,
        rejected_events=tally.rejected_events,
        commands={verdict.value: tally.commands[verdict] for verdict in Verdict},
        plan_changes={kind: tally.plans[kind] for kind in ("versions", "moved", "near")},
        disturbances={kind: tally.disturbances[kind] for kind in _DISTURBANCES},
        stock={name: as_quantity(tank.level) for name, tank in floor.tanks.items() if tank.level},
        held=held,
        faults=list(tally.faults),
    )


def achieved_cost(simulation: Simulation) -> float:
    """The plant's objective, on the runs that were started and the orders that were shipped."""
    tally, plant = simulation.tally, simulation.works.plant
    priced_time = (
        plant.objective.makespan * tally.last_activity
        + plant.objective.tardiness * tally.weighted_tardiness
        + plant.objective.completion * tally.weighted_completion
    )
    return priced_time / plant.time_unit + tally.run_costs


def _rounded(value: float) -> float:
    return plain_number(round(value, 3))
