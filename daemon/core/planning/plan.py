"""A schedule that has been published."""

from dataclasses import dataclass
from functools import cached_property

from daemon.core.belief.records import Job
from daemon.protocol.schedule import Cause, Changes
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

    @cached_property
    def work(self) -> dict[str, Operation | Changeover]:
        both: list[Operation | Changeover] = [*self.schedule.operations, *self.schedule.changeovers]
        return {each.id: each for each in both}

    def job(self, name: str) -> Job | None:
        work = self.work.get(name)
        if isinstance(work, Operation):
            return Job(id=name, unit=work.unit, task=work.task, sources=dict(work.sources))
        return Job(id=name, unit=work.unit, family=work.family) if work else None
