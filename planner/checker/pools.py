"""Check that a pool, or a unit that cleanings use, covers all work under way at every moment."""

from heapq import heappop, heappush
from operator import itemgetter

from planner.checker.availability import Availability
from planner.checker.context import Work
from planner.model.quantities import Ticks
from planner.runtime.interruption import paced

Claim = tuple[Ticks, bool, Ticks, int, Work | None]
"""The start, whether it is a cleaning, the end, how many it needs, and the work.

The work is None for a fact, such as a run under way or a waiting batch, which is not checked.
"""


def check_claims(pool: Availability, claims: list[Claim]) -> None:
    context = pool.context
    taken: list[tuple[Ticks, int]] = []
    """A heap of the ends and sizes of earlier claims."""
    total = 0
    longest: Work | None = None
    # At one instant, runs keep the order of the list, and a cleaning comes after all else.
    for start, _, end, needs, work in paced(sorted(claims, key=itemgetter(0, 1))):
        while taken and taken[0][0] <= start:
            total -= heappop(taken)[1]
        if work is not None and (longest is None or end > longest.end):
            longest = work
        # A fact is never at fault, but planned work that is still going on may be in its way.
        culprit = work or (longest if longest and longest.end > start else None)
        if culprit and (pool.varies or total + needs > pool.calendar.count):
            for time, count in pool.counts(start, min(end, culprit.end)):
                others = sum(share for until, share in taken if until > time)
                if count and needs > count - others:
                    when = f" at {context.time(time)}" if time > culprit.start else ""
                    free = f"needs {needs} of {pool.name}, with {max(0, count - others)} free"
                    deed = free if work else f"keeps {pool.name} from work that is commanded"
                    raise context.broken_by(culprit, 3, deed + when)
        heappush(taken, (end, needs))
        total += needs
