"""When a search must end, and how its time or work is cut into time slices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, pairwise
from math import inf
from threading import Event
from time import perf_counter

from planner.options import SearchOptions

STEPS_PER_WORK = 1000
_STEPS_PER_SECOND = 20_000_000
_SHORTEST_SLICE = 60_000
_GRACE = 0.02
_GROWTH = 3.2
"""Two slices make a factor of ten, so a search of 10 s has finished plans at 1 s and 0.1 s."""
_LONGEST_SLICE = 6


class Limits:
    def __init__(self, options: SearchOptions, stop: Event | None = None) -> None:
        self.began = perf_counter()
        self.deadline = inf if options.time_limit is None else self.began + options.time_limit
        self.steps = None if options.work_limit is None else options.work_limit * STEPS_PER_WORK
        self.stop = stop or Event()
        self.settled = False
        """Nothing better exists, or a thread has failed."""
        self.reserve = 0.0
        """Seconds kept free for checking the last schedule."""

    @property
    def by_work(self) -> bool:
        """Stints are counted in steps, and nothing but the limits looks at the clock."""
        return self.steps is not None or self.deadline == inf

    def seconds(self) -> float:
        return perf_counter() - self.began

    def cut_off(self) -> bool:
        return self.settled or self.stop.is_set() or perf_counter() >= self.deadline - self.reserve

    def overdue(self) -> bool:
        """For work without which there is no answer at all: it may run a little over."""
        return self.stop.is_set() or perf_counter() >= self.deadline + _GRACE

    def time_slices(self) -> Iterator["TimeSlice"]:
        """Each is several times the last, so good plans come early and the last gets most."""
        if not self.by_work:
            began, total = perf_counter(), self.deadline - self.reserve - perf_counter()
            for share in _shares(total * _STEPS_PER_SECOND):
                now = perf_counter()
                seconds = max(0.0, began + share * total - now)
                yield TimeSlice(self, seconds * _STEPS_PER_SECOND, now, decisive=share == 1)
        elif self.steps is None:
            for index in count():
                steps = _SHORTEST_SLICE * _GROWTH ** min(index, _LONGEST_SLICE)
                yield TimeSlice(self, steps, decisive=index >= _LONGEST_SLICE)
        elif self.steps:
            shares = _shares(self.steps)
            for before, share in pairwise([0.0, *shares]):
                yield TimeSlice(self, (share - before) * self.steps, decisive=share == 1)


def _shares(steps: float) -> list[float]:
    shares = [1.0]
    while steps * shares[0] >= _SHORTEST_SLICE * _GROWTH:
        shares.insert(0, shares[0] / _GROWTH)
    return shares


@dataclass(frozen=True)
class TimeSlice:
    """A stretch of search, after which the threads compare results."""

    limits: Limits
    steps: float
    """Its length. Against the clock, steps stand for time at a nominal speed."""
    began: float = 0.0
    decisive: bool = False
    """The earlier time slices have shown what works, and this one should bet on it."""

    def split(self, shares: Sequence[float]) -> Iterator["TimeSlice"]:
        began, total = self.began, sum(shares)
        for share in shares:
            steps = self.steps * share / total
            yield TimeSlice(self.limits, steps, began, self.decisive)
            began += steps / _STEPS_PER_SECOND

    def at_most(self, steps: float) -> "TimeSlice":
        """A time slice that starts now."""
        return TimeSlice(self.limits, min(steps, self.steps), perf_counter())

    def progress(self, steps_taken: float) -> float:
        """From 0 at its start to 1 at its end, or when the search is cut off."""
        if self.limits.cut_off() or self.steps <= 0:
            return 1.0
        if not self.limits.by_work:
            steps_taken = max(0.0, perf_counter() - self.began) * _STEPS_PER_SECOND
        return steps_taken / self.steps
