"""When things that are under way should end, also once they are overdue."""

from dataclasses import dataclass

from daemon.core.belief.model import Belief
from daemon.core.belief.outages import end_of_work, given_up_at, is_open, pauses
from daemon.core.belief.records import ExpectedReceipt, Outage, Run
from planner.model import calendar
from planner.model.calendar import Span
from planner.model.quantities import FOREVER, Ticks


@dataclass(frozen=True, slots=True)
class Forecast:
    belief: Belief
    tolerance: Ticks
    typical_run: Ticks

    def guess(self, due: Ticks, length: Ticks) -> Ticks:
        """When to expect something of this `length` that has not happened yet.

        Once overdue it is given a tenth of its length more, and twice that whenever it lapses.
        """
        now = self.belief.now
        if now < due + self.tolerance:
            return max(due, now)
        extra = max(length // 10, 2 * self.tolerance, 1)
        while due + extra <= now:
            extra *= 2
        return due + extra

    def lapses(self, due: Ticks, length: Ticks) -> Ticks:
        """When `guess` next changes."""
        return max(due + self.tolerance, self.guess(due, length))

    def length(self, run: Run) -> Ticks:
        return self.belief.plant.tasks[run.task].durations[run.unit] if run.task else run.work

    def due(self, run: Run) -> Ticks:
        """When the run is meant to end; `FOREVER` if it is paused with no end in sight."""
        if not self.belief.outages:
            return run.anchor + run.work
        belief, now = self.belief, self.belief.now
        outages = [each for unit in belief.units_of(run) for each in self.outages(unit)]
        spans = [Span(start, end) for start, end, away in outages if away is None]
        due = end_of_work(run.anchor, run.work, sorted([*pauses(belief, run), *spans]))
        # An overdue run cannot end either, while its unit is down.
        return max([due, *(span.end for span in spans if span.start <= now)])

    def end(self, run: Run) -> Ticks:
        due = self.due(run)
        return due if due >= FOREVER else self.guess(due, self.length(run))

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
