"""Work out when units are closed or short of staff, and when that pauses a run."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from daemon.charts.work_record import Outage, Work
from planner.model import calendar
from planner.model.calendar import WEEK, Calendar, Span
from planner.model.plant import Plant
from planner.model.quantities import FOREVER, Ticks

_MOST_SHADED = 104 * WEEK


class Shortage(NamedTuple):
    unit: str
    start: Ticks
    end: Ticks
    present: int
    """0 while it is closed."""
    full: int
    """How many the best staffed shift has."""


def shortages(
    plant: Plant, work: Iterable[Work], outages: Sequence[Outage], now: Ticks
) -> Iterator[Shortage]:
    """Only in the weeks around now and around the work, so that a far date takes no effort."""
    windows = _windows([Span(now, now), *(Span(w.start, w.end or w.start) for w in work)])
    for name, unit in plant.units.items():
        away = [
            calendar.Outage(o.start, FOREVER if o.end is None else o.end, o.away)
            for o in outages
            if o.unit == name and o.away
        ]
        if not (unit.shifts or away):
            continue
        shifts = replace(plant.calendar(name), outages=())
        full = max(count for window in windows for _, count in _steps(shifts, window)) or 1
        for window in windows:
            steps = [*_steps(replace(shifts, outages=tuple(away)), window), (window.end, full)]
            for (start, count), (end, _) in pairwise(steps):
                if count < full:
                    yield Shortage(name, start, end, count, full)


class Pauses:
    """An outage pauses any run. Closed time and downtime pause only one that is pausable."""

    def __init__(self, plant: Plant, short: Iterable[Shortage], outages: Iterable[Outage]) -> None:
        self._plant = plant
        down, closed = defaultdict(list), defaultdict(list)
        for unit, start, end, away in outages:
            if not away:
                down[unit].append(Span(start, FOREVER if end is None else end))
        for each in short:
            if not each.present:
                closed[each.unit].append(Span(each.start, each.end))
        self._down = {name: _merged(down[name]) for name in plant.units}
        self._stopped = {
            name: _merged([*down[name], *closed[name], *unit.downtime])
            for name, unit in plant.units.items()
        }

    def within(self, run: Work) -> list[Span]:
        if (task := self._plant.tasks.get(run.task or "")) is None or run.end is None:
            return []
        pauses = []
        for unit in (run.unit, *task.uses):
            spans = (self._stopped if task.pausable else self._down).get(unit, [])
            index = bisect_right(spans, run.start, key=lambda span: span.end)
            while index < len(spans) and (span := spans[index]).start < run.end:
                pauses.append(Span(max(span.start, run.start), min(span.end, run.end)))
                index += 1
        return _merged(pauses)


@lru_cache(maxsize=64)  # Units share calendars, and a dashboard asks for the same weeks again.
def _steps(unit: Calendar, window: Span) -> list[tuple[Ticks, int]]:
    return unit.steps(*window)


def _windows(spans: Iterable[Span]) -> list[Span]:
    """Whole weeks, with one to spare on each side."""
    weeks = {
        Span(max(0, start // WEEK - 1) * WEEK, (end // WEEK + 2) * WEEK) for start, end in spans
    }
    windows, left = [], _MOST_SHADED
    for start, end in _merged(weeks):
        if left > 0:
            windows.append(Span(start, min(end, start + left)))
            left -= end - start
    return windows


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for span in sorted(spans):
        if merged and span.start <= merged[-1].end:
            merged[-1] = Span(merged[-1].start, max(span.end, merged[-1].end))
        elif span.start < span.end:
            merged.append(span)
    return merged
