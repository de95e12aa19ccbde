"""When a search must end, and how its time or work is cut into stints."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from math import inf
from threading import Event
from time import perf_counter

from planner.options import SearchOptions

STEPS_PER_WORK = 1000
_STEPS_PER_SECOND = 20_000_000
_SHORTEST_STINT = 60_000
_GROWTH = 4


class Limits:
    def __init__(self, options: SearchOptions, stop: Event | None = None) -> None:
        self.began = perf_counter()
        self.deadline = inf if options.time_limit is None else self.began + options.time_limit
        self.steps = None if options.work_limit is None else options.work_limit * STEPS_PER_WORK
        self.stop = stop or Event()
        self.settled = False
        """Nothing better exists, or the search has failed."""
        self.reserve = 0.0
        """Seconds kept free for checking the last schedule."""

    @property
    def by_work(self) -> bool:
        return self.steps is not None or self.deadline == inf

    def seconds(self) -> float:
        return perf_counter() - self.began

    def cut_off(self) -> bool:
        return self.settled or self.stop.is_set() or perf_counter() >= self.deadline - self.reserve

    def stints(self) -> Iterator["Stint"]:
        """Each is several times the last, so good plans come early and the last gets most."""
        if not self.by_work:
            began = perf_counter()
            total = self.deadline - began
            for share in _shares(total * _STEPS_PER_SECOND):
                yield Stint(self, began=perf_counter(), deadline=began + share * total)
        elif self.steps is None:
            for index in count():
                yield Stint(self, steps=_SHORTEST_STINT * _GROWTH ** min(index, 6))
        elif self.steps:
            shares = _shares(self.steps)
            for before, share in zip([0.0, *shares], shares, strict=False):
                yield Stint(self, steps=round((share - before) * self.steps))


def _shares(steps: float) -> list[float]:
    shares = [1.0]
    while steps * shares[0] >= _SHORTEST_STINT * _GROWTH:
        shares.insert(0, shares[0] / _GROWTH)
    return shares


@dataclass(frozen=True)
class Stint:
    """A stretch of search, in steps or in time, after which the threads compare results."""

    limits: Limits
    steps: int = 0
    began: float = 0.0
    deadline: float = 0.0

    @property
    def expected_steps(self) -> float:
        return self.steps or max(0.0, self.deadline - self.began) * _STEPS_PER_SECOND

    def progress(self, steps_taken: float) -> float:
        """From 0 at its start to 1 at its end, or when the search is cut off."""
        if self.limits.cut_off():
            return 1.0
        if self.steps:
            return steps_taken / self.steps
        deadline = min(self.deadline, self.limits.deadline - self.limits.reserve)
        return (
            (perf_counter() - self.began) / (deadline - self.began) if deadline > self.began else 1
        )
