"""Raise the lower bound with linear and mixed-integer programs, on a thread of its own."""

from collections.abc import Callable
from math import inf, isclose
from threading import Thread

from planner.analysis.bounds import TOLERANCE, rising_bounds
from planner.automata.network import Network
from planner.runtime.limits import Limits

_START_AFTER = 0.9
"""Seconds. Until then, better schedules matter more."""
_LEAST_SECONDS, _MOST_SECONDS = 0.5, 30.0
_SHARE_WHILE_IMPROVING, _SHARE_AT_REST = 0.15, 0.8
"""Of the time that is left."""


class Bounder:
    """The solver can be slow to stop, so nobody waits for it. It ends by itself."""

    def __init__(self, network: Network, limits: Limits, best_cost: Callable[[], float]) -> None:
        self._network, self._limits, self._best_cost = network, limits, best_cost
        self._bound, self._started = -inf, False

    @property
    def bound(self) -> float:
        """Infinity proves that there is no schedule."""
        best = self._best_cost()
        return best if isclose(self._bound, best, rel_tol=TOLERANCE) else self._bound

    def start_if_due(self, improved_at: float) -> None:
        limits, now = self._limits, self._limits.seconds()
        if self._started or limits.by_work or now < _START_AFTER:
            return
        share = _SHARE_AT_REST if improved_at < now / 3 else _SHARE_WHILE_IMPROVING
        seconds = min(_MOST_SECONDS, share * (limits.deadline - limits.began - now))
        if seconds >= _LEAST_SECONDS:
            self._started = True
            Thread(target=self._raise, args=(seconds,), name="batchreach-bound").start()

    def _raise(self, seconds: float) -> None:
        for bound in rising_bounds(self._network, seconds, self._limits.cut_off, self._best_cost):
            self._bound = bound
