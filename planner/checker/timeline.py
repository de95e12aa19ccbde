"""What one unit or pool does over time. Runs must come to it in the order of their starts."""

from functools import cached_property

from planner.checker.availability import Availability
from planner.checker.context import BrokenRuleError, Context, Work
from planner.checker.pools import Claim
from planner.model.quantities import Ticks
from planner.model.schedule import Changeover, Operation
from planner.model.state import HeldBatch


class Timeline:
    def __init__(
        self, context: Context, name: str, changeovers: list[Changeover], shared: bool
    ) -> None:
        self.context, self.name, self.unit = context, name, context.plant.units[name]
        self.is_pool = self.unit.count > 1
        self.always_up = not (
            self.unit.downtime or self.unit.shifts or name in context.state.outages
        )
        self.free_at: Ticks = context.state.now
        """When the unit last became empty, or will when its present work ends."""
        self.occupant = ""
        """The id of the work that sets `free_at`."""
        self.batch: HeldBatch | None = context.state.held.get(name)
        self.changeovers = changeovers and sorted(changeovers, key=lambda each: -each.start)
        """It ends with what comes next."""
        self.claims: list[Claim] | None = [] if shared or self.is_pool else None
        """Checked apart, since what a changeover uses is known only at the run after it."""

    @cached_property
    def availability(self) -> Availability:
        return Availability(self.context, self.name)

    def keep(self, occupant: str, start: Ticks, end: Ticks, count: int = 1) -> None:
        """Record work under way, or a batch's stay. It is a fact, and so is not checked."""
        if self.claims is not None and end > start:
            self.claims.append((start, False, end, count, None))
        if end > self.free_at:
            self.free_at, self.occupant = end, occupant

    def share(self, work: Work, count: int, *, pausable: bool = False) -> None:
        if not self.always_up:
            self.availability.check_up(work, pausable=pausable)
        if self.claims is not None:
            self.claims.append((work.start, type(work) is Changeover, work.end, count, work))

    def occupy(self, run: Operation, count: int, pausable: bool) -> list[Changeover] | None:
        """Take it for a run. Returns the changeovers since the unit became empty."""
        if self.is_pool:
            self.share(run, count, pausable=pausable)
            return None
        if count > 1:
            raise self.context.broken_by(run, 3, f"needs {count} of {self.name}, with 1 free")
        start = run.start
        cleanings = self.pass_changeovers(start) if self.changeovers else None
        if start < self.free_at:
            deed = f"needs {self.name}, which is busy with {self.occupant}"
            rule = 3 if start < run.end else 4
            raise self.context.broken_by(run, rule, f"{deed} {self.context.until(self.free_at)}")
        if self.batch:
            raise self._blocked_by_batch(run, self.batch)
        if self.changeovers and self.changeovers[-1].start < run.end:
            deed = f"overlaps changeover {self.changeovers[-1].id} on {self.name}"
            raise self.context.broken_by(run, 6, deed)
        if self.claims is not None or not self.always_up:
            self.share(run, 1, pausable=pausable)
        self.free_at, self.occupant = run.end, run.id
        return cleanings

    def pass_changeovers(self, until: Ticks) -> list[Changeover]:
        """Check and return the changeovers that have ended by this time."""
        passed = []
        while self.changeovers and self.changeovers[-1].end <= until:
            changeover = self.changeovers.pop()
            if self.batch or changeover.start < self.free_at:
                occupant = f"a batch of {self.batch.material}" if self.batch else self.occupant
                deed = f"starts before the unit is free of {occupant}"
                raise self.context.broken_by(changeover, 6, deed)
            if self.claims is not None or not self.always_up:
                self.share(changeover, 1)
            self.free_at, self.occupant = changeover.end, changeover.id
            passed.append(changeover)
        return passed

    def _blocked_by_batch(self, run: Operation, batch: HeldBatch) -> BrokenRuleError:
        deed = f"needs {self.name}, which holds a batch of {batch.material}"
        for other in self.context.runs:
            if other.start == run.start and other.sources.get(batch.material) == self.name:
                reason = f"until {other.id} starts: runs start one by one, and cannot swap"
                return self.context.broken_by(run, 4, f"{deed} {reason}")
        return self.context.broken_by(run, 3, deed)
