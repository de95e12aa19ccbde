"""The ways to improve a plan. No plant is asked what it is: all are tried, and the best go on."""

from collections.abc import Callable, Iterator
from math import ceil

from planner.heuristic.improver import Improver
from planner.heuristic.neighbourhoods.mixes import (
    BATCHES,
    BATCHES_IN_GAPS,
    BATCHES_WITHOUT_CHOICES,
    CROSSINGS,
    HELD_RUNS,
    POLISH,
    RUNS,
    RUNS_IN_GAPS,
    RUNS_WITH_CHOICES,
    SETTLE,
)
from planner.heuristic.solution import Solution, better
from planner.heuristic.strategies import orderings
from planner.heuristic.strategies.traits import traits_of
from planner.runtime.limits import TimeSlice

Strategy = Callable[[Improver, Solution | None, Solution, TimeSlice], Iterator[Solution | None]]
"""From its own best and the best of all, it yields what it finds, or None for a pause."""

_MANY = 0.3
"""Of a plan's runs."""
_MOST_EFFORT = 2000
"""Beyond this, several cycles do better than one long one."""
_EFFORT_FOR_CROSSINGS, _SHARE_OF_CROSSINGS = 400, 0.6
_BEAM_STEPS_PER_ENTRY = (500, 15_000)
"""The least that is worth a try, and the most for one try."""


def move_batches(
    improver: Improver, own: Solution | None, best: Solution, time_slice: TimeSlice
) -> Iterator[Solution | None]:
    start = own or best
    whole = BATCHES if traits_of(best).with_choices else BATCHES_WITHOUT_CHOICES
    if own is None:
        if best.fills_gaps:  # It would be taken apart into runs, where this strategy needs batches.
            start = improver.arrange(best, orderings.by_batch(best)) or best
        start = better(start, improver.arrange(best, orderings.levelled(best)))
        yield start
    elif start is best and not orderings.is_by_batch(best):  # Another search chose its runs.
        start = improver.arrange(best, orderings.by_batch(best)) or best
    if start is not best and not time_slice.limits.cut_off():
        start = better(start, improver.arrange(best, orderings.by_batch(best)))
    for cycle in _cycles(improver, start, time_slice):
        main, rest = cycle.split([0.8, 0.2])
        mix = CROSSINGS if _tries_crossings(improver, start, cycle) else whole
        found = yield from improver.anneal(start, mix, main)
        if mix is whole:
            yield (start := found)
        yield from improver.anneal(found, POLISH, rest)


def move_runs(
    improver: Improver, own: Solution | None, best: Solution, time_slice: TimeSlice
) -> Iterator[Solution | None]:
    if own is None:
        yield (own := (yield from improver.dispatch(best, time_slice)))
    start = best if time_slice.decisive else own or best
    traits = traits_of(best)
    mix = (
        HELD_RUNS
        if traits.held > _MANY
        else RUNS_WITH_CHOICES
        if traits.with_choices > _MANY
        else RUNS
    )
    for cycle in _cycles(improver, start, time_slice):
        crosses = min(traits.held, traits.with_choices) > _MANY and _tries_crossings(
            improver, start, cycle
        )
        start = yield from improver.anneal(
            start, CROSSINGS if crosses else mix, cycle, orderings.by_time
        )
        yield start


def fit_batches(
    improver: Improver, own: Solution | None, best: Solution, time_slice: TimeSlice
) -> Iterator[Solution | None]:
    start = own or improver.arrange(best, orderings.by_batch(best), fills_gaps=True) or best
    for cycle in _cycles(improver, start, time_slice):
        yield (start := (yield from improver.anneal(start, BATCHES_IN_GAPS, cycle)))


def fit_runs(
    improver: Improver, own: Solution | None, best: Solution, time_slice: TimeSlice
) -> Iterator[Solution | None]:
    start = own or best
    for cycle in _cycles(improver, start, time_slice):
        yield (start := (yield from improver.anneal(start, RUNS_IN_GAPS, cycle, orderings.by_time)))


def general_strategies(best: Solution) -> list[Strategy]:
    """Those that can do something for a plan of this kind."""
    traits, strategies = traits_of(best), [move_batches, move_runs]
    if traits.fit_gaps > _MANY and max(traits.with_choices, traits.wait_limited) > _MANY:
        strategies.append(fit_batches)
    if traits.on_pools > _MANY:
        strategies.append(fit_runs)
    return list(strategies)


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


def _tries_crossings(improver: Improver, start: Solution, cycle: TimeSlice) -> bool:
    ample = cycle.steps > _EFFORT_FOR_CROSSINGS * improver.movable(start) ** 2
    return ample and improver.random.random() < _SHARE_OF_CROSSINGS


def _cycles(improver: Improver, start: Solution, time_slice: TimeSlice) -> Iterator[TimeSlice]:
    longest = _MOST_EFFORT * max(20, improver.movable(start)) ** 2
    for cycle in time_slice.split([1] * ceil(time_slice.steps / longest)):
        if cycle.progress(0) < 1:
            yield cycle
