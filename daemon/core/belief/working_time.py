"""When a job makes progress: a breakdown pauses any, and closed time pauses a pausable run."""

from collections.abc import Callable, Iterable

from daemon.core.belief.jobs import can_pause
from daemon.core.belief.model import Belief
from daemon.core.belief.outages import is_down
from daemon.core.belief.records import Job, Run
from planner.model.calendar import Calendar, Needs, Outage
from planner.model.quantities import FOREVER, Ticks

_CLOCK_NOISE_SECONDS = 1.0


def reported_outages(belief: Belief, unit: str) -> list[Outage]:
    return [
        Outage(each.since, FOREVER if each.until is None else each.until, each.count)
        for each in belief.outages.get(unit, ())
    ]


def pausing_calendars(
    belief: Belief, job: Job, outages: Callable[[str], Iterable[Outage]]
) -> Needs:
    """The job pauses while any of them is at 0."""
    plant = belief.plant
    if can_pause(plant, job) and not (isinstance(job, Run) and job.overtime):
        return [(plant.calendar(unit, outages(unit)), 1) for unit in belief.units_of(job)]
    broken = (unit for unit in belief.units_of(job) if unit in belief.outages)
    return [(Calendar(1, (), tuple(o for o in outages(u) if o.away is None)), 1) for u in broken]


def time_worked(calendars: Needs, start: Ticks, end: Ticks) -> Ticks:
    worked = 0
    while start < end:
        stretches = [calendar.count_at(start) for calendar, _ in calendars]
        until = min([end, *(each.until for each in stretches)])
        worked += (until - start) * all(each.available for each in stretches)
        start = until
    return worked


def is_broken_down(belief: Belief, job: Job) -> bool:
    return bool(belief.outages) and any(is_down(belief, unit) for unit in belief.units_of(job))


def is_paused(belief: Belief, run: Run) -> bool:
    calendars = pausing_calendars(belief, run, lambda _: ())
    return is_broken_down(belief, run) or not time_worked(calendars, belief.now, belief.now + 1)


def is_overtime(belief: Belief, run: Run, at: Ticks) -> bool:
    """Whether a run that the plant works on at that time is well within closed time."""
    noise = belief.clock.span(_CLOCK_NOISE_SECONDS) + 1
    return not time_worked(pausing_calendars(belief, run, lambda _: ()), at - noise, at + noise)


def expect_end(belief: Belief, run: Run, end: Ticks, at: Ticks) -> None:
    """Take the plant's word for a run's end, which allows for the pauses that it knows of."""

    def with_known_end(unit: str) -> list[Outage]:
        return [each for each in reported_outages(belief, unit) if each.end < FOREVER]

    run.overtime = run.overtime or is_overtime(belief, run, end)
    run.anchor, run.work_by_file = max(at, run.started), False
    run.work = time_worked(pausing_calendars(belief, run, with_known_end), run.anchor, end)
