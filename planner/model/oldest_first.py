"""Who takes whose output when lots go oldest first, and which orders each output reaches.

The records are plain tuples, since this runs before each schedule is published.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from heapq import heappop, heappush, heapreplace
from typing import TypeAlias, TypeVar

from planner.model.quantities import Amount, Ticks

Holder = TypeVar("Holder", bound=Hashable)
"""Where lots wait: a tank, or a unit for one material."""

Lot: TypeAlias = tuple[Ticks, int, Amount]
"""When it is made, and by whom. A maker below 0 is no run."""
Flows: TypeAlias = Iterable[tuple[Holder, Amount]]
Work: TypeAlias = tuple[Ticks, int, int, Ticks, Flows[Holder], Flows[Holder]]
"""Its start, its rank within that instant, its number, its end, and what it takes and gives."""
Link: TypeAlias = tuple[int, int, Ticks, Holder]
"""A taker, the maker of a lot that it takes from, when that was made, and where it waited."""


def links_of(
    at_first: Iterable[tuple[Holder, Lot]],
    works: Iterable[Work[Holder]],
    shelf_lives: Mapping[Holder, Ticks],
) -> list[Link[Holder]]:
    """In the order in which the takers start."""
    heaps: defaultdict[Holder, list[Lot]] = defaultdict(list)
    for holder, lot in at_first:
        heappush(heaps[holder], lot)
    links = []
    for start, _, number, end, takes, gives in sorted(works):
        for holder, missing in takes:
            lots, life = heaps[holder], shelf_lives.get(holder) if shelf_lives else None
            while missing > 0 and lots:
                made, maker, left = lots[0]
                if left > 0 and (life is None or start - made <= life):
                    links.append((number, maker, made, holder))
                    if (missing := missing - left) < 0:
                        heapreplace(lots, (made, maker, -missing))
                        break
                heappop(lots)
        for holder, amount in gives:
            heappush(heaps[holder], (end, number, amount))
    return links


def orders_reached(links: list[Link[Holder]], served: list[frozenset[int]]) -> list[frozenset[int]]:
    """Pass each taker's orders back to its makers. `served` starts with those of completions."""
    for taker, maker, _, _ in reversed(links):
        if maker >= 0:
            known = served[maker]
            served[maker] = known | served[taker] if known else served[taker]
    return served
