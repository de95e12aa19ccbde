"""Tabu search for the makespan of loose chains: a job shop, with or without a choice of units.

A move takes a run of one critical path to an end of its block, takes an end into the block
(Zhang's N7), or gives the run another unit. Heads and tails estimate each move, and only the one
that is made is worked out. All that has a direction is written once, for a `side`.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from planner.automata.packing.tables import Integers, Records, record, table
from planner.heuristic.chains.loose_tables import LooseChains, loose_chains
from planner.heuristic.chains.structure import Chains
from planner.heuristic.neighbourhoods.random_numbers import below, uniform
from planner.runtime.compilation import inlined, kernel, subroutine

_BEFORE, _AFTER = range(2)
_SIDE = record(
    in_chain="u4",  # The neighbour on this side,
    on_unit="u4",
    lag="i8",  # and the least time to the one in its chain.
    span="i8",  # The longest path to this side, with its own duration.
)
_SEARCH = record(
    turn="i8",
    improved_at="i8",
    score="f8",  # Of the best move so far in this turn:
    ties="i8",
    run="i8",
    unit="i8",
    behind="i8",
)
_STEPS_PER_RUN, _STEPS_PER_ESTIMATE = 0.06, 0.12
_LAST_RESORT = 1e300
_SHORTEST_TABU, _TABU_SPREAD, _PATIENCE = 5, 7, 40_000
"""In turns. After that many without a better plan, the search returns to the best."""


class Graph(NamedTuple):
    """Its nodes are the runs, then one for each unit that closes its ring, and one for no run."""

    progress: Records
    chains: LooseChains
    search: Records
    sides: Records
    """By side and node."""
    order: Records
    """Each run stands behind all that it waits for."""
    ranks: Integers
    """By node, its place in that order."""
    tabu_order: Records
    """By run and chain: the turn until which the run may not go before that chain again."""
    tabu_units: Records
    """By run and unit."""
    path: Records
    """A critical one, from its end."""
    carried: Integers
    marks: Integers
    """By node, the last turn in which a move carried it along."""


def graph_of(chains: Chains, progress: Records) -> Graph:
    loose = loose_chains(chains)
    runs, count = loose.runs, len(loose.runs)
    nobody = count + len(loose.units)
    sides = np.zeros((2, nobody + 1), _SIDE)
    before, after = sides[:, :count]
    firsts, lasts = loose.first_runs[:-1], loose.first_runs[1:] - 1
    before["in_chain"], after["in_chain"] = np.roll(np.arange(count), 1), np.arange(count) + 1
    before["in_chain"][firsts] = after["in_chain"][lasts] = nobody
    before["lag"], after["lag"] = np.roll(runs["wait"], 1), runs["wait"]
    before["lag"][firsts] = runs["release"][firsts]
    sides["span"][_BEFORE, count:nobody] = loose.units["free_at"]
    starts = chains.solution.placed["start"][chains.runs["position"]]
    loose.best_ranks[np.lexsort([loose.best_ranks, starts])] = np.arange(count)
    return Graph(
        progress=progress,
        chains=loose,
        search=table(_SEARCH, 1),
        sides=sides,
        order=np.zeros(count, np.uint32),
        ranks=np.zeros(count, np.int64),
        tabu_order=np.zeros((count, len(chains.prices)), np.int32),
        tabu_units=np.zeros(loose.modes.shape, np.int32),
        path=np.zeros(count, np.uint32),
        carried=np.zeros(count, np.int64),
        marks=np.zeros(nobody + 1, np.int64),
    )


@kernel
def search_with_tabus(graph: Graph, until: float) -> None:
    progress, search, chains = graph.progress[0], graph.search[0], graph.chains
    while progress.cost == inf or progress.steps < until:
        if progress.cost == inf or search.turn > search.improved_at + _PATIENCE:
            _return_to_best(graph)
        search.turn += 1
        length = _critical_path(graph)
        progress.steps += 5 + 0.3 * length
        if progress.cost < progress.best_cost:
            progress.best_cost, search.improved_at = progress.cost, search.turn
            for run in range(len(graph.order)):
                chains.best_ranks[run] = graph.ranks[run]
                chains.best_units[run] = chains.runs[run].unit
        _choose_move(graph, length)
        if search.score < inf:
            _forbid_return(graph, search.run, search.unit, search.behind)
            _move(graph, search.run, search.unit, search.behind)


@inlined
def _return_to_best(graph: Graph) -> None:
    chains, count = graph.chains, len(graph.order)
    graph.search[0].improved_at = graph.search[0].turn
    for run in range(count):
        graph.ranks[run], graph.order[chains.best_ranks[run]] = chains.best_ranks[run], run
    for ring in range(count, count + len(chains.units)):
        _link(graph, ring, ring)
    for run in graph.order:
        unit = chains.best_units[run]
        _insert(graph, run, unit, graph.sides[_BEFORE, count + unit].on_unit)
    _find_spans(graph, 0, count - 1)


@inlined
def _link(graph: Graph, earlier: int, later: int) -> None:
    graph.sides[_AFTER, earlier].on_unit, graph.sides[_BEFORE, later].on_unit = later, earlier


@inlined
def _insert(graph: Graph, index: int, unit: int, behind: int) -> None:
    run = graph.chains.runs[index]
    run.unit, run.duration = unit, graph.chains.durations[index, unit]
    _link(graph, index, graph.sides[_AFTER, behind].on_unit)
    _link(graph, behind, index)


@inlined
def _by_chain(nodes: Records, run: int) -> int:
    return int(nodes[nodes[run].in_chain].span + nodes[run].lag)


@inlined
def _find_spans(graph: Graph, first: int, last: int) -> None:
    """The heads from the first rank on, and the tails from the last back."""
    runs, count = graph.chains.runs, len(graph.order)
    for side, ranked in enumerate((graph.order[first::1], graph.order[last::-1])):
        nodes = graph.sides[side]
        for index in ranked:
            node, run = nodes[index], runs[int(index)]
            node.span = max(_by_chain(nodes, index), nodes[node.on_unit].span) + run.duration
    graph.progress[0].steps += _STEPS_PER_RUN * (count - first + last)


@inlined
def _critical_path(graph: Graph) -> int:
    """List one at random, from its end, and set the cost. Returns its length."""
    progress, heads, count = graph.progress[0], graph.sides[_BEFORE], len(graph.order)
    run, makespan, ties = count, -1, 0
    for ring in range(count, len(heads) - 1):
        last = heads[ring].on_unit
        if heads[last].span > makespan:
            makespan, ties = heads[last].span, 0
        if heads[last].span == makespan:
            ties += 1
            run = last if below(progress, ties) == 0 else run
    progress.cost, length = progress.makespan_rate * makespan, 0
    while run < count:
        graph.path[length] = run
        length += 1
        lead = heads[heads[run].on_unit].span - _by_chain(heads, run)
        by_unit = lead > 0 or (lead == 0 and uniform(progress) < 0.5)
        run = heads[run].on_unit if by_unit else heads[run].in_chain
    return length


@inlined
def _choose_move(graph: Graph, length: int) -> None:
    runs, path, last = graph.chains.runs, graph.path, 0
    graph.search[0].score = inf
    while last < length:
        first = last
        while first + 1 < length and graph.sides[_BEFORE, path[first]].on_unit == path[first + 1]:
            first += 1
        # A new last run in the last block shortens nothing, nor does a new first in the first.
        may_start_sooner = first + 1 < length or runs[path[first]].release > 0
        for inner in range(last, first + 1):
            for edge, side, useful in (
                (last, _AFTER, last > 0),
                (first, _BEFORE, may_start_sooner),
            ):
                if useful and inner != edge:
                    _try_passing(graph, inner, edge, side)
                    if abs(inner - edge) > 1:
                        _try_passing(graph, edge, inner, 1 - side)
            if runs[path[inner]].choices > 1:
                _try_units(graph, path[inner])
        last = first + 1


@inlined
def _may_lead_to(graph: Graph, run: int, other: int, side: int) -> bool:
    """False if no path goes from the run's neighbour in its chain on to the other."""
    ahead, back, count = graph.sides[side], graph.sides[1 - side], len(graph.order)
    neighbour, runs = ahead[run].in_chain, graph.chains.runs
    if neighbour >= count or other >= count:
        return False
    return bool(
        neighbour == other
        or (
            ahead[neighbour].span - runs[neighbour].duration >= ahead[other].span
            and back[other].span - runs[other].duration >= back[neighbour].span
        )
    )


