"""One stretch of simulation against one daemon's history."""

import math
import secrets
from datetime import UTC, datetime
from pathlib import Path

from daemon.clock import Clock
from daemon.protocol.clock import PlantClock
from daemon.protocol.state import StatePayload
from planner.io import InputError, load_plant, shown
from planner.model.plant import Plant, Storage
from planner.model.quantities import Ticks
from simulator.protocol.endpoint import Endpoint
from simulator.protocol.snapshots import start_from_state
from simulator.scenario import Scenario
from simulator.simulation import Simulation


class Session:
    """Takes time 0, the speed and the plant's contents from the daemon's `state`, if it has one."""

    def __init__(
        self, plant_file: Path, scenario: Scenario, state: StatePayload | None, speed: float
    ) -> None:
        self._state = state
        clock = PlantClock(datetime.now(UTC), speed) if state is None else _clock_of(state)
        self._monotonic = _monotonic(clock)
        plant = load_plant(plant_file, clock.origin, clock.speed)
        has_history = state is not None and bool(state.recent.work or state.runs)
        simulation = Simulation(
            plant,
            scenario,
            clock,
            # A new source, since the daemon remembers the ids and numbers of an earlier one.
            source=f"simulator-{secrets.token_hex(4)}",
            start=self.now(),
            label=f"{state.as_of}." if state and has_history else "",
        )
        self.endpoint = Endpoint(simulation)
        self.stall = self.endpoint.stall
        self.stall.restart(self.now())
        if state is not None:
            _check_same_plant(plant, state, plant_file)
            start_from_state(simulation, state)

    def now(self) -> Ticks:
        return self._monotonic.now()

    def seconds_to_next_moment(self) -> float:
        moment = self.endpoint.simulation.next_moment
        return math.inf if moment is None else self._monotonic.wall_seconds(moment - self.now())

    def continues_with(self, state: StatePayload) -> bool:
        """Follow the daemon's clock. False if this is a daemon that has started afresh."""
        last, self._state = self._state, state
        if last is None or (state.origin != last.origin and state.now <= last.now):
            return False
        if (clock := _clock_of(state)) != self.endpoint.outbox.clock:
            self.endpoint.outbox.clock, self._monotonic = clock, _monotonic(clock)
        return True


def _clock_of(state: StatePayload) -> PlantClock:
    return PlantClock(state.origin, state.speed)


def _monotonic(clock: PlantClock) -> Clock:
    return Clock(clock.speed, max(0, clock.ticks(datetime.now(UTC))))


def _check_same_plant(plant: Plant, state: StatePayload, plant_file: Path) -> None:
    tanks = {name for name, material in plant.materials.items() if material.storage is Storage.TANK}
    unknown = [
        *(f"unit {shown(name)}" for name in state.units if name not in plant.units),
        *(f"tank {shown(name)}" for name in state.stocks if name not in tanks),
        *(f"task {shown(r.task)}" for r in state.runs if r.task and r.task not in plant.tasks),
    ]
    if unknown:
        cause = f"is not the daemon's plant file: it has no {unknown[0]}"
        raise InputError(cause, str(plant_file))
