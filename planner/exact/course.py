"""The course of one exact search, as a generator that pauses whenever its work is spent."""

import math
from collections.abc import Generator, Iterator
from typing import Final

from planner.automata.network import Network, Trace
from planner.bounds.relaxation import Relaxation
from planner.exact.graph import Graph
from planner.exact.kernel.layout import LARGEST, MOST_MOVES
from planner.exact.method import Method, NonLaziness, SleepSets
from planner.exact.net import Net
from planner.exact.relaxations import relaxations_to_refute
from planner.exact.run_limits import UNLIMITED, RunLimits
from planner.exact.slots import CannotSearchError

_EFFORT_PER_WORK: Final = 4_500
"""The kernel's count of its own small steps, in a unit of work: about 50 microseconds."""
_NODES_BEFORE_DOUBT: Final = 500
_MEMORY_TO_REFUTE: Final = 0.125


class Course:
    def __init__(self, network: Network, method: Method, memory_bytes: int) -> None:
        self._network, self._method, self._memory_bytes = network, method, memory_bytes
        self.work, self.upper_bound = 0, math.inf
        self.nodes, self.bound = 0, 0.0
        self.exhausted = self.explored_all = False

    def slices(self) -> Iterator[Trace | None]:
        """Raises `CannotSearchError` if it has to end without a proof."""
        network, memory = self._network, self._memory_bytes
        if network.committed:
            raise CannotSearchError("some runs are already commanded")
        if len(network.structure.actions) + len(network.orders) > MOST_MOVES:
            raise CannotSearchError("the plant is too large for a proof")
        if _may_overflow(network):
            raise CannotSearchError("the orders are too large for a proof")
        limits = RunLimits(network)
        self.work -= len(network.structure.actions) // 3
        yield None
        may_be_endless = UNLIMITED in limits.useful
        spare = int(memory * _MEMORY_TO_REFUTE) * may_be_endless
        graph = Graph((yield from self._net(network, limits)), self._method, memory - spare)
        inexact, refutation = self._inexact_rule(limits), self._refute(limits, spare)
        while True:
            trace = graph.explore(self._effort(), self.upper_bound)
            self.nodes = graph.nodes
            if not inexact:
                self.bound = max(self.bound, graph.bound)
            if graph.is_explored or graph.is_full:
                break
            yield trace
            if may_be_endless and graph.best_cost == math.inf and self.nodes > _NODES_BEFORE_DOUBT:
                yield from self._give_turn(refutation)
        self.explored_all = graph.is_explored
        if graph.is_full:
            raise CannotSearchError("the memory limit was reached")
        if inexact or not graph.is_whole:
            raise CannotSearchError(inexact or "some states were too large for a proof")
        self.exhausted = True

    def _give_turn(self, refutation: Iterator[None]) -> Iterator[None]:
        for _ in refutation:
            if self.work <= 0:
                yield None
                return

    def _refute(self, limits: RunLimits, memory: int) -> Iterator[None]:
        """Unlimited runs can make the graph infinite, and then only a schedule's cost cuts it off.

        But if a relaxation has no schedule, the network has none.
        """
        for relaxed in relaxations_to_refute(self._network, limits):
            net = yield from self._net(relaxed, RunLimits(relaxed))
            graph = Graph(net, Method(), memory, timeless=True)
            while graph.explore(self._effort(), math.inf) is None and not graph.is_full:
                if graph.is_explored:
                    if graph.is_whole:
                        self.exhausted, self.bound = True, math.inf
                    break
                yield None
            yield None

    def _net(self, network: Network, limits: RunLimits) -> Generator[None, None, Net]:
        net = Net(network, limits)
        for _ in net.build():
            self.work -= 1
            yield None
        return net

    def _effort(self) -> int:
        work, self.work = self.work, 0
        return work * _EFFORT_PER_WORK

    def _inexact_rule(self, limits: RunLimits) -> str | None:
        method, structure = self._method, self._network.structure
        if method.non_laziness is NonLaziness.STRICT:
            return "strict non-laziness can miss schedules"
        if method.sleep_sets is SleepSets.STRICT:
            return "strict sleep sets can miss schedules"
        made = {s for a in structure.actions if limits.useful[a.task] for s, _ in a.gives}
        if method.immediate_traces and any(structure.stocks[s].max_wait is not None for s in made):
            return "immediate traces can miss schedules where there is a max_wait"
        return None


def _may_overflow(network: Network) -> bool:
    """The kernel adds up the times, counts and amounts of the forced runs in 64 bits."""
    relaxation = Relaxation(network)
    total = sum(totals[-1] for totals in relaxation.totals.values())
    total += sum(amount for order in network.orders for _, amount in order.takes)
    for source, runs in zip(relaxation.supply.sources, relaxation.runs, strict=True):
        units = max([1, *[count for _, count in source.uses]])
        total += runs * (units * source.duration + sum(n for _, n in source.takes + source.gives))
    return total > LARGEST
