"""Depth-first search over the alternatives, on the longest paths between all starts.

An alternative that would close a cycle of positive length forces the other. The limit on the
makespan is a lag from the end back to time 0, so it takes part in that like any other.
"""

from typing import Final, NamedTuple

from planner.automata.packing.tables import Integers, Record, Records, record
from planner.exact.pairs.alternatives import END, ZERO
from planner.runtime.compilation import inlined, kernel, subroutine

LAG: Final = record(before="i8", after="i8", length="i8")
CURSOR: Final = record(depth="i8", nodes="i8", effort="i8", limit="i8")
PAUSED, SOLVED, EXHAUSTED = range(3)
_DEAD_END, _ALL_DECIDED = -1, -2


class Tree(NamedTuple):
    alternatives: Records
    """Those of a pair stand side by side."""
    failures: Integers
    """By pair, one more than the dead ends that it has caused."""
    paths: Integers
    """For each depth, the matrix of longest paths."""
    untried: Integers
    """For each depth, the alternative that is still to be tried."""
    cursors: Records


@kernel
def branch(tree: Tree, effort: int) -> int:
    """Once SOLVED, the starts are the paths from time 0, and the limit is to be lowered."""
    cursor, size = tree.cursors[0], tree.paths.shape[1]
    cursor.effort = 0
    while cursor.effort < effort:
        paths = tree.paths[cursor.depth]
        cursor.nodes += 1
        chosen = _propagate(tree, paths, cursor)
        if chosen == _ALL_DECIDED:
            return SOLVED
        if chosen == _DEAD_END:
            if cursor.depth == 0:
                return EXHAUSTED
            cursor.depth -= 1
            chosen = tree.untried[cursor.depth]
        else:
            tree.untried[cursor.depth] = chosen ^ 1
            cursor.depth += 1
            deeper = tree.paths[cursor.depth]
            for row in range(size):
                for column in range(size):
                    deeper[row, column] = paths[row, column]
            cursor.effort += size * size // 32
        lag = tree.alternatives[chosen]
        _add(tree.paths[cursor.depth], cursor, lag.before, lag.after, lag.length)
    return PAUSED


@inlined
def _propagate(tree: Tree, paths: Integers, cursor: Record) -> int:
    """Returns the roomier alternative of the pair with the least slack for its failures."""
    if paths[ZERO, END] > cursor.limit:
        return _DEAD_END
    _add(paths, cursor, END, ZERO, -cursor.limit)
    chosen, least, is_settled = _ALL_DECIDED, 0.0, False
    while not is_settled:
        chosen, is_settled = _ALL_DECIDED, True
        cursor.effort += len(tree.failures) // 4
        for pair in range(len(tree.failures)):
            one, other = tree.alternatives[2 * pair], tree.alternatives[2 * pair + 1]
            if _holds(paths, one) or _holds(paths, other):
                continue
            slack, other_slack = _slack(paths, one), _slack(paths, other)
            roomier = 2 * pair + (other_slack > slack)
            if max(slack, other_slack) < 0:
                tree.failures[pair] += 1
                return _DEAD_END
            if min(slack, other_slack) < 0:
                lag, is_settled = tree.alternatives[roomier], False
                _add(paths, cursor, lag.before, lag.after, lag.length)
            else:
                room = (slack + other_slack + 1) / tree.failures[pair]
                if chosen == _ALL_DECIDED or room < least:
                    chosen, least = roomier, room
    return chosen


@inlined
def _holds(paths: Integers, lag: Record) -> bool:
    return bool(paths[lag.before, lag.after] >= lag.length)


@inlined
def _slack(paths: Integers, lag: Record) -> int:
    return int(-paths[lag.after, lag.before] - lag.length)


@subroutine
def _add(paths: Integers, cursor: Record, before: int, after: int, length: int) -> None:
    size = len(paths)
    for row in range(size):
        reach = paths[row, before] + length
        if reach > paths[row, after]:
            for column in range(size):
                paths[row, column] = max(paths[row, column], reach + paths[after, column])
            cursor.effort += size // 8
