"""When a unit is up, and how many a pool has."""

from bisect import bisect_right
from collections.abc import Iterator

from planner.checker.context import Context, Work
from planner.model.calendar import Span
from planner.model.quantities import Ticks
from planner.model.schedule import Operation


class Availability:
    def __init__(self, context: Context, name: str) -> None:
        self.context, self.name = context, name
        self.calendar = calendar = context.plant.calendar(name, context.state.outages.get(name, ()))
        self.downtime: list[Span] = []
        """Sorted, and none overlapping the next."""
        for start, end in sorted(out[:2] for out in calendar.outages if out.away is None):
            if self.downtime and start < self.downtime[-1].end:
                self.downtime[-1] = Span(self.downtime[-1].start, max(end, self.downtime[-1].end))
            elif start < end:
                self.downtime.append(Span(start, end))
        self.downtime_ends = [span.end for span in self.downtime]
        self.varies = bool(calendar.shifts) or any(out.away for out in calendar.outages)
        """Whether there is more to its calendar than downtime."""

    def check_up(self, work: Work, *, pausable: bool = False) -> None:
        """Work that can pause needs its units only to be up as it starts."""
        context, start = self.context, work.start
        end = min(work.end, start + 1) if pausable else work.end
        index = bisect_right(self.downtime_ends, start)
        if index < len(self.downtime) and (outage := self.downtime[index]).start < end:
            span = f"from {context.time(outage.start)} {context.until(outage.end)}"
            raise context.broken_by(work, 7, f"overlaps the downtime of {self.name} {span}")
        if self.varies:
            for time, count in self.counts(start, end):
                if not count:
                    deed = f"needs {self.name}, which is closed at {context.time(time)}"
                    raise context.broken_by(work, 7, deed)

    def counts(self, start: Ticks, end: Ticks) -> Iterator[tuple[Ticks, int]]:
        """The count at the start, and wherever it may change before the end."""
        if not self.varies:
            yield start, self.calendar.count
        elif start == end:  # Work of no duration may also stand at the very end of a shift.
            yield start, max(self.calendar.count_at(at).available for at in (start - 1, start))
        else:
            while start < end:
                count, until = self.calendar.count_at(start)
                yield start, count
                start = until


def end_with_pauses(run: Operation, work: Ticks, units: list[Availability]) -> Ticks | None:
    """When the run has had its time. None if a pause reaches past the end that it states."""
    time = run.start
    while work > 0:
        stretches = [unit.calendar.count_at(time) for unit in units]
        if down := [until for count, until in stretches if not count]:
            time = max(down)
            if time >= run.end:
                return None
        else:
            worked = min(work, *(until - time for _, until in stretches))
            time, work = time + worked, work - worked
    return time
