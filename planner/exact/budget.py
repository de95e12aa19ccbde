"""The work left in a slice. Generators that draw on it pause, so that their caller can stop."""

from collections.abc import Generator
from typing import Final, TypeAlias, TypeVar

from planner.analysis.bounds.relaxation import Relaxation
from planner.automata.features import features_of
from planner.automata.network import Network
from planner.exact.kernel.layout import LARGEST
from planner.exact.net import Net
from planner.exact.run_limits import RunLimits
from planner.exact.slots import CannotSearchError

Result = TypeVar("Result")
Pausing: TypeAlias = Generator[None, None, Result]

LARGEST_NETWORK: Final = 2048
"""Actions and orders. One pass over more of them would overrun a slice."""
_EFFORT_PER_WORK: Final = 4_500
"""The kernel's count of its own small steps, in a unit of work: about 50 microseconds."""


class Budget:
    def __init__(self) -> None:
        self.work = 0
        self.explored = 0
        """All work that has gone to the kernel."""

    def run_limits(self, network: Network) -> Pausing[RunLimits]:
        if len(network.structure.modes) + len(network.orders) > LARGEST_NETWORK:
            raise CannotSearchError("the plant is too large for a proof")
        if features_of(network):
            raise CannotSearchError("the plant has rules that the exact search does not know")
        limits = RunLimits(network)
        self.work -= len(network.structure.modes) // 4
        yield None
        return limits

    def net(self, network: Network, limits: RunLimits) -> Pausing[Net]:
        if _may_overflow(network):
            raise CannotSearchError("the orders are too large for a proof")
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


def _may_overflow(network: Network) -> bool:
    """The kernel adds up the times, counts and amounts of the forced runs in 64 bits."""
    relaxation = Relaxation(network)
    total = sum(totals[-1] for totals in relaxation.totals.values())
    total += sum(amount for order in network.orders for _, amount in order.takes)
    for source, runs in zip(relaxation.supply.sources, relaxation.runs, strict=True):
        units = max([1, *[count for _, count in source.uses]])
        total += runs * (units * source.duration + sum(n for _, n in source.takes + source.gives))
    return total > LARGEST
