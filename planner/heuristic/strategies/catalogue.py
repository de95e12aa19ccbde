"""The ways to improve a plan. No plant is asked what it is: all are tried, and the best go on."""

from collections.abc import Callable, Iterator
from math import ceil

from planner.heuristic.improver import Improver
from planner.heuristic.neighbourhoods.mixes import (
    BATCHES,
    BATCHES_IN_GAPS,
    CROSSINGS,
    POLISH,
    RUNS,
    RUNS_IN_GAPS,
    RUNS_WITH_CHOICES,
    SETTLE,
)
from planner.heuristic.solution import Solution, better
from planner.heuristic.strategies import orderings
from planner.runtime.limits import TimeSlice

Strategy = Callable[[Improver, Solution | None, Solution, TimeSlice], Iterator[Solution | None]]
"""From its own best and the best of all, it yields what it finds, or None for a pause."""

_MOST_EFFORT = 2000
"""Beyond this, several cycles do better than one long one."""
_EFFORT_FOR_CROSSINGS = 400
_BEAM_STEPS_PER_ENTRY = (500, 15_000)
"""The least that is worth a try, and the most for one try."""


def move_batches(
    improver: Improver, own: Solution | None, best: Solution, time_slice: TimeSlice
) -> Iterator[Solution | None]:
    start = own or best
    if own is None:
        start = better(start, improver.arrange(best, orderings.levelled(best)))
        yield start
    if start is not best and not time_slice.limits.cut_off():
        start = better(start, improver.arrange(best, orderings.by_batch(best)))
    for cycle in _cycles(improver, start, time_slice):
        main, rest = cycle.split([0.8, 0.2])
        ample = cycle.steps > _EFFORT_FOR_CROSSINGS * improver.movable(start) ** 2
        mix = CROSSINGS if ample and improver.random.random() < 0.4 else BATCHES
        found = yield from improver.anneal(start, mix, main)
        if mix is BATCHES:
            yield (start := found)
        yield from improver.anneal(found, POLISH, rest)


def move_runs(
    improver: Improver, own: Solution | None, best: Solution, time_slice: TimeSlice
) -> Iterator[Solution | None]:
    if own is None:
        yield (own := (yield from improver.dispatch(best, time_slice)))
    start = best if time_slice.decisive else own or best
    mix = RUNS_WITH_CHOICES if improver.share_with_choices(start) > 0.3 else RUNS
    for cycle in _cycles(improver, start, time_slice):
        start = yield from improver.anneal(start, mix, cycle, orderings.by_time)
        yield start


def fill_gaps(
    improver: Improver, own: Solution | None, best: Solution, time_slice: TimeSlice
) -> Iterator[Solution | None]:
    start = own or best
    mix, arranged = RUNS_IN_GAPS, orderings.by_time
    if improver.has_wait_limits(start):
        mix, arranged = BATCHES_IN_GAPS, orderings.as_placed if own else orderings.by_batch
    for cycle in _cycles(improver, start, time_slice):
        start = yield from improver.anneal(start, mix, cycle, arranged)
        yield start


def widen_beams(
    improver: Improver, own: Solution | None, best: Solution, time_slice: TimeSlice
) -> Iterator[Solution | None]:
    beams, main, rest = time_slice.split([0.6, 0.3, 0.1])
    tries = ceil(beams.steps / (_BEAM_STEPS_PER_ENTRY[1] * len(best.sequence)))
    for attempt in beams.split([1] * tries):
        search, settling = attempt.split([0.85, 0.15])
        if found := (yield from improver.beam(best, search)):
            settled = yield from improver.anneal(found, SETTLE, settling)
            yield (own := better(settled, own))
    yield (found := (yield from improver.anneal(own or best, SETTLE, main)))
    yield from improver.anneal(found, POLISH, rest)


def suits_beams(improver: Improver, best: Solution, time_slice: TimeSlice) -> bool:
    """A beam builds the whole plan anew, from batches that repeat."""
    size = len(best.runs.entries)
    affordable = time_slice.steps >= _BEAM_STEPS_PER_ENTRY[0] * size
    return affordable and improver.movable(best) == size and best.runs.repetitive


def _cycles(improver: Improver, start: Solution, time_slice: TimeSlice) -> Iterator[TimeSlice]:
    longest = _MOST_EFFORT * max(20, improver.movable(start)) ** 2
    for cycle in time_slice.split([1] * ceil(time_slice.steps / longest)):
        if cycle.progress(0) < 1:
            yield cycle
