"""Run the exact search in slices, beside the improvement search."""

from collections.abc import Iterator
from math import inf

from planner.automata.network import Network, Trace
from planner.exact.method import Method
from planner.exact.search import ExactSearch
from planner.options import SearchOptions
from planner.runtime.limits import STEPS_PER_WORK, TimeSlice

_WORK_PER_SLICE = 30
_MEMORY_FOR_THE_REST = 250 << 20
"""The interpreter, Numba and the improvement search."""
_LEAST_MEMORY = 4 << 20


class Prover:
    def __init__(self, network: Network, options: SearchOptions) -> None:
        self.network, self.options = network, options
        self.trace: Trace | None = None
        self.steps = 0
        self._search: ExactSearch | None = None

    @property
    def finished(self) -> bool:
        return self._search is not None and self._search.finished

    @property
    def exhausted(self) -> bool:
        """Nothing is cheaper than both its own trace and the costs that it was to beat."""
        return self._search is not None and self._search.exhausted

    @property
    def gave_up(self) -> str | None:
        return self._search.gave_up if self._search else None

    @property
    def bound(self) -> float:
        return self._search.bound if self._search and self._search.nodes else -inf

    @property
    def nodes(self) -> int:
        return self._search.nodes if self._search else 0

    def prove(self, cost_to_beat: float, time_slice: TimeSlice) -> Iterator[None]:
        began = self.steps
        while not self.finished and time_slice.progress(self.steps - began) < 1:
            if self._search is None:
                memory = max(_LEAST_MEMORY, self.options.memory_limit - _MEMORY_FOR_THE_REST)
                self._search = ExactSearch(self.network, self.options.method or Method(), memory)
            self.trace = self._search.advance(_WORK_PER_SLICE, cost_to_beat) or self.trace
            self.steps += _WORK_PER_SLICE * STEPS_PER_WORK
            yield
