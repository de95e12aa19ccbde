"""The closed loop over a bad network, with a daemon that keeps crashing."""

from bisect import insort
from random import Random
from typing import Any

from daemon.core.core import Core
from daemon.core.policy import Policy
from daemon.core.recovery import dump, recover
from daemon.protocol.commands import AnyCommand
from planner.model.plant import Plant
from simulator.replay.closed_loop import ClosedLoop
from simulator.scenario import Scenario

_MISHAP = 0.08
"""The chance of each thing that can happen to a message."""
_CRASH = 0.02
_DELAYS_IN_SECONDS = (0.001, 0.02, 0.3, 1.0, 3.0)


class UnreliableLoop(ClosedLoop):
    """Events come late, out of order and twice; commands are lost and repeated."""

    def __init__(self, plant: Plant, scenario: Scenario, policy: Policy, **options: Any) -> None:
        self._chance = Random(scenario.seed)
        self._plant, self._policy = plant, policy
        self._snapshot: bytes | None = None
        super().__init__(plant, scenario, policy, journal=[], **options)

    def _deliver_to_daemon(self) -> None:
        chance, payload = self._chance, self._to_daemon[0][1]
        held_up, repeated = chance.random() < _MISHAP, chance.random() < _MISHAP
        if held_up or repeated:
            delay = self.endpoint.outbox.clock.span(chance.choice(_DELAYS_IN_SECONDS))
            insort(self._to_daemon, (self.now + delay, payload), lo=1, key=lambda sent: sent[0])
        if held_up:
            self._to_daemon.popleft()
            return
        super()._deliver_to_daemon()
        if chance.random() < _CRASH:
            self._crash()

    def _deliver_to_plant(self) -> None:
        sent = self._to_plant[0]
        if isinstance(sent[1], AnyCommand) and self._chance.random() < _MISHAP:
            self._to_plant.popleft()
            return
        super()._deliver_to_plant()
        if isinstance(sent[1], AnyCommand) and self._chance.random() < _MISHAP:
            self._to_plant.appendleft(sent)

    def _crash(self) -> None:
        belief = recover(self._snapshot, self.daemon.journal or ())
        assert belief is not None
        self._snapshot = dump(belief)
        self.daemon.core = Core(self._plant, self._policy, belief)
        self.daemon.start(self.now)
