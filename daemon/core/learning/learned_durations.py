"""The estimates as of the latest run, and the plant that is planned with them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Final

from daemon.core.belief.model import Belief
from daemon.core.belief.outages import given_up_at
from daemon.core.learning.estimator import Estimate, Estimator
from planner.model.plant import Plant, Task
from planner.model.quantities import Amount, Ticks

NOTICEABLE: Final = 0.02
"""The least change of a factor that is planned with."""


class LearnedDurations:
    def __init__(self, belief: Belief, *, enabled: bool = True) -> None:
        self._belief = belief
        self._enabled = enabled
        self._timings: object = None
        self._estimator = Estimator({})
        self._estimates: dict[tuple[str, str], Estimate] = {}
        self._factors: dict[tuple[str, str], float] = {}
        """By task and unit, those that are planned with and are not 1."""
        self._scaled: tuple[Plant, Plant] | None = None
        """The plant of the file, and the same with `_factors`."""

    def estimate(self, task: str, unit: str) -> Estimate:
        if self._enabled and self._timings is not self._belief.timings:
            self._timings = self._belief.timings
            self._estimator, self._estimates = Estimator(self._belief.timings), {}
        if (known := self._estimates.get((task, unit))) is None:
            known = self._estimates[task, unit] = self._estimator.estimate(task, unit)
        return known

    @property
    def vary(self) -> bool:
        """Whether the runs of any task on any unit have been seen to differ."""
        timings = self._belief.timings
        pairs = {(task, unit) for unit in timings for task, _ in timings[unit]}
        return any(self.estimate(*pair).spread for pair in pairs)

    def deviation(self, task: str, unit: str, size: Amount | None) -> float:
        """The standard deviation of a run's duration, in ticks."""
        return self.estimate(task, unit).spread * self._belief.plant.tasks[task].duration(
            unit, size
        )

    def planned_factor(self, task: str, unit: str) -> float:
        """That of `plant`, which follows the estimate only in noticeable steps."""
        return self._factors.get((task, unit), 1.0)

    @property
    def plant(self) -> Plant:
        """With the learned durations. It is the file's own object while they all agree."""
        by_file = self._belief.plant
        if not self._factors:
            return by_file
        if self._scaled is None or self._scaled[0] is not by_file:
            tasks = {name: self._scaled_task(name, task) for name, task in by_file.tasks.items()}
            self._scaled = by_file, replace(by_file, tasks=tasks)
        return self._scaled[1]

    def revise(self, *, by_file: bool = False) -> None:
        """Bring `plant` up to date. Only as a search begins, so that plan and forecast agree."""
        factors = {} if by_file or not self._enabled else self._factors_to_plan_with()
        if factors != self._factors:
            self._factors, self._scaled = factors, None

    def _factors_to_plan_with(self) -> dict[tuple[str, str], float]:
        belief, factors = self._belief, {}
        if not belief.timings:
            return {}
        closing = {unit for unit in belief.plant.units if _will_close(belief, unit)}
        for name, task in belief.plant.tasks.items():
            for unit in task.durations:
                factor, spread, _ = self.estimate(name, unit)
                planned = self.planned_factor(name, unit)
                if abs(factor - planned) > max(NOTICEABLE * planned, spread / 2):
                    planned = factor if abs(factor - 1) > NOTICEABLE else 1.0
                # A plant lets a run start only if it ends in open time by the file's duration.
                if planned > 1 or (planned < 1 and closing.isdisjoint((unit, *task.uses))):
                    factors[name, unit] = planned
        return factors

    def _scaled_task(self, name: str, task: Task) -> Task:
        def scaled(times: Mapping[str, Ticks]) -> dict[str, Ticks]:
            return {
                unit: time and max(1, round(time * self.planned_factor(name, unit)))
                for unit, time in times.items()
            }

        fixed, per_size = scaled(task.durations), scaled(task.durations_per_size)
        return replace(task, durations=fixed, durations_per_size=per_size)


def _will_close(belief: Belief, name: str) -> bool:
    """Whether it has shifts, or downtime or an outage is still to come or to end."""
    unit = belief.plant.units[name]
    ends = [span.end for span in unit.downtime]
    ends += [given_up_at(belief, outage) for outage in belief.outages.get(name, ())]
    return bool(unit.shifts) or any(end > belief.now for end in ends)
