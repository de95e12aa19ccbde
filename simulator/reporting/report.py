"""The result of a simulation: performance, outcome and faults."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from planner.model.quantities import as_quantity
from simulator.physics.deadlock import deadlocked_units
from simulator.reporting.performance import Ending, Performance, performance
from simulator.reporting.statistics import CommandOutcome
from simulator.simulation import Simulation

_DISTURBANCES: Final = ("breakdowns", "failed_runs", "short_yields", "starts_by_hand")


class Outcome(StrEnum):
    COMPLETE = "complete"
    BLOCKED = "blocked"
    """Every order is complete but those that the daemon says cannot be made."""
    DEADLOCK = "deadlock"
    STALLED = "stalled"
    """Work is left, and nothing starts."""
    STOPPED = "stopped"


@dataclass(frozen=True)
class Report(Performance):
    outcome: Outcome
    blocked: dict[str, str]
    deadlocked: list[str]
    overflows: int
    overruns: int
    """Runs that could not pause, and went on into closed time or downtime."""
    short_shipments: int
    rejected_events: int
    commands: dict[str, int]
    disturbances: dict[str, int]
    stock: dict[str, float]
    held: dict[str, str]
    faults: list[str]

    @property
    def sound(self) -> bool:
        """Nothing happened that a scheduler must never cause."""
        return self.outcome not in (Outcome.DEADLOCK, Outcome.STALLED) and not (
            self.commands[CommandOutcome.IMPOSSIBLE] or self.overflows or self.short_shipments
        )


def report(simulation: Simulation, outcome: Outcome, blocked: dict[str, str]) -> Report:
    statistics, equipment, unmade = (
        simulation.statistics,
        simulation.executor.equipment,
        simulation.warehouse.open,
    )
    held = {unit: batch.material for unit, batch in equipment.held.items()}
    deadlocked = deadlocked_units(equipment.plant, held)
    now = simulation.executor.now
    ending = Ending(
        now,
        unmade.values(),
        equipment.level,
        equipment.broken_waits(now),
        equipment.expired_lots(now),
    )
    return Report(
        **vars(performance(equipment.plant, statistics, simulation.start, ending)),
        outcome=Outcome.DEADLOCK if deadlocked else outcome,
        blocked={order: reason for order, reason in blocked.items() if order in unmade},
        deadlocked=deadlocked,
        overflows=equipment.overflows,
        overruns=statistics.overruns,
        short_shipments=statistics.short_shipments,
        rejected_events=statistics.rejected_events,
        commands={outcome.value: statistics.commands[outcome] for outcome in CommandOutcome},
        disturbances={kind: statistics.disturbances[kind] for kind in _DISTURBANCES},
        stock={
            name: as_quantity(tank.level) for name, tank in equipment.tanks.items() if tank.level
        },
        held=held,
        faults=list(statistics.faults),
    )
