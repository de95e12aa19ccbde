"""The work left in a slice. Generators that draw on it pause, so that their caller can stop."""

from collections.abc import Generator
from typing import Final, TypeAlias, TypeVar

from planner.automata.network import Network
from planner.exact.limitations import check_searchable
from planner.exact.net.composition import Net
from planner.exact.reductions.run_limits import RunLimits

Result = TypeVar("Result")
Pausing: TypeAlias = Generator[None, None, Result]

_EFFORT_PER_WORK: Final = 4_500
"""The kernel's count of its own small steps, in a unit of work: about 50 microseconds."""


class Budget:
    def __init__(self) -> None:
        self.work = 0
        self.explored = 0
        """All work that has gone to the kernel."""

    def run_limits(self, network: Network) -> Pausing[RunLimits]:
        check_searchable(network)
        limits = RunLimits(network)
        self.work -= len(network.structure.modes) // 4
        yield None
        return limits

    def net(self, network: Network, limits: RunLimits) -> Pausing[Net]:
        net = Net(network, limits)
        for _ in net.build():
            self.work -= 1
            yield None
        return net

    def effort(self) -> int:
        """All that is left, for one call of the kernel."""
        work, self.work = self.work, 0
        self.explored += work
        return work * _EFFORT_PER_WORK
