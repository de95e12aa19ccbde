"""The exact search, in slices of bounded work."""

import math

from planner.automata.network import Network, Trace
from planner.automata.translate import translate
from planner.exact.limitations import CannotSearchError
from planner.exact.method import Method
from planner.exact.pairs.pair_search import compile_branching
from planner.exact.search_loop import SearchLoop
from planner.model.plant import Plant
from planner.model.state import PlantState


class ExactSearch:
    """The same calls give the same results. Nothing is built before the first of them."""

    def __init__(self, network: Network, method: Method, memory_bytes: int) -> None:
        self.nodes = 0
        """Symbolic states whose successors were computed."""
        self._loop = SearchLoop(network, method, memory_bytes)
        self.bound = self._loop.bound
        """No schedule within the rules costs less."""
        self.exhausted = False
        """Proved: the best schedule given or found is optimal; without one, there is none."""
        self.gave_up: str | None = None
        """Why the search has ended without a proof."""
        self.explored_all = False
        """Nothing is left waiting. Under a setting that is not exact, that proves nothing."""
        # Held only from here, so that the graph's memory goes as soon as this object does.
        self._slices = self._loop.slices()

    @property
    def finished(self) -> bool:
        return self.exhausted or self.gave_up is not None

    def advance(self, work: int, upper_bound: float = math.inf) -> Trace | None:
        """Search for about this much work, or until a trace is cheaper than all known so far."""
        loop, trace = self._loop, None
        loop.budget.work, loop.upper_bound = work, min(upper_bound, loop.upper_bound)
        try:
            while loop.budget.work > 0 and trace is None and not (loop.exhausted or self.gave_up):
                trace = next(self._slices, None)
        except CannotSearchError as error:
            self.gave_up = str(error)
        self.nodes, self.bound, self.explored_all = loop.nodes, loop.bound, loop.explored_all
        self.exhausted = loop.exhausted
        return trace


def warm_up() -> None:
    """Compile the search, or load it from the cache."""
    nothing = translate(Plant("nothing", {}, {}, {}), PlantState())
    search = ExactSearch(nothing, Method(), memory_bytes=0)
    while not search.finished:
        search.advance(1)
    compile_branching()
