"""The waiting list: a binary heap of nodes, least first."""

from planner.exact.layout import Array, Record
from planner.runtime.compilation import inlined, subroutine


@inlined
def _precedes(entry: Record, first: float, second: float) -> bool:
    return bool(entry.first < first or (entry.first == first and entry.second < second))


@subroutine
def push(heap: Array, progress: Record, node: int, first: float, second: float) -> None:
    at = progress.waiting
    progress.waiting += 1
    while at and not _precedes(heap[(at - 1) // 2], first, second):
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at].node, heap[at].first, heap[at].second = node, first, second


@subroutine
def pop(heap: Array, progress: Record) -> int:
    least: int = heap[0].node
    progress.waiting -= 1
    last, at, child = heap[progress.waiting], 0, 1
    while child < progress.waiting:
        if child + 1 < progress.waiting:
            child += _precedes(heap[child + 1], heap[child].first, heap[child].second)
        if not _precedes(heap[child], last.first, last.second):
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = last
    return least
