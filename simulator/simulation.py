"""A plant, a scenario and whoever starts the jobs, stepped from one instant to the next."""

from collections.abc import Callable, Iterator

from daemon.protocol.clock import PlantClock
from planner.model.plant import Plant
from planner.model.quantities import Ticks
from simulator.control.controller import Controller
from simulator.execution.executor import Executor
from simulator.execution.outbox import Outbox
from simulator.execution.warehouse import Warehouse
from simulator.physics.equipment import Equipment
from simulator.physics.records import Run
from simulator.reporting.statistics import Statistics
from simulator.scenario import Scenario


class Simulation:
    """It does no I/O and reads no clock: time passes only in `advance`."""

    def __init__(
        self,
        plant: Plant,
        scenario: Scenario,
        clock: PlantClock,
        *,
        source: str = "simulator",
        start: Ticks = 0,
        label: str = "",
    ) -> None:
        # A date-time has whole microseconds, each of which is `speed` ticks.
        tolerance = 0 if clock.speed <= 1 else round(2 * clock.speed)
        self.statistics = Statistics()
        self.executor = Executor(
            Equipment(plant, tolerance),
            Outbox(source, clock),
            scenario.variation(),
            self.statistics,
        )
        self.warehouse = Warehouse(self.executor)
        self.controllers: list[Controller] = []
        self.rehearsals: list[Callable[[Executor], object]] = []
        """Each starts on a twin of the executor what its controller would start there."""
        self.start = self.executor.now = start
        span = scenario.length(plant)
        self.end = None if span is None else start + span
        """When a plant that works for profit stops, as it never runs out of work."""
        self._timed_actions = scenario.timed_actions(plant, label)
        self._next_action = next(self._timed_actions, None)
        self._wake_ups: list[Ticks] = [start]

    @property
    def scenario_over(self) -> bool:
        return self._next_action is None

    @property
    def next_moment(self) -> Ticks | None:
        """When something next happens without a word from outside."""
        return min(self._moments(), default=None)

    def _moments(self) -> Iterator[Ticks]:
        yield from self._wake_ups
        yield from self.executor.moments()
        if self.end is not None and self.end > self.executor.now:
            yield self.end
        if self.warehouse.expected:
            yield self.warehouse.expected[0].at
        if self._next_action is not None:
            yield self.start + self._next_action.at

    def advance(self, now: Ticks) -> None:
        while (moment := self.next_moment) is not None and moment <= now:
            self.executor.move_to(moment)
            self.settle()
        self.executor.move_to(now)

    def settle(self) -> None:
        """Go through the present instant: arrivals and ends come first, then the starts."""
        self.warehouse.catch_up()
        self.executor.catch_up()
        while self._next_action and self.start + self._next_action.at <= self.executor.now:
            self._next_action.action.apply(self.executor, self.warehouse)
            self._next_action = next(self._timed_actions, None)
        wake_ups = [controller.act() for controller in self.controllers]
        while runs := self._runs_that_find_room():
            for run in runs:
                self.executor.end(run)
            wake_ups = [controller.act() for controller in self.controllers]
        self._wake_ups = [moment for moment in wake_ups if moment is not None]

    def _runs_that_find_room(self) -> list[Run]:
        """Those that are done, and whose output fits once all that waits for it has taken it."""
        done = self.executor.runs_done()
        if fitting := [run for run in done if not self.executor.lacks_room(run)]:
            return fitting[:1]
        while done and (overfull := self._overfull_if_ended(done)):
            done.remove(max(reversed(overfull), key=lambda run: run.end))
        return done

    def _overfull_if_ended(self, runs: list[Run]) -> list[Run]:
        """Play the rest of the instant on a twin of the plant. Returns those that do not fit."""
        twin, of_no_duration = self.executor.twin(), []
        ending = [twin.equipment.runs[run.job.id] for run in runs]
        while ending:
            for run in ending:
                twin.end(run)
            for rehearse in self.rehearsals:
                rehearse(twin)
            known = self.executor.equipment.runs
            ending = [run for run in twin.runs_done() if run.job.id not in known]
            of_no_duration += ending
        self.warehouse.rehearse(twin)
        if any(twin.lacks_room(run, delivered=True) for run in of_no_duration):
            return runs
        return [run for run in runs if twin.lacks_room(run, delivered=True)]
