"""Sweeps: beam searches over the waiting nodes, in rounds that double in width.

Best-first finds its first schedule last, so it lends a share of its work to these. Each depth has
a skew heap, linked through its nodes, with the most promising on top. Nothing is thrown away.
"""

from typing import Final

from planner.exact.layout import MOST_DEPTHS, NONE, Array, Record
from planner.runtime.compilation import inlined, subroutine

_SWEEPS_OF_A_ROUND: Final = 4
"""Each is twice as wide as the last and covers its deeper half, where the bound sees least."""


@subroutine
def _merged(nodes: Array, first: int, second: int) -> int:
    top, last = max(first, second), NONE
    while first != NONE and second != NONE:
        if nodes[second].priority < nodes[first].priority:
            first, second = second, first
        if last == NONE:
            top = first
        else:
            nodes[last].left = first
        last, first = first, nodes[first].right
        nodes[last].right, nodes[last].left = nodes[last].left, max(first, second)
    return top


@inlined
def add_to_sweeps(nodes: Array, progress: Record, index: int) -> None:
    node = nodes[index]
    node.left = node.right = NONE
    if node.depth < MOST_DEPTHS:
        progress.tops[node.depth] = _merged(nodes, progress.tops[node.depth], index)
        progress.deepest = max(progress.deepest, node.depth)


@inlined
def next_in_sweep(nodes: Array, progress: Record) -> int:
    """A node that may have been closed since, or NONE at the end of a sweep."""
    while progress.sweep_depth <= progress.deepest:
        index: int = progress.tops[progress.sweep_depth]
        if index != NONE and progress.swept_here < progress.width:
            node = nodes[index]
            progress.tops[progress.sweep_depth] = _merged(nodes, node.left, node.right)
            progress.swept_here += not node.closed and node.bound < progress.cutoff
            return index
        progress.sweep_depth, progress.swept_here = progress.sweep_depth + 1, 0
    progress.sweeps += 1
    doublings, halvings = divmod(progress.sweeps, _SWEEPS_OF_A_ROUND)
    progress.sweep_depth = progress.deepest - (progress.deepest >> halvings)
    progress.width = 1 << min(doublings + halvings, 30)
    return NONE
