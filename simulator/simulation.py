"""A plant, a scenario and whoever starts the jobs, stepped from one instant to the next."""

from collections.abc import Iterator

from daemon.protocol.clock import PlantClock
from planner.model.plant import Plant
from planner.model.quantities import Ticks
from simulator.control.controller import Controller
from simulator.outbox import Outbox
from simulator.physics.floor import Floor
from simulator.scenario import Scenario
from simulator.tally import Tally
from simulator.warehouse import Warehouse
from simulator.works import Works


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
        self.tally = Tally()
        self.works = Works(
            Floor(plant, tolerance), Outbox(source, clock), scenario.luck(), self.tally
        )
        self.warehouse = Warehouse(self.works)
        self.controllers: list[Controller] = []
        self.start = self.works.now = start
        self._happenings = scenario.happenings(plant, label)
        self._next_happening = next(self._happenings, None)
        self._wake_ups: list[Ticks] = [start]

    @property
    def scenario_over(self) -> bool:
        return self._next_happening is None

    @property
    def next_moment(self) -> Ticks | None:
        """When something next happens without a word from outside."""
        return min(self._moments(), default=None)

    def _moments(self) -> Iterator[Ticks]:
        yield from self._wake_ups
        yield from self.works.moments()
        if self.warehouse.expected:
            yield self.warehouse.expected[0].at
        if self._next_happening is not None:
            yield self.start + self._next_happening.at

    def advance(self, now: Ticks) -> None:
        while (moment := self.next_moment) is not None and moment <= now:
            self.works.now = max(self.works.now, moment)
            self.settle()
        self.works.now = max(self.works.now, now)

    def settle(self) -> None:
        """Go through the present instant: arrivals and ends come first, then the starts."""
        self.warehouse.catch_up()
        self.works.catch_up()
        while self._next_happening and self.start + self._next_happening.at <= self.works.now:
            self._next_happening.action.apply(self.works, self.warehouse)
            self._next_happening = next(self._happenings, None)
        wake_ups = [controller.act() for controller in self.controllers]
        self._wake_ups = [moment for moment in wake_ups if moment is not None]