@subroutine
def _try_passing(graph: Graph, origin: int, target: int, side: int) -> None:
    """Let one run of the path pass those up to another, which lie on this side of it."""
    runs, path, turn = graph.chains.runs, graph.path, graph.search[0].turn
    run, ahead, back = path[origin], graph.sides[side], graph.sides[1 - side]
    if _may_lead_to(graph, run, path[target], side):
        return
    step, span, longest, tabu = 1 if target > origin else -1, back[back[run].on_unit].span, 0, False
    for place in range(origin + step, target + step, step):
        passed = path[place]
        span = max(span, _by_chain(back, passed)) + runs[passed].duration
        longest = max(longest, span + _by_chain(ahead, passed))
        earlier, later = (passed, run) if side == _AFTER else (run, passed)
        tabu |= graph.tabu_order[earlier, runs[later].chain] > turn
    beyond = ahead[path[target]].on_unit
    span = max(span, _by_chain(back, run)) + runs[run].duration
    longest = max(longest, span + max(_by_chain(ahead, run), ahead[beyond].span))
    graph.progress[0].steps += _STEPS_PER_ESTIMATE * (3 + abs(target - origin))
    _offer(graph, longest, tabu, run, runs[run].unit, path[target] if side == _AFTER else beyond)


@inlined
def _try_units(graph: Graph, run: int) -> None:
    chains, heads, tails = graph.chains, graph.sides[_BEFORE], graph.sides[_AFTER]
    ready, rest = _by_chain(heads, run), _by_chain(tails, run)
    for unit in chains.choices[run, : chains.runs[run].choices]:
        if unit == chains.runs[run].unit:
            continue
        tabu = graph.tabu_units[run, unit] > graph.search[0].turn
        behind = ring = len(graph.order) + unit
        while not _may_lead_to(graph, run, behind, _AFTER):
            following = tails[behind].on_unit
            graph.progress[0].steps += _STEPS_PER_ESTIMATE
            in_the_way = following == ring or heads[following].span > ready
            if in_the_way and not _may_lead_to(graph, run, following, _BEFORE):
                around = max(ready, heads[behind].span) + max(rest, tails[following].span)
                _offer(graph, around + chains.durations[run, unit], tabu, run, unit, behind)
                if tails[following].span <= rest:
                    break
            if following == ring:
                break
            behind = following


