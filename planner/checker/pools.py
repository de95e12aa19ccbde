"""Check that a pool, or a unit that cleanings use, covers all work under way at every moment."""

from heapq import heappop, heappush
from typing import NamedTuple

from planner.checker.availability import Availability
from planner.checker.context import Work
from planner.model.quantities import Ticks
from planner.model.schedule import Changeover
from planner.runtime.interruption import paced


class Claim(NamedTuple):
    start: Ticks
    end: Ticks
    needs: int
    work: Work | None = None
    """None for a fact, such as work under way or a waiting batch, which is not checked."""


def check_claims(pool: Availability, claims: list[Claim]) -> None:
    context = pool.context
    taken: list[tuple[Ticks, int]] = []
    """A heap of the ends and sizes of earlier claims."""
    total = 0
    for claim in paced(sorted(claims, key=_turn)):
        start, end, needs, work = claim
        while taken and taken[0][0] <= start:
            total -= heappop(taken)[1]
        if work is not None and (pool.varies or total + needs > pool.calendar.count):
            for time, count in pool.counts(start, end):
                others = sum(share for until, share in taken if until > time)
                if count and needs > count - others:
                    when = f" at {context.time(time)}" if time > start else ""
                    free = f"{max(0, count - others)} free{when}"
                    raise context.broken_by(work, 3, f"needs {needs} of {pool.name}, with {free}")
        heappush(taken, (end, needs))
        total += needs


def _turn(claim: Claim) -> tuple[Ticks, bool]:
    """At one instant, runs keep the order of the list. A cleaning comes after all else."""
    return claim.start, isinstance(claim.work, Changeover)
