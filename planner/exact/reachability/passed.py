"""The passed list: for each marking, the nodes that no other node covers."""

from typing import Final

from planner.exact.layout import NONE, Record, Store
from planner.exact.zones.storage import covers
from planner.runtime.compilation import inlined, subroutine

# In `words`, a marking is this head and then its levels. None stands at 0, which ends a bucket.
_NEXT, _FIRST_NODE, LEVELS = range(3)
_MOST_COMPARED: Final = 1000
_ROUNDING: Final = 1e-11
_MULTIPLIER: Final = 0x2545F4914F6CDD1D


@inlined
def _bucket(net: Record, state: Record, store: Store) -> int:
    mixed = 0
    for slot in range(net.slot_count):
        mixed = (mixed ^ (mixed >> 31) ^ state.levels[slot]) * _MULTIPLIER + 1
    return ((mixed >> 24) & 0xFFFFFFFFFF) % len(store.buckets)


@subroutine
def find_marking(net: Record, state: Record, store: Store) -> int:
    at: int = store.buckets[_bucket(net, state, store)]
    while at:
        slot = 0
        while slot < net.slot_count and store.words[at + LEVELS + slot] == state.levels[slot]:
            slot += 1
        if slot == net.slot_count:
            return at
        at = store.words[at + _NEXT]
    return NONE


@subroutine
def add_marking(net: Record, state: Record, store: Store, progress: Record) -> int:
    at, bucket = int(progress.words), _bucket(net, state, store)
    progress.words += LEVELS + net.slot_count
    store.words[at + _NEXT], store.words[at + _FIRST_NODE] = store.buckets[bucket], NONE
    store.buckets[bucket] = at
    for slot in range(net.slot_count):
        store.words[at + LEVELS + slot] = state.levels[slot]
    return at


@subroutine
def is_covered(net: Record, state: Record, store: Store, marking: int, zone: int) -> bool:
    """If not, the nodes that the new zone covers are closed and leave the list."""
    previous, index = NONE, store.words[marking + _FIRST_NODE]
    for _ in range(_MOST_COMPARED):
        if index == NONE:
            break
        node = store.nodes[index]
        state.effort += 8
        if node.cost <= state.cost + _ROUNDING and covers(net, store.words, node.zone, zone):
            return True
        if state.cost > node.cost or not covers(net, store.words, zone, node.zone):
            previous = index
        elif previous == NONE:
            node.closed, store.words[marking + _FIRST_NODE] = True, node.next
        else:
            node.closed, store.nodes[previous].next = True, node.next
        index = node.next
    return False


@inlined
def add_passed(store: Store, index: int) -> None:
    head = store.nodes[index].marking + _FIRST_NODE
    store.nodes[index].next, store.words[head] = store.words[head], index
