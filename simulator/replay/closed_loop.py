"""A scenario through the daemon's core and the simulated plant, in virtual time."""

from collections import deque
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Final

from daemon.core.core import Core
from daemon.core.policy import Policy
from daemon.core.step import Message, Record
from daemon.protocol.clock import PlantClock
from daemon.protocol.payload import Payload
from daemon.protocol.topics import Topic
from planner.model.plant import Plant
from planner.model.quantities import Ticks
from simulator.protocol.endpoint import Endpoint
from simulator.replay.virtual_daemon import WORK_PER_SECOND, VirtualDaemon
from simulator.reporting.report import Outcome, Report
from simulator.scenario import Scenario
from simulator.simulation import Simulation

ORIGIN: Final = datetime(2030, 1, 1, tzinfo=UTC)
"""Time 0, unless another is given."""
LATENCY: Final = 0.002
"""Seconds that a message takes, each way."""
REPLAY_SETTINGS: Final = {"dispatch": True, "refine_time": 0.0}
"""Defaults that differ from the daemon's. Refining would cost real seconds in every quiet spell."""


class ClosedLoop:
    def __init__(
        self,
        plant: Plant,
        scenario: Scenario,
        policy: Policy,
        *,
        origin: datetime = ORIGIN,
        latency: float = LATENCY,
        work_per_second: float = WORK_PER_SECOND,
        journal: list[Record] | None = None,
        observe: Callable[[Payload, Ticks], None] = lambda payload, now: None,
    ) -> None:
        clock = PlantClock(origin)
        self.now: Ticks = 0
        self.simulation = Simulation(plant, scenario, clock)
        self.endpoint = Endpoint(self.simulation)
        self.daemon = VirtualDaemon(Core(plant, policy), clock, self._publish, work_per_second)
        self.daemon.journal = journal
        self._observe = observe
        self._latency = clock.span(latency)
        self._to_plant: deque[tuple[Ticks, Payload]] = deque()
        self._to_daemon: deque[tuple[Ticks, bytes]] = deque()
        self._stall = self.endpoint.stall
        self._grace = clock.span(10 * policy.search_time)
        self.daemon.start(0)

    def run(self, after_step: Callable[[], object] = lambda: None) -> Report:
        while self.step():
            after_step()
        return self.endpoint.report(Outcome.STALLED)

    def step(self) -> bool:
        """Let the next thing happen. False once the work is done, or has stalled."""
        plant_moment = self.simulation.next_moment
        if self.endpoint.finished and self._daemon_has_answered():
            return False
        due = [
            (plant_moment, self._move_plant),
            (self._to_plant[0][0] if self._to_plant else None, self._deliver_to_plant),
            (self._to_daemon[0][0] if self._to_daemon else None, self._deliver_to_daemon),
            (self.daemon.next_moment, self._wake_daemon),
        ]
        pending = [(moment, act) for moment, act in due if moment is not None]
        if not pending or (plant_moment is None and self._stall.expired(self.now, self._grace)):
            return False
        moment, act = min(pending, key=lambda entry: entry[0])
        self.now = max(self.now, moment)
        act()
        for event in self.endpoint.outbox.take_new():
            self._observe(event, self.now)
            self._to_daemon.append((self.now + self._latency, event.encode()))
            self._stall.observe(event, self.now)
        return True

    def _daemon_has_answered(self) -> bool:
        return not self._to_plant and not self._to_daemon and not self.daemon.replanning

    def _move_plant(self) -> None:
        self.simulation.advance(self.now)

    def _deliver_to_plant(self) -> None:
        self.endpoint.receive(self._to_plant.popleft()[1], self.now)

    def _deliver_to_daemon(self) -> None:
        self.daemon.receive(self._to_daemon.popleft()[1], self.now)

    def _wake_daemon(self) -> None:
        self.daemon.wake(self.now)

    def _publish(self, message: Message, now: Ticks) -> None:
        # No notice is lost here, so the plant has no use for the daemon's view of it.
        if message.topic is not Topic.STATE:
            self._observe(message.payload, now)
            self._to_plant.append((now + self._latency, message.payload))
