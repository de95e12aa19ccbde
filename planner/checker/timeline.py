"""What one unit or pool does over time. Claims on it must come in the order of their starts."""

from heapq import heappop, heappush

from planner.checker.context import BrokenRuleError, Case, Violation
from planner.model.calendar import Span
from planner.model.quantities import Ticks
from planner.model.schedule import Changeover, Operation
from planner.model.state import HeldBatch


class Timeline:
    def __init__(self, case: Case, name: str, changeovers: list[Changeover]) -> None:
        self.case, self.name, self.unit = case, name, case.plant.units[name]
        self.free_at: Ticks = case.state.now
        """When the unit last became empty, or will when its present work ends."""
        self.occupant = ""
        """The id of the work that sets `free_at`."""
        self.batch: HeldBatch | None = case.state.held.get(name)
        residue = case.state.residues.get(name)
        self.family = residue.family if residue else None
        self.cleaned = residue.cleaned if residue else False
        self.shares: list[tuple[Ticks, int]] = []
        """A heap of the ends and sizes of the shares taken from a pool."""
        self.shared_out = 0
        # Both lists end with what comes next.
        spans = (*self.unit.downtime, *(Span(*o[:2]) for o in case.state.outages.get(name, ())))
        self.downtime = sorted((span for span in spans if span.start < span.end), reverse=True)
        self.changeovers = sorted(changeovers, key=lambda changeover: -changeover.start)

    def keep(self, occupant: str, end: Ticks, count: int = 1) -> None:
        """Record work that is under way. It is a fact, and so is not checked."""
        if self.unit.count > 1:
            heappush(self.shares, (end, count))
            self.shared_out += count
        elif end > self.free_at:
            self.free_at, self.occupant = end, occupant

    def occupy(self, run: Operation) -> list[Changeover] | None:
        """Take the whole unit for a run. Returns the changeovers since the unit became empty."""
        start = run.start
        cleanings = self.pass_changeovers(start) if self.changeovers else None
        if start < self.free_at:
            deed = f"needs {self.name}, which is busy with {self.occupant}"
            rule = 3 if start < run.end else 4
            raise self.case.broken_by(run, rule, f"{deed} {self.case.until(self.free_at)}")
        if self.batch:
            raise self._blocked_by_batch(run, self.batch)
        if self.changeovers and self.changeovers[-1].start < run.end:
            deed = f"overlaps changeover {self.changeovers[-1].id} on {self.name}"
            raise self.case.broken_by(run, 6, deed)
        if self.downtime:
            self._check_uptime(run)
        self.free_at, self.occupant = run.end, run.id
        return cleanings

    def share(self, run: Operation, count: int) -> None:
        """Take part of a pool for a run."""
        while self.shares and self.shares[0][0] <= run.start:
            self.shared_out -= heappop(self.shares)[1]
        if count > (free := self.unit.count - self.shared_out):
            raise self.case.broken_by(run, 3, f"needs {count} of {self.name}, with {free} free")
        self._check_uptime(run)
        self.keep(run.id, run.end, count)

    def pass_changeovers(self, until: Ticks) -> list[Changeover]:
        """Check and return the changeovers that have ended by this time."""
        passed = []
        while self.changeovers and self.changeovers[-1].end <= until:
            changeover = self.changeovers.pop()
            if self.batch or changeover.start < self.free_at:
                occupant = f"a batch of {self.batch.material}" if self.batch else self.occupant
                deed = f"starts before the unit is free of {occupant}"
                raise broken_by_changeover(self.case, changeover, 6, deed)
            if self.downtime and (outage := self._outage(changeover.start, changeover.end)):
                raise broken_by_changeover(self.case, changeover, 7, self._overlap(outage))
            self.free_at, self.occupant = changeover.end, changeover.id
            passed.append(changeover)
        return passed

    def _check_uptime(self, run: Operation) -> None:
        if outage := self._outage(run.start, run.end):
            raise self.case.broken_by(run, 7, self._overlap(outage))

    def _outage(self, start: Ticks, end: Ticks) -> Span | None:
        while self.downtime and self.downtime[-1].end <= start:
            self.downtime.pop()
        return self.downtime[-1] if self.downtime and self.downtime[-1].start < end else None

    def _overlap(self, outage: Span) -> str:
        span = f"from {self.case.time(outage.start)} {self.case.until(outage.end)}"
        return f"overlaps the downtime of {self.name} {span}"

    def _blocked_by_batch(self, run: Operation, batch: HeldBatch) -> BrokenRuleError:
        deed = f"needs {self.name}, which holds a batch of {batch.material}"
        for other in self.case.runs:
            if other.start == run.start and other.sources.get(batch.material) == self.name:
                reason = f"until {other.id} starts: runs start one by one, and cannot swap"
                return self.case.broken_by(run, 4, f"{deed} {reason}")
        return self.case.broken_by(run, 3, deed)


def broken_by_changeover(
    case: Case, changeover: Changeover, rule: int, deed: str
) -> BrokenRuleError:
    subject = f"changeover {changeover.id} (on {changeover.unit} at {case.time(changeover.start)})"
    return BrokenRuleError(Violation(rule, f"{subject} {deed}", changeover.id), changeover.start)
