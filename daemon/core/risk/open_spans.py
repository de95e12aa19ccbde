"""Fit many sampled starts of one piece of work into the time when its units are there."""

from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from planner.model.calendar import Needs
from planner.model.quantities import FOREVER, Ticks

Samples: TypeAlias = NDArray[np.float64]


class OpenSpans:
    """After `until`, the units are taken to be always there."""

    def __init__(self, needs: Needs, since: Ticks, until: Ticks) -> None:
        changes = {time for calendar, _ in needs for time, _ in calendar.steps(since, until)}
        spans: list[tuple[Ticks, Ticks]] = []
        for start, end in pairwise([*sorted(changes), until, FOREVER]):
            if start == until or all(each.count_at(start).available >= n for each, n in needs):
                spans.append((spans.pop()[0] if spans and spans[-1][1] == start else start, end))
        self._opens: Samples = np.array([start for start, _ in spans], float)
        self._closes: Samples = np.array([end for _, end in spans], float)
        self._worked_before: Samples = np.append(0, np.cumsum(self._closes - self._opens))

    def worked_by(self, time: Samples) -> Samples:
        span = np.searchsorted(self._closes, time)
        return np.asarray(self._worked_before[span] + np.maximum(0, time - self._opens[span]))

    def start(self, soonest: Samples, unbroken: float) -> Samples:
        """The first times from which the units are there for so long."""
        fits = self._closes - self._opens >= unbroken
        span = np.searchsorted(self._closes[fits] - unbroken, soonest)
        return np.asarray(np.maximum(soonest, self._opens[fits][span]))

    def end(self, start: Samples, work: Samples) -> Samples:
        """With pauses."""
        worked = self.worked_by(start) + work
        span = np.searchsorted(self._worked_before[1:], worked)
        return np.asarray(np.maximum(start, self._opens[span] + worked - self._worked_before[span]))
