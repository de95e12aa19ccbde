"""The part of one net's reachability graph that has been explored, held for the compiled search."""

import math
from typing import Final

import numpy as np

from planner.automata.network import NONE, Trace
from planner.exact import layout
from planner.exact.method import Exploration, Method
from planner.exact.net.composition import Net
from planner.exact.net.tables import initial_state_of, tables_of
from planner.exact.reachability.exploration import WORDS_OF_A_NODE, explore
from planner.exact.reachability.traces import trace_to

_BYTES_OF_A_NODE: Final = layout.NODE.itemsize + layout.WAITING.itemsize + 8
_SHARE_OF_NODES: Final = 0.2
_NODES_OF_A_BUCKET: Final = 2


class Graph:
    def __init__(
        self,
        net: Net,
        method: Method,
        memory_bytes: int,
        *,
        timeless: bool = False,
        closed_limits: bool = False,
    ) -> None:
        """A timeless graph says only whether a target can be reached: its times mean nothing.

        With closed limits a start may also stand where a real one can only come ever closer.
        """
        self._net, self._method = net, method
        self._tables, self._state = tables_of(net, method, timeless), initial_state_of(net)
        self._tables["closed_limits"] = closed_limits
        self._store = _empty_store(memory_bytes)
        self._progresses = np.zeros(1, layout.PROGRESS)
        self._progress = progress = self._progresses[0]
        progress["width"] = 1
        progress["parent"] = progress["tops"] = progress["found"] = NONE
        progress["abandoned"] = math.inf
        self.is_explored = False
        self.best_cost = math.inf

    @property
    def is_full(self) -> bool:
        return bool(self._progress["full"])

    @property
    def nodes(self) -> int:
        return int(self._progress["explored"])

    @property
    def is_whole(self) -> bool:
        """No state that could beat the best cost was left unfollowed."""
        return bool(self._progress["abandoned"] >= self._progress["cutoff"])

    @property
    def bound(self) -> float:
        """The least bound of any node that is still to be followed."""
        progress, bounds = self._progress, [self.best_cost]
        if not self.is_whole:
            bounds.append(progress["abandoned"])
        if self.is_explored or not progress["nodes"]:
            return float(min(bounds))
        if self._method.exploration is Exploration.DEPTH_THEN_COST:
            bounds.append(self._store.nodes[0]["bound"])
        elif progress["waiting"]:
            bounds.append(self._store.waiting[0]["first"])
        if progress["candidate"] < self._state["candidate_count"][0]:
            bounds.append(self._store.nodes[progress["parent"]]["bound"])
        return float(min(bounds))

    def explore(self, effort: int, upper_bound: float) -> Trace | None:
        self._beat(upper_bound)
        waiting = explore(self._tables, self._state, self._store, self._progresses, effort)
        self.is_explored = not waiting
        found, self._progress["found"] = int(self._progress["found"]), NONE
        if found == NONE:
            return None
        self._beat(float(self._progress["found_cost"]))
        return trace_to(self._net, self._store, found)

    def _beat(self, cost: float) -> None:
        self.best_cost = cost = min(cost, self.best_cost)
        # The same cost, summed in another order, must not pass for an improvement.
        self._progress["cutoff"] = cost * (1 - math.copysign(1e-13, cost)) - 1e-9


def _empty_store(memory_bytes: int) -> layout.Store:
    """The system hands over each page only when it is first written to."""
    nodes = max(1, int(memory_bytes * _SHARE_OF_NODES) // _BYTES_OF_A_NODE)
    words = max(WORDS_OF_A_NODE, int(memory_bytes * (1 - _SHARE_OF_NODES)) // 8)
    try:
        return layout.Store(
            nodes=np.empty(nodes, layout.NODE),
            words=np.empty(words, np.int64),
            buckets=np.zeros(1 + nodes // _NODES_OF_A_BUCKET, np.int64),
            waiting=np.empty(nodes, layout.WAITING),
        )
    except MemoryError:
        if nodes == 1:
            raise
        return _empty_store(memory_bytes // 2)
