"""Keep a job to the stretch of open time in which it is planned."""

from itertools import pairwise
from typing import NamedTuple

from daemon.core.belief.forecast import Forecast
from daemon.core.belief.jobs import can_pause, run_time
from daemon.core.belief.records import Job
from daemon.core.planning.live_state import unavailable
from planner.model.calendar import WEEK
from planner.model.quantities import FOREVER, Ticks


class Window(NamedTuple):
    """When one unit or pool lets the job start, and how many of it there are."""

    not_before: Ticks
    expires: Ticks
    available: int
    """At the planned start."""
    later: list[tuple[Ticks, int]]
    """Each other count that the job will work under, and from when."""


class OpenTime:
    def __init__(self, forecast: Forecast, job: Job, planned: Ticks, duration: Ticks) -> None:
        if job.task:
            # The plant may judge by the file whether it fits, however fast it has been lately.
            duration = max(duration, run_time(forecast.belief.plant, job))
        self._forecast, self._planned, self._duration = forecast, planned, duration
        self._pauses = can_pause(forecast.belief.plant, job) and duration > 0
        self._end = forecast.end_from(job, planned, duration)

    def window(self, unit: str, needed: int) -> Window:
        belief, planned = self._forecast.belief, self._planned
        if self._end >= FOREVER:
            return Window(0, -1, 0, [])
        calendar = belief.plant.calendar(unit, unavailable(self._forecast, unit))
        if not calendar.shifts and not calendar.outages:
            return Window(0, FOREVER, calendar.count, [])
        # Work of no duration may stand at the very end of a shift, so begin an instant early.
        steps = calendar.steps(belief.now - 1, self._end + WEEK if calendar.shifts else FOREVER)
        past = [step for step in steps if step[0] <= planned]
        ahead = steps[len(past) :]
        if not self._duration and past[-1][0] == planned and past[-1][1] < min(needed, past[-2][1]):
            ahead.insert(0, past.pop())
        rises = [at for (_, before), (at, count) in pairwise(past) if count > before]
        short = next((at for at, count in (past[-1], *ahead) if count < needed), None)
        lead = 1 if self._pauses else self._duration
        return Window(
            not_before=max(rises, default=0),
            expires=FOREVER if short is None else short - lead,
            available=past[-1][1],
            later=[(at, count) for at, count in ahead if count and at < self._end],
        )
