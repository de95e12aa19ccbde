"""The loop of one exact search, as a generator that pauses whenever its work is spent."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Final

from planner.analysis.lifting import without_prices
from planner.automata.features import Feature, features_of
from planner.automata.network import Network, Trace
from planner.exact.budget import Budget, Pausing
from planner.exact.limitations import (
    CannotSearchError,
    has_open_limits,
    inexact_setting,
    obstacle_to_proof,
)
from planner.exact.method import Method
from planner.exact.net.composition import Net
from planner.exact.pairs.alternatives import AlternativeGraph, NotForcedError
from planner.exact.pairs.pair_search import PairSearch
from planner.exact.reachability.graph import Graph
from planner.exact.reductions.run_limits import UNLIMITED
from planner.exact.refutation import hopeless_part, is_hopeless

_WORK_BEFORE_DOUBT: Final = 200
_TURNS_FOR_PAIRS: Final = 7
_MEMORY_TO_REFUTE: Final = 0.125


class SearchLoop:
    def __init__(self, network: Network, method: Method, memory_bytes: int) -> None:
        self._network, self._method = network, method
        self.budget, self.upper_bound = Budget(), math.inf
        features, self._has_open_limits = features_of(network), has_open_limits(network)
        self.nodes, self.bound = 0, -math.inf if Feature.STOCK_VALUES in features else 0.0
        self.exhausted = self.explored_all = False
        self._may_be_endless = Feature.HOLDING_COSTS in features
        self._spare_bytes = int(memory_bytes * _MEMORY_TO_REFUTE)
        self._memory_bytes = memory_bytes - self._spare_bytes

    def slices(self) -> Iterator[Trace | None]:
        """Raises `CannotSearchError` if it has to end without a proof."""
        refutation = self._refute(self._spare_bytes)
        try:
            yield from self._prove(refutation)
        except CannotSearchError:
            while self.upper_bound == math.inf and (yield from self._give_turn(refutation)):
                pass
            if not self.exhausted:
                raise

    def _prove(self, refutation: Iterator[None]) -> Iterator[Trace | None]:
        network, budget = self._network, self.budget
        limits = yield from budget.run_limits(network)
        self._may_be_endless |= UNLIMITED in limits.useful
        net = yield from budget.net(network, limits)
        if network.committed:
            yield from self._find_any(net)
        inexact = inexact_setting(network, self._method, limits) or obstacle_to_proof(network)
        if self._has_open_limits:
            yield from self._explore(net, refutation, bounds=False)
        if inexact is None or not self._has_open_limits:
            yield from self._explore(net, refutation, bounds=inexact is None)
        if inexact:
            raise CannotSearchError(inexact)

    def _find_any(self, net: Net) -> Iterator[Trace | None]:
        """A schedule shows that the commanded runs can start when the net takes them to."""
        graph = Graph(net, self._method, self._memory_bytes)
        while (trace := graph.explore(self.budget.effort(), math.inf)) is None:
            self.nodes = graph.nodes
            if graph.is_explored or graph.is_full:
                raise CannotSearchError("no schedule was found around the commanded runs")
            yield None
        if graph.best_cost < self.upper_bound:
            self.upper_bound = graph.best_cost
            yield trace

    def _explore(
        self, net: Net, refutation: Iterator[None], bounds: bool
    ) -> Iterator[Trace | None]:
        """Where limits are open, only a closed graph bounds, and its traces are not real."""
        closed, budget = bounds and self._has_open_limits, self.budget
        graph = Graph(net, self._method, self._memory_bytes, closed_limits=closed)
        pairs = self._branch_on_pairs(net) if bounds and self._method == Method() else iter(())
        while not (self.exhausted or graph.is_explored):
            nodes = self.nodes - graph.nodes
            trace = graph.explore(budget.effort(), self.upper_bound)
            self.nodes, self.explored_all = nodes + graph.nodes, graph.is_explored
            if not closed:
                self.upper_bound = graph.best_cost
            if bounds:
                self.bound = max(self.bound, graph.bound)
            if graph.is_full:
                yield from pairs
                raise CannotSearchError("the memory limit was reached")
            if graph.is_explored and bounds:
                if not graph.is_whole:
                    raise CannotSearchError("some states were too large or too far off for a proof")
                if graph.best_cost < self.upper_bound:
                    raise CannotSearchError("ever cheaper schedules start ever closer to a limit")
                self.exhausted = True
            yield None if closed else trace
            if self.upper_bound == math.inf and budget.explored > _WORK_BEFORE_DOUBT:
                yield from self._give_turn(refutation)
            if budget.explored > _WORK_BEFORE_DOUBT and not self.exhausted:
                yield from islice(pairs, _TURNS_FOR_PAIRS)

    def _branch_on_pairs(self, net: Net) -> Iterator[Trace | None]:
        """It has no bound to give until it ends, so the zones keep some of the turns."""
        try:
            search = PairSearch(AlternativeGraph(net.network, net.limits), self._spare_bytes)
        except NotForcedError:
            return
        while not self.exhausted:
            nodes = self.nodes - search.nodes
            trace = search.explore(self.budget.effort(), self.upper_bound)
            self.nodes, self.upper_bound = nodes + search.nodes, search.best_cost
            if search.is_explored:
                self.exhausted, self.bound = True, search.best_cost
            yield trace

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
