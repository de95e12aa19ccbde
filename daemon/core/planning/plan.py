"""A schedule that has been published."""

from dataclasses import dataclass
from functools import cached_property

from daemon.core.belief.jobs import job_of
from daemon.core.belief.records import Job
from daemon.core.risk.order_dates import DateForecast
from daemon.protocol.schedule import Cause, Changes
from planner.analysis.supply_chains import SupplyChains
from planner.model.quantities import Ticks
from planner.model.schedule import Changeover, Operation, Schedule


@dataclass(frozen=True, eq=False)
class Plan:
    schedule: Schedule
    """With ids that stay the same from one plan to the next."""
    now: Ticks
    """The instant that it plans from."""
    named_at: dict[str, Ticks]
    """When each id was first given out."""
    version: int
    as_of: int
    cause: Cause
    changes: Changes
    chains: SupplyChains
    """Of the schedule as it was found, with the work that has since been done."""
    dates: DateForecast

    @cached_property
    def work(self) -> dict[str, Operation | Changeover]:
        both: list[Operation | Changeover] = [*self.schedule.operations, *self.schedule.changeovers]
        return {each.id: each for each in both}

    @cached_property
    def first_activity(self) -> Ticks:
        """Until then the plan has nothing to do, and so nothing can fall behind it."""
        if self.schedule.blocked:
            return self.now
        starts = [each.start for each in self.work.values()]
        return max(self.now, min([*starts, *(c.at for c in self.schedule.completions)], default=0))

    def job(self, name: str) -> Job | None:
        work = self.work.get(name)
        return job_of(work) if work else None
