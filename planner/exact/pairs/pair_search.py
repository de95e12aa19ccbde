"""The branch and bound on pairs, in slices of bounded work."""

import math
from itertools import chain

import numpy as np

from planner.automata.network import Trace
from planner.exact.layout import LARGEST, NEVER
from planner.exact.pairs.alternatives import END, ZERO, AlternativeGraph, NotForcedError
from planner.exact.pairs.branching import CURSOR, EXHAUSTED, LAG, SOLVED, Tree, branch


class PairSearch:
    def __init__(self, graph: AlternativeGraph, memory_bytes: int) -> None:
        self._graph, pairs, nodes = graph, len(graph.alternatives), graph.nodes
        # No longest path takes a lag twice.
        lags = chain(graph.lags, *graph.alternatives)
        self._limit = (nodes + 1) * max(abs(lag.length) + 1 for lag in lags)
        if (pairs + 1) * nodes * nodes * 8 > memory_bytes or self._limit > LARGEST >> 8:
            raise NotForcedError
        self._tree = Tree(
            alternatives=np.array(list(chain(*graph.alternatives)), LAG),
            failures=np.ones(pairs, np.int64),
            paths=np.empty((pairs + 1, nodes, nodes), np.int64),
            untried=np.empty(pairs + 1, np.int64),
            cursors=np.zeros(1, CURSOR),
        )
        self.best_cost = math.inf
        self.is_explored = not self._find_longest_paths()

    @property
    def nodes(self) -> int:
        return int(self._tree.cursors["nodes"][0])

    def explore(self, effort: int, upper_bound: float) -> Trace | None:
        graph, cursors = self._graph, self._tree.cursors
        price_of_grain = graph.network.structure.makespan_rate * graph.grain
        self.best_cost = min(self.best_cost, upper_bound)
        if self.best_cost < math.inf:
            grains = (self.best_cost * (1 - 1e-13) - 1e-9 - graph.price) / price_of_grain
            self._limit = min(self._limit, max(0, math.ceil(grains)) * graph.parts - 1)
        cursors["limit"] = self._limit
        outcome = EXHAUSTED if self.is_explored else branch(self._tree, effort)
        self.is_explored = outcome == EXHAUSTED
        if outcome != SOLVED:
            return None
        starts = self._tree.paths[cursors["depth"][0], ZERO].tolist()
        self.best_cost = graph.price + starts[END] // graph.parts * price_of_grain
        return graph.trace(starts)

    def _find_longest_paths(self) -> bool:
        """False if the lags that always hold contradict each other."""
        paths = self._tree.paths[0]
        paths.fill(NEVER)
        np.fill_diagonal(paths, 0)
        for before, after, length in (*self._graph.lags, (END, ZERO, -self._limit)):
            paths[before, after] = max(paths[before, after], length)
        for via in range(len(paths)):
            np.maximum(paths, paths[:, via, None] + paths[via], out=paths)
            if paths.diagonal().any():
                return False
        return True


def compile_branching() -> None:
    no_pairs, paths = np.zeros(0, np.int64), np.zeros((0, 0, 0), np.int64)
    branch(Tree(np.zeros(0, LAG), no_pairs, paths, no_pairs, np.zeros(1, CURSOR)), 0)
