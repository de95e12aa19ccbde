"""Who takes whose output when lots go oldest first, and which orders each output reaches.

Makers and takers are numbered in the order they start. The records are plain tuples, since this
runs before each schedule is published.
"""

from collections.abc import Iterable
from operator import itemgetter
from typing import TypeAlias

from planner.model.quantities import FOREVER, Amount, Ticks

Supply: TypeAlias = tuple[Ticks, int, Amount]
"""When it is made, and by whom. A maker below 0 is no run."""
Demand: TypeAlias = tuple[Ticks, int, int, Amount]
"""When it is taken, its rank within that instant, and by whom."""
Link: TypeAlias = tuple[int, int, Ticks]
"""A taker, the maker of a lot that it takes from, and when that was made."""


def matched(supplies: list[Supply], demands: list[Demand], shelf_life: Ticks | None) -> list[Link]:
    """For one stock."""
    lots, links = iter(sorted(supplies)), []
    keeps = FOREVER if shelf_life is None else shelf_life
    made = maker = left = 0
    for at, _, taker, missing in sorted(demands):
        while missing > 0:
            if left > 0 and at - made <= keeps:
                links.append((taker, maker, made))
                left, missing = left - missing, missing - left
            elif lot := next(lots, None):
                made, maker, left = lot
            else:
                return links
    return links


def orders_reached(links: Iterable[Link], served: list[frozenset[int]]) -> list[frozenset[int]]:
    """Pass each taker's orders back to its makers. `served` starts with those of completions."""
    for taker, maker, _ in sorted(links, key=itemgetter(0), reverse=True):
        if maker >= 0:
            known = served[maker]
            served[maker] = known | served[taker] if known else served[taker]
    return served
