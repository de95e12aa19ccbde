"""Random deviations of a run from its recipe: duration, failure and yield."""

from dataclasses import dataclass, field
from math import prod
from random import Random
from typing import NamedTuple


class Deviation(NamedTuple):
    duration_factor: float = 1.0
    delay_reported: bool = False
    fails_after: float | None = None
    """The share of its duration after which the run fails."""
    yield_factor: float = 1.0


class Slowdown(NamedTuple):
    """Runs of this task on this unit take so many times as long. None is any."""

    factor: float
    task: str | None = None
    unit: str | None = None


@dataclass(slots=True)
class RunVariation:
    """Each task draws from a stream of its own.

    So the n-th run of a task deviates in the same way, whoever schedules it, where and when.
    """

    seed: int = 0
    duration_factor: tuple[float, float] = (1, 1)
    delays_reported: float = 0
    failures: float = 0
    short_yields: float = 0
    yield_factor: tuple[float, float] = (1, 1)
    slowdowns: tuple[Slowdown, ...] = ()
    _streams: dict[str, Random] = field(default_factory=dict)

    def slowdown(self, task: str, unit: str | None) -> float:
        return prod(
            each.factor
            for each in self.slowdowns
            if each.task in (None, task) and each.unit in (None, unit)
        )

    def next_deviation(self, task: str, unit: str | None = None) -> Deviation:
        if task not in self._streams:
            self._streams[task] = Random(f"{self.seed}/run/{task}")
        stream = self._streams[task]
        fails_after, short = stream.uniform(0.1, 1), stream.uniform(*self.yield_factor)
        return Deviation(
            duration_factor=stream.uniform(*self.duration_factor) * self.slowdown(task, unit),
            delay_reported=stream.random() < self.delays_reported,
            fails_after=fails_after if stream.random() < self.failures else None,
            yield_factor=round(short, 2) if stream.random() < self.short_yields else 1.0,
        )
