"""The part of one net's reachability graph that has been explored, held for the compiled search."""

import math
from typing import Any, Final

import numpy as np

from planner.analysis.supply import time_grain
from planner.automata.implied_cleanings import with_cleanings
from planner.automata.network import NONE, Network, Trace
from planner.exact.kernel import layout
from planner.exact.kernel.reachability import WORDS_OF_A_NODE, explore
from planner.exact.method import Exploration, Method, NonLaziness, SleepSets
from planner.exact.net import Net
from planner.exact.slots import CannotSearchError
from planner.model.quantities import FOREVER, Ticks

_BYTES_OF_A_NODE: Final = layout.NODE.itemsize + layout.WAITING.itemsize + 8
_SHARE_OF_NODES: Final = 0.2


class Graph:
    def __init__(self, net: Net, method: Method, memory_bytes: int, timeless: bool = False) -> None:
        """A timeless graph says only whether a target can be reached: its times mean nothing."""
        self._net, self._method = net, method
        self._tables = _tables(net, method)
        self._tables["timeless_from"] = _past_all_dates(net.network) if timeless else FOREVER
        self._state = _initial_state(net)
        self._store = _empty_store(memory_bytes)
        self._progresses = np.zeros(1, layout.PROGRESS)
        self._progress = progress = self._progresses[0]
        progress["buckets"] = progress["width"] = 1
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
        """No state that could beat the best cost was too large to follow."""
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
        self._beat(float(self._store.nodes[found]["bound"]))
        return with_cleanings(self._net.network, self._trace_to(found))

    def _beat(self, cost: float) -> None:
        self.best_cost = cost = min(cost, self.best_cost)
        # The same cost, summed in another order, must not pass for an improvement.
        self._progress["cutoff"] = cost * (1 - 1e-13) - 1e-9
        rate = self._net.network.structure.makespan_rate
        self._state["horizon"] = min(FOREVER, cost / rate + 1) if rate else FOREVER

    def _trace_to(self, index: int) -> Trace:
        """The earliest times in the last zone, which are the cheapest. Read from the end backwards,
        each deadline is pulled by the last start that found it open."""
        trace: Trace = []
        pulled_to: dict[tuple[int, int], Ticks] = {}
        node = self._store.nodes[index]
        while node["parent"] != NONE:
            start, lots = self._start_and_lots(node)
            distances = zip(lots, start[1:], strict=True)
            pulls = [pulled_to[lot] + distance for lot, distance in distances if lot in pulled_to]
            step, at = self._net.steps[node["move"]], max([start[0], *pulls])
            trace.append(step._replace(at=at, end=at + step.end))
            node = self._store.nodes[node["parent"]]
            for lot in self._start_and_lots(node)[1]:
                pulled_to.setdefault(lot, trace[-1].at)
        return trace[::-1]

    def _start_and_lots(self, node: Any) -> tuple[list[Ticks], list[tuple[int, int]]]:
        words, slots = self._store.words[node["zone"] :], self._net.slots.rows
        width = layout.HEAD_WORDS + words[layout.ROWS_WORD]
        columns = words[: words[layout.COLUMNS_WORD] * width].reshape(-1, width).tolist()
        tokens = [(c[layout.SLOT_WORD], c[layout.BORN_WORD]) for c in columns[layout.FIRST_TOKEN :]]
        lots = [token for token in tokens if slots[token[0]].window != NONE]
        return columns[layout.NOW][layout.HEAD_WORDS :], lots


def _tables(net: Net, method: Method) -> Any:
    tables = np.zeros(1, layout.NET)
    contents: dict[str, list[Any]] = {
        "slots": net.slots.rows,
        "moves": net.moves,
        "sources": net.sources,
        "groups": net.groups,
        "arcs": net.arcs,
        "gaps": net.gaps,
        "changeovers": net.changeovers,
    }
    for name, rows in contents.items():
        table = tables[name][0]
        if len(rows) > len(table):
            raise CannotSearchError("the plant is too large for a proof")
        table[: len(rows)] = rows
    tables["slot_count"], tables["move_count"] = len(net.slots.rows), len(net.moves)
    tables["source_count"], tables["group_count"] = len(net.sources), len(net.groups)
    tables["grain"] = time_grain(net.network)
    tables["makespan_rate"] = net.network.structure.makespan_rate
    tables["deepest_first"] = method.exploration is Exploration.DEPTH_THEN_COST
    tables["immediate"], tables["lookahead"] = method.immediate_traces, method.lookahead
    strengths = {"off": layout.OFF, "strict": layout.STRICT}
    strengths[NonLaziness.ORDINARY] = strengths[SleepSets.NORMAL] = layout.EXACT
    tables["non_laziness"] = strengths[method.non_laziness]
    tables["sleep_sets"] = strengths[method.sleep_sets]
    return tables


def _past_all_dates(network: Network) -> Ticks:
    """From then on, no rule depends on the time. It is also longer than any one run or wait."""
    structure = network.structure
    dates = [edge for unit in network.units for span in unit.downtime for edge in span]
    dates += [lot.made for lots in network.receipts.values() for lot in lots]
    spans = [max(stock.min_wait, stock.max_wait or 0) for stock in structure.stocks]
    longest = max([0, *spans]) + max([0, *[mode.duration for mode in structure.modes]])
    return max([network.now, *[date for date in dates if date < FOREVER]]) + longest + 1


def _initial_state(net: Net) -> Any:
    network, slots = net.network, net.slots
    lots = sum(slots.rows[token.slot].window != NONE for token in slots.tokens)
    columns = layout.FIRST_TOKEN + len(slots.tokens)
    if lots >= layout.MOST_ROWS or columns > layout.MOST_COLUMNS:
        raise CannotSearchError("there are too many lots for a proof")
    state = np.zeros(1, layout.STATE)
    state["rows"], state["columns"] = 1 + lots, columns
    state["levels"][0, : len(slots.levels)] = slots.levels
    zone, tokens = state["zone"][0], state["tokens"][0]
    zone[:columns, 1:] = layout.NEVER
    zone[layout.NOW, 0] = network.now
    zone[layout.END, 0] = max([network.now, *(run.end for run in network.running)])
    row = 0
    for column, token in enumerate(slots.tokens, layout.FIRST_TOKEN):
        tokens["slot"][column], tokens["ahead"][column] = token.slot, token.ahead
        zone[column, 0] = max(token.ready, network.now)
        if (window := slots.rows[token.slot].window) != NONE:
            tokens["row"][column] = row = row + 1
            zone[layout.ORIGIN, row] = -(token.ready + window)
    return state


def _empty_store(memory_bytes: int) -> layout.Store:
    """The system hands over each page only when it is first written to."""
    nodes = max(1, int(memory_bytes * _SHARE_OF_NODES) // _BYTES_OF_A_NODE)
    words = max(WORDS_OF_A_NODE, int(memory_bytes * (1 - _SHARE_OF_NODES)) // 8)
    try:
        store = layout.Store(
            nodes=np.empty(nodes, layout.NODE),
            words=np.empty(words, np.int64),
            buckets=np.empty(nodes + 1, np.int64),
            waiting=np.empty(nodes, layout.WAITING),
        )
    except MemoryError:
        if nodes == 1:
            raise
        return _empty_store(memory_bytes // 2)
    store.buckets[0] = NONE
    return store