@inlined
def _offer(graph: Graph, makespan: int, tabu: bool, run: int, unit: int, behind: int) -> None:
    """A tabu move counts if it beats the best plan. Else one at random is the last resort."""
    progress, search = graph.progress[0], graph.search[0]
    score = progress.makespan_rate * makespan
    if tabu and score >= progress.best_cost:
        score = _LAST_RESORT
    if score <= search.score:
        search.ties = search.ties + 1 if score == search.score else 1
        if search.ties == 1 or uniform(progress) * search.ties <= 1:
            search.score, search.run, search.unit, search.behind = score, run, unit, behind


@inlined
def _forbid_return(graph: Graph, run: int, unit: int, behind: int) -> None:
    runs = graph.chains.runs
    until = graph.search[0].turn + _SHORTEST_TABU + below(graph.progress[0], _TABU_SPREAD)
    if unit != runs[run].unit:
        graph.tabu_units[run, runs[run].unit] = until
    elif behind < len(graph.order) and graph.ranks[behind] > graph.ranks[run]:
        while behind != run:
            graph.tabu_order[run, runs[behind].chain] = until
            behind = graph.sides[_BEFORE, behind].on_unit
    else:
        while graph.sides[_AFTER, behind].on_unit != run:
            behind = graph.sides[_AFTER, behind].on_unit
            graph.tabu_order[behind, runs[run].chain] = until


@inlined
def _move(graph: Graph, run: int, unit: int, behind: int) -> None:
    _link(graph, graph.sides[_BEFORE, run].on_unit, graph.sides[_AFTER, run].on_unit)
    _insert(graph, run, unit, behind)
    origin = target = graph.ranks[run]
    following, count = graph.sides[_AFTER, run].on_unit, len(graph.order)
    if behind < count and graph.ranks[behind] > origin:
        target = graph.ranks[behind]
    elif following < count and graph.ranks[following] < origin:
        target = graph.ranks[following]
    _reorder(graph, origin, target)
    _find_spans(graph, min(origin, target), max(origin, target))


@inlined
def _reorder(graph: Graph, origin: int, target: int) -> None:
    """Move a run past the target rank, with the runs between that must stay on its side."""
    step, turn, marks = 1 if target > origin else -1, graph.search[0].turn, graph.marks
    back, carried, slot = graph.sides[_BEFORE if target > origin else _AFTER], 0, origin
    for rank in range(origin, target + step, step):
        run = graph.order[rank]
        if rank == origin or marks[back[run].in_chain] == turn or marks[back[run].on_unit] == turn:
            marks[run], graph.carried[carried] = turn, run
            carried += 1
        else:
            graph.order[slot], graph.ranks[run] = run, slot
            slot += step
    for run in graph.carried[:carried]:
        graph.order[slot], graph.ranks[run] = run, slot
        slot += step
