"""When things that are under way should end, also once they are overdue."""

from collections.abc import Callable
from dataclasses import dataclass

from daemon.core.belief.jobs import can_pause, run_time
from daemon.core.belief.model import Belief
from daemon.core.belief.outages import given_up_at, is_open
from daemon.core.belief.records import ExpectedReceipt, Job, Outage, Run
from daemon.core.belief.working_time import pausing_calendars, reported_outages
from planner.model import calendar
from planner.model.plant import Plant
from planner.model.quantities import FOREVER, Ticks


@dataclass(frozen=True, slots=True)
class Forecast:
    belief: Belief
    tolerance: Ticks
    typical_run: Ticks
    learned: Plant
    """The plant with the durations that are planned with."""

    def guess(self, due: Ticks, length: Ticks) -> Ticks:
        """When to expect something of this `length` that has not happened yet."""
        return self._guess(lambda extra: due + extra, length)

    def length(self, run: Run) -> Ticks:
        return run_time(self.learned, run) if run.task else run.work

    def due(self, run: Run, overrun: Ticks = 0) -> Ticks:
        """When the run is meant to end; `FOREVER` if it is paused with no end in sight."""
        belief = self.belief
        calendars = pausing_calendars(
            belief, run, lambda unit: (*reported_outages(belief, unit), *self.outages(unit))
        )
        work = run.work
        if run.work_by_file and self.learned is not belief.plant:
            work = max(0, work + self.length(run) - run_time(belief.plant, run))
        due = calendar.end_of(calendars, run.anchor, work + overrun)
        # An overdue run cannot end either, while its unit is down.
        outages = (each for unit in belief.units_of(run) for each in self.outages(unit))
        repairs = [o.end + overrun for o in outages if o.away is None and o.start <= belief.now]
        return min(max([due, *repairs]), FOREVER)

    def end(self, run: Run) -> Ticks:
        return self._guess(lambda extra: self.due(run, extra), self.length(run))

    def end_from(self, job: Job, start: Ticks, duration: Ticks) -> Ticks:
        """When a job that is still to start would end, with its pauses."""
        if not can_pause(self.belief.plant, job):
            return start + duration
        return calendar.end_of(pausing_calendars(self.belief, job, self.outages), start, duration)

    def _guess(self, end_after: Callable[[Ticks], Ticks], length: Ticks) -> Ticks:
        """What is overdue gets a tenth of its length more, and twice that whenever it lapses."""
        now, due = self.belief.now, end_after(0)
        if now < due + self.tolerance:
            return max(due, now)
        extra = max(length // 10, 2 * self.tolerance, 1)
        while (end := end_after(extra)) <= now:
            extra *= 2
        return end

    def arrival(self, receipt: ExpectedReceipt) -> Ticks:
        return self.guess(receipt.at, 4 * self.typical_run)

    def repair(self, outage: Outage) -> Ticks:
        if outage.until is None:
            return FOREVER
        if outage.settled or not is_open(self.belief, outage, self.belief.now):
            return outage.until
        guess = self.guess(outage.until, outage.until - outage.since)
        return min(guess, given_up_at(self.belief, outage))

    def outages(self, unit: str) -> list[calendar.Outage]:
        """Those that are not over, beside the plant file's."""
        reported = self.belief.outages.get(unit, ())
        outages = (calendar.Outage(each.since, self.repair(each), each.count) for each in reported)
        return [each for each in outages if each.end > self.belief.now]
