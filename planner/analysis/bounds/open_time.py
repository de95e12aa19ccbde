"""How soon calendars let work be done. Weeks ahead, a unit with shifts counts as always there."""

from bisect import bisect_right
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Final, NamedTuple

from planner.automata.network import Mode, Network
from planner.model.calendar import WEEK, Calendar, Span
from planner.model.quantities import FOREVER, Ticks

_LOOKAHEAD: Final = 6 * WEEK


class _Unfolded(NamedTuple):
    steps: list[tuple[Ticks, int]]
    spans: list[Span]
    """Those in which the unit is up."""


class OpenTime:
    def __init__(self, network: Network) -> None:
        this_week = network.now // WEEK * WEEK
        self._sizes = [unit.size for unit in network.structure.units]
        self.limited = {
            index: _unfolded(unit.calendar, this_week)
            for index, unit in enumerate(network.units)
            if unit.calendar.shifts or unit.calendar.outages
        }

    def steps(self, unit: int) -> list[tuple[Ticks, int]]:
        """From when there are at most how many."""
        return self.limited[unit].steps if unit in self.limited else [(0, self._sizes[unit])]

    def first_fit(self, mode: Mode, start: Ticks, duration: Ticks) -> Span:
        """The run can neither start nor end sooner."""
        end = start + duration
        for unit, _ in ((mode.unit, 1), *mode.uses) if duration and self.limited else ():
            if unit in self.limited:
                start = self._first_start(unit, start, 1 if mode.pausable else duration)
                end = max(end, start + duration)
                if mode.pausable:
                    end = max(end, self.end_of_work([unit], start, duration, most_at_once=1))
        return Span(min(start, FOREVER), min(end, FOREVER))

    def end_of_work(
        self, units: Iterable[int], start: Ticks, work: Ticks, most_at_once: int = FOREVER
    ) -> Ticks:
        """When the units, all working whenever they are there, have put in this much time."""
        changes = [(FOREVER, 0)]
        for unit in units:
            steps = [(0, 0), *self.steps(unit)]
            changes += [(max(at, start), new - old) for (_, old), (at, new) in pairwise(steps)]
        present = 0
        for (at, change), (until, _) in pairwise(sorted(changes)):
            present += change
            if (pace := min(present, most_at_once)) > 0:
                if work <= pace * (until - at):
                    return at - (-work // pace)
                work -= pace * (until - at)
        return FOREVER

    def _first_start(self, unit: int, after: Ticks, unbroken: Ticks) -> Ticks:
        spans = self.limited[unit].spans
        for start, end in spans[bisect_right(spans, after, key=lambda span: span.end) :]:
            if max(start, after) + unbroken <= end:
                return max(start, after)
        return FOREVER


@lru_cache(maxsize=256)
def _unfolded(calendar: Calendar, start: Ticks) -> _Unfolded:
    if calendar.shifts:
        steps = [*calendar.steps(start, start + _LOOKAHEAD), (start + _LOOKAHEAD, calendar.count)]
    else:
        steps = calendar.steps(start, FOREVER)
    spans: list[Span] = []
    for (at, count), (until, _) in pairwise([*steps, (FOREVER, 0)]):
        if count:
            spans.append(Span(spans.pop().start if spans and spans[-1].end == at else at, until))
    return _Unfolded(steps, spans)
