"""The exact search, in slices of bounded work."""

import math
from collections.abc import Generator, Iterator
from typing import Final

from planner.automata.network import Network, Trace
from planner.automata.translate import translate
from planner.exact.graph import Graph
from planner.exact.kernel.layout import MOST_MOVES
from planner.exact.method import Method, NonLaziness, SleepSets
from planner.exact.net import Net
from planner.exact.relaxations import with_unlimited
from planner.exact.run_limits import UNLIMITED, RunLimits, may_pile_up
from planner.exact.slots import CannotSearchError
from planner.plant import Plant
from planner.state import PlantState
from planner.supply import supply_of

_EFFORT_PER_WORK: Final = 4_500
"""The kernel's count of its own small steps, in a unit of work: about 50 microseconds."""


class ExactSearch:
    """The same calls give the same results. Nothing is built before the first of them."""

    def __init__(self, network: Network, method: Method, memory_bytes: int) -> None:
        self.nodes = 0
        """Symbolic states whose successors were computed."""
        self.bound = 0.0
        """No schedule within the rules costs less."""
        self.exhausted = False
        """Proved: the best schedule given or found is optimal; without one, there is none."""
        self.gave_up: str | None = None
        """Why the search has ended without a proof."""
        self.out_of_memory = False
        self._network, self._method, self._memory_bytes = network, method, memory_bytes
        self._work, self._upper_bound = 0, math.inf
        self._slices = self._search()

    @property
    def finished(self) -> bool:
        return self.exhausted or self.gave_up is not None

    def advance(self, work: int, upper_bound: float = math.inf) -> Trace | None:
        """Search for about this much work, or until a trace is cheaper than all known so far."""
        self._work, self._upper_bound = work, min(upper_bound, self._upper_bound)
        try:
            while self._work > 0 and not self.finished:
                if (trace := next(self._slices, None)) is not None:
                    return trace
        except CannotSearchError as error:
            self.gave_up = str(error)
        return None

    def _search(self) -> Iterator[Trace | None]:
        network = self._network
        if network.committed:
            raise CannotSearchError("some runs are already commanded")
        if len(network.structure.actions) + len(network.orders) > MOST_MOVES:
            raise CannotSearchError("the plant is too large for a proof")
        limits = RunLimits(network)
        self._work -= len(network.structure.actions) // 4
        yield None
        for stocks in _endless_stocks(network, limits):
            yield from self._rule_out_with_unlimited(stocks)
            if self.exhausted:
                return
        graph, nodes_before = (yield from self._graph(network, limits, self._method)), self.nodes
        inexact = self._inexact_rule(limits)
        while True:
            trace = self._explore(graph)
            self.nodes = nodes_before + graph.nodes
            if not inexact:
                self.bound = max(self.bound, graph.bound)
            if graph.is_explored or graph.is_full:
                break
            yield trace
        self.out_of_memory = graph.is_full
        if graph.is_full:
            raise CannotSearchError("the memory limit was reached")
        if inexact or not graph.is_whole:
            raise CannotSearchError(inexact or "too many lots were under way at once for a proof")
        self.exhausted = True

    def _rule_out_with_unlimited(self, stocks: set[int]) -> Iterator[None]:
        """A stock that can grow for ever makes the graph infinite, and without a schedule nothing
        cuts it off. If there is no schedule even with such stocks unlimited, there is none."""
        if self._upper_bound < math.inf:
            return
        relaxed = with_unlimited(self._network, stocks)
        graph = yield from self._graph(relaxed, RunLimits(relaxed), Method())
        while self._upper_bound == math.inf and self._explore(graph) is None:
            self.nodes = graph.nodes
            if graph.is_explored or graph.is_full:
                self.exhausted = graph.is_explored and graph.is_whole
                return
            yield None

    def _graph(
        self, network: Network, limits: RunLimits, method: Method
    ) -> Generator[None, None, Graph]:
        net = Net(network, limits)
        for _ in net.build():
            self._work -= 1
            yield None
        graph = Graph(net, method, self._memory_bytes)
        self._work -= len(net.moves) // 8
        yield None
        return graph

    def _explore(self, graph: Graph) -> Trace | None:
        work, self._work = self._work, 0
        return graph.explore(work * _EFFORT_PER_WORK, self._upper_bound)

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


def _endless_stocks(network: Network, limits: RunLimits) -> list[set[int]]:
    """Those that might grow for ever, and then those of them that unlimited feed alone can make."""
    endless = {
        index
        for index, stock in enumerate(network.structure.stocks)
        if may_pile_up(stock)
        and min(limits.most_made[index], limits.most_taken[index]) >= UNLIMITED
    }
    supply, from_feed = supply_of(network.structure), set[int]()
    for task in supply.sequence if endless else ():
        if all(stock in from_feed for stock, _ in supply.recipes[task].takes):
            from_feed.update(stock for stock, _ in supply.recipes[task].gives)
    choices = [endless] if endless <= from_feed else [endless, endless & from_feed]
    return [stocks for stocks in choices if stocks]


def warm_up() -> None:
    """Compile the search, or load it from the cache."""
    nothing = translate(Plant("nothing", {}, {}, {}), PlantState())
    search = ExactSearch(nothing, Method(), memory_bytes=0)
    while not search.finished:
        search.advance(1)
