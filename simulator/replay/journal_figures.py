"""Work out from what the daemon believed the figures that the simulator has at first hand."""

from typing import Literal

from daemon.core.belief.model import Belief
from daemon.core.belief.records import Ended, Outcome
from planner.model.quantities import Ticks
from simulator.physics.records import Job, Run
from simulator.physics.shifts import Shifts


class AgeLimits:
    """Counts the lots and batches that grow older than one key of their material allows."""

    def __init__(self, key: Literal["max_wait", "shelf_life"]) -> None:
        self._key = key
        self._deadlines: set[tuple[str, Ticks]] = set()
        self._gone_late = 0

    def follow(self, belief: Belief, now: Ticks) -> None:
        waiting = [(batch.material, batch.made) for batch in belief.held.values()]
        waiting += [(name, lot.made) for name, tank in belief.tanks.items() for lot in tank.lots]
        deadlines = {
            (material, made + limit)
            for material, made in waiting
            if (limit := getattr(belief.plant.materials[material], self._key)) is not None
        }
        self._gone_late += sum(now > deadline for _, deadline in self._deadlines - deadlines)
        self._deadlines = deadlines

    def passed(self, now: Ticks) -> int:
        return self._gone_late + sum(now > deadline for _, deadline in self._deadlines)


def as_run(belief: Belief, ended: Ended) -> Run:
    family = None if ended.task else ended.family
    job = Job(ended.id, ended.unit, ended.task, family, ended.sources, ended.size, ended.wash)
    task = belief.plant.tasks[ended.task] if ended.task else None
    claims = {ended.unit: 1, **(task.uses if task else ended.uses)}
    run = Run(job, ended.started, ended.ended, claims, {}, fails=ended.outcome is Outcome.FAILED)
    shifts = Shifts(belief.plant)

    def working_time(start: Ticks, end: Ticks) -> Ticks:
        end = max(start, min(end, run.end))
        return shifts.open_time(claims, start, end) if task and task.pausable else end - start

    outages = [o for unit in claims for o in belief.outages.get(unit, ()) if o.count is None]
    worked, counted = 0, run.start
    for outage in sorted(outages, key=lambda outage: outage.since):
        worked += working_time(counted, outage.since)
        counted = max(counted, run.end if outage.until is None else outage.until)
    run.paused_for = run.end - run.start - worked - working_time(counted, run.end)
    return run
