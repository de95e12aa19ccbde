"""Estimate each task's duration on each unit from few and noisy runs.

The plant starts from its file, a unit from the plant, a task from its units, and a pair from its
unit and task. Each departs from its start only as far as its own runs show beyond doubt. In a
group, each member has one vote however often it runs, so one that is slow does not slow the rest.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from statistics import median
from typing import Final, NamedTuple

from daemon.core.belief.records import Timing

WINDOW: Final = 24
"""How many of a pair's latest runs count, so that a drift is followed."""
_PRIOR_VOTES = 2
"""So that no single vote moves a median."""
_PRIOR_DEVIATIONS = 6
"""A spread takes more runs to tell than a median does."""
_DOUBT = 2.5
"""Two standard errors of the median of one run, in spreads."""
_WITHIN_ONE_SPREAD = 0.68


class Estimate(NamedTuple):
    factor: float = 1.0
    """The median of the real duration over the plant file's."""
    spread: float = 0.0
    """A robust standard deviation of that ratio."""
    runs: int = 0
    """Of this task on this unit. The rest of the evidence is borrowed."""


class _Pair(NamedTuple):
    ratios: Sequence[float]
    usual: float
    deviations: list[float]
    """From `usual`, as a share of it."""

    def deviations_given(self, expected: float) -> list[float]:
        """One or two runs have no median of their own to deviate from."""
        few = len(self.ratios) <= _PRIOR_VOTES
        return [abs(ratio / expected - 1) for ratio in self.ratios] if few else self.deviations


class _Group(NamedTuple):
    factor: float
    scatter: float
    """The spread, as a share of the factor."""


class Estimator:
    def __init__(self, timings: Mapping[str, tuple[Timing, ...]]) -> None:
        self._pairs = {unit: _pairs_of(each) for unit, each in timings.items()}
        by_unit = {unit: list(pairs.values()) for unit, pairs in self._pairs.items()}
        by_task: defaultdict[str, dict[str, _Pair]] = defaultdict(dict)
        for unit, pairs in self._pairs.items():
            for task, pair in pairs.items():
                by_task[task][unit] = pair
        self._plant = plant = _whole_plant(by_unit.values(), [e.values() for e in by_task.values()])
        self._units = {unit: _unit(plant, pairs) for unit, pairs in by_unit.items()}
        self._tasks = {task: self._task_factor(pairs) for task, pairs in by_task.items()}

    def estimate(self, task: str, unit: str) -> Estimate:
        factor, scatter = self._units.get(unit, self._plant)
        factor *= self._tasks.get(task, 1.0)
        if pair := self._pairs.get(unit, {}).get(task):
            scatter = _scatter(scatter, _PRIOR_DEVIATIONS, pair.deviations_given(factor))
            factor = _beyond_doubt(factor, _voted(factor, pair.ratios), scatter, len(pair.ratios))
        return Estimate(round(factor, 6), round(scatter * factor, 6), _runs([pair] if pair else []))

    def _task_factor(self, pairs: Mapping[str, _Pair]) -> float:
        votes = [pair.usual / self._units[unit].factor for unit, pair in pairs.items()]
        return _beyond_doubt(1.0, _voted(1.0, votes), self._plant.scatter, _runs(pairs.values()))


@lru_cache(maxsize=1024)  # A finished run changes the timings of one unit only.
def _pairs_of(timings: tuple[Timing, ...]) -> dict[str, _Pair]:
    by_task: defaultdict[str, list[float]] = defaultdict(list)
    for task, ratio in timings:
        by_task[task].append(ratio)
    return {task: _pair(ratios[-WINDOW:]) for task, ratios in by_task.items()}


def _pair(ratios: list[float]) -> _Pair:
    usual = median(ratios)
    # The nearest run is the median itself, or half of it.
    return _Pair(ratios, usual, sorted(abs(ratio / usual - 1) for ratio in ratios)[1:])


def _whole_plant(units: Iterable[list[_Pair]], tasks: Iterable[Iterable[_Pair]]) -> _Group:
    """It is off only as far as both most of its units and most of its tasks are."""
    pairs = [pair for unit in units for pair in unit]
    verdicts = [
        _voted(1.0, [median(pair.usual for pair in member) for member in members])
        for members in (units, tasks)
    ]
    voted = median([1.0, *verdicts])
    usual = median(pair.usual for pair in pairs) if len(pairs) > _PRIOR_VOTES else voted
    scatter = _scatter(0.0, _PRIOR_VOTES, _deviations(pairs, usual))
    return _Group(_beyond_doubt(1.0, voted, scatter, _runs(pairs)), scatter)


def _unit(plant: _Group, pairs: list[_Pair]) -> _Group:
    voted = _voted(plant.factor, [pair.usual for pair in pairs])
    scatter = _scatter(plant.scatter, _PRIOR_DEVIATIONS, _deviations(pairs, voted))
    return _Group(_beyond_doubt(plant.factor, voted, scatter, _runs(pairs)), scatter)


def _runs(pairs: Iterable[_Pair]) -> int:
    return sum(len(pair.ratios) for pair in pairs)


def _deviations(pairs: Iterable[_Pair], expected: float) -> list[float]:
    return [each for pair in pairs for each in pair.deviations_given(expected)]


def _voted(prior: float, votes: Iterable[float]) -> float:
    return median([*[prior] * _PRIOR_VOTES, *votes])


def _beyond_doubt(prior: float, found: float, scatter: float, runs: int) -> float:
    """The prior while chance can explain the difference, and soon all of it once it cannot."""
    difference = found - prior
    doubt_squared = (_DOUBT * scatter * found) ** 2 / max(runs, 1)
    return found - doubt_squared / difference if difference**2 > doubt_squared else prior


def _scatter(prior: float, weight: int, deviations: list[float]) -> float:
    ranked = sorted([*[prior] * weight, *deviations])
    return ranked[int(_WITHIN_ONE_SPREAD * (len(ranked) - 1))]
