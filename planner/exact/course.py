"""The course of one exact search, as a generator that pauses whenever its work is spent."""

import math
from collections.abc import Iterator
from typing import Final

from planner.automata.network import Network, Trace
from planner.exact.budget import Budget, Pausing
from planner.exact.graph import Graph
from planner.exact.method import Method, NonLaziness, SleepSets
from planner.exact.refutation import hopeless_part, is_hopeless
from planner.exact.relaxations import without_prices
from planner.exact.run_limits import UNLIMITED, RunLimits
from planner.exact.slots import CannotSearchError

_WORK_BEFORE_DOUBT: Final = 200
_MEMORY_TO_REFUTE: Final = 0.125


class Course:
    def __init__(self, network: Network, method: Method, memory_bytes: int) -> None:
        self._network, self._method, self._memory_bytes = network, method, memory_bytes
        self.budget, self.upper_bound = Budget(), math.inf
        self.nodes, self.bound = 0, 0.0
        self.exhausted = self.explored_all = False
        self._may_be_endless = False

    def slices(self) -> Iterator[Trace | None]:
        """Raises `CannotSearchError` if it has to end without a proof."""
        if self._network.committed:
            raise CannotSearchError("some runs are already commanded")
        spare = int(self._memory_bytes * _MEMORY_TO_REFUTE)
        refutation = self._refute(spare)
        try:
            yield from self._explore(refutation, self._memory_bytes - spare)
        except CannotSearchError:
            while self.upper_bound == math.inf and (yield from self._give_turn(refutation)):
                pass
            if not self.exhausted:
                raise

    def _explore(self, refutation: Iterator[None], memory: int) -> Iterator[Trace | None]:
        network, budget = self._network, self.budget
        limits = yield from budget.run_limits(network)
        self._may_be_endless, inexact = UNLIMITED in limits.useful, self._inexact_rule(limits)
        graph = Graph((yield from budget.net(network, limits)), self._method, memory)
        while not self.exhausted:
            trace = graph.explore(budget.effort(), self.upper_bound)
            self.nodes, self.upper_bound = graph.nodes, graph.best_cost
            self.explored_all = graph.is_explored
            if not inexact:
                self.bound = max(self.bound, graph.bound)
            if graph.is_full:
                raise CannotSearchError("the memory limit was reached")
            if graph.is_explored and (inexact or not graph.is_whole):
                raise CannotSearchError(inexact or "some states were too large for a proof")
            self.exhausted = graph.is_explored
            yield trace
            if self.upper_bound == math.inf and budget.explored > _WORK_BEFORE_DOUBT:
                yield from self._give_turn(refutation)

    def _give_turn(self, refutation: Iterator[None]) -> Pausing[bool]:
        """Returns whether the refutation has more to do."""
        for _ in refutation:
            if self.budget.work <= 0:
                yield None
                return True
        return False

    def _refute(self, memory: int) -> Iterator[None]:
        network, budget = self._network, self.budget
        if (yield from hopeless_part(network, budget, memory)) or (
            self._may_be_endless
            and (yield from is_hopeless(without_prices(network), budget, memory))
        ):
            self.exhausted, self.bound = True, math.inf

    def _inexact_rule(self, limits: RunLimits) -> str | None:
        method, structure = self._method, self._network.structure
        if method.non_laziness is NonLaziness.STRICT:
            return "strict non-laziness can miss schedules"
        if method.sleep_sets is SleepSets.STRICT:
            return "strict sleep sets can miss schedules"
        made = {s for a in structure.modes if limits.useful[a.task] for s, _ in a.gives}
        if method.immediate_traces and any(structure.stocks[s].max_wait is not None for s in made):
            return "immediate traces can miss schedules where there is a max_wait"
        return None
