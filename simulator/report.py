"""The simulator's judgement of how a plant was run."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from planner.model.quantities import as_quantity
from simulator.performance import Performance, performance
from simulator.physics.deadlock import deadlocked_units
from simulator.simulation import Simulation
from simulator.tally import Verdict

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
            self.commands[Verdict.IMPOSSIBLE] or self.overflows or self.short_shipments
        )


def report(simulation: Simulation, outcome: Outcome, blocked: dict[str, str]) -> Report:
    tally, floor, unmade = simulation.tally, simulation.works.floor, simulation.warehouse.open
    held = {unit: batch.material for unit, batch in floor.held.items()}
    deadlocked = deadlocked_units(floor.plant, held)
    broken_waits = floor.broken_waits(simulation.works.now)
    return Report(
        **vars(performance(floor.plant, tally, simulation.start, len(unmade), broken_waits)),
        outcome=Outcome.DEADLOCK if deadlocked else outcome,
        blocked={order: reason for order, reason in blocked.items() if order in unmade},
        deadlocked=deadlocked,
        overflows=floor.overflows,
        short_shipments=tally.short_shipments,
        rejected_events=tally.rejected_events,
        commands={verdict.value: tally.commands[verdict] for verdict in Verdict},
        disturbances={kind: tally.disturbances[kind] for kind in _DISTURBANCES},
        stock={name: as_quantity(tank.level) for name, tank in floor.tanks.items() if tank.level},
        held=held,
        faults=list(tally.faults),
    )
