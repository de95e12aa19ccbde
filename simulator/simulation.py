"""A plant, a scenario and whoever starts the jobs, stepped from one instant to the next."""

from collections.abc import Iterator

from daemon.protocol.clock import PlantClock
from planner.model.plant import Plant
from planner.model.quantities import Ticks
from simulator.control.controller import Controller
from simulator.execution.executor import Executor
from simulator.execution.outbox import Outbox
from simulator.execution.warehouse import Warehouse
from simulator.physics.equipment import Equipment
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
        self.start = self.executor.now = start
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
        if self.warehouse.expected:
            yield self.warehouse.expected[0].at
        if self._next_action is not None:
            yield self.start + self._next_action.at

    def advance(self, now: Ticks) -> None:
        while (moment := self.next_moment) is not None and moment <= now:
            self.executor.now = max(self.executor.now, moment)
            self.settle()
        self.executor.now = max(self.executor.now, now)

    def settle(self) -> None:
        """Go through the present instant: arrivals and ends come first, then the starts."""
        self.warehouse.catch_up()
        self.executor.catch_up()
        while self._next_action and self.start + self._next_action.at <= self.executor.now:
            self._next_action.action.apply(self.executor, self.warehouse)
            self._next_action = next(self._timed_actions, None)
        wake_ups = [controller.act() for controller in self.controllers]
        self._wake_ups = [moment for moment in wake_ups if moment is not None]
