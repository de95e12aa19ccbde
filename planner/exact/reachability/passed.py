"""The passed list: for each marking, the nodes that no other node covers.

It is a hash table that grows by one bucket at a time, so that no call has to rebuild it.
"""

from typing import Final

from planner.exact.layout import NONE, Record, Store
from planner.exact.zones.storage import covers
from planner.runtime.compilation import inlined, subroutine

# In `words`, a marking is this head and then its levels.
_NEXT, _HASH, _FIRST_NODE, LEVELS = range(4)
_MOST_COMPARED: Final = 1000
_ROUNDING: Final = 1e-11
_MULTIPLIER: Final = 0x2545F4914F6CDD1D


@inlined
def _hash(net: Record, state: Record) -> int:
    mixed = 0
    for slot in range(net.slot_count):
        mixed = (mixed ^ (mixed >> 31) ^ state.levels[slot]) * _MULTIPLIER + 1
    return (mixed >> 24) & 0xFFFFFFFFFF


@inlined
def _span(buckets: int) -> int:
    span = 1
    while span < buckets:
        span *= 2
    return span


@inlined
def _bucket(progress: Record, code: int) -> int:
    span = _span(progress.buckets)
    bucket = code & (span - 1)
    return bucket if bucket < progress.buckets else bucket - span // 2


@subroutine
def find_marking(net: Record, state: Record, store: Store, progress: Record) -> int:
    code = _hash(net, state)
    at: int = store.buckets[_bucket(progress, code)]
    while at != NONE:
        if store.words[at + _HASH] == code:
            slot = 0
            while slot < net.slot_count and store.words[at + LEVELS + slot] == state.levels[slot]:
                slot += 1
            if slot == net.slot_count:
                break
        at = store.words[at + _NEXT]
    return at


@subroutine
def add_marking(net: Record, state: Record, store: Store, progress: Record) -> int:
    at: int = progress.words
    progress.words += LEVELS + net.slot_count
    store.words[at + _HASH], store.words[at + _FIRST_NODE] = _hash(net, state), NONE
    for slot in range(net.slot_count):
        store.words[at + LEVELS + slot] = state.levels[slot]
    _link(store, progress, at)
    split = progress.buckets - _span(progress.buckets + 1) // 2
    moving = store.buckets[split]
    store.buckets[split] = store.buckets[progress.buckets] = NONE
    progress.buckets += 1
    while moving != NONE:
        following = store.words[moving + _NEXT]
        _link(store, progress, moving)
        moving = following
    return at


@inlined
def _link(store: Store, progress: Record, at: int) -> None:
    bucket = _bucket(progress, store.words[at + _HASH])
    store.words[at + _NEXT], store.buckets[bucket] = store.buckets[bucket], at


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
