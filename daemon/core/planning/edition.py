"""Give plans their versions, and publish them."""

from collections.abc import Set
from dataclasses import replace

from daemon.core.belief.entries import Planned
from daemon.core.books import Books
from daemon.core.planning import calm
from daemon.core.planning.naming import Namer
from daemon.core.planning.plan import Plan
from daemon.core.planning.search import near_until
from daemon.core.publishing.schedule import ScheduleMessage
from daemon.protocol.schedule import Cause, Changes
from planner.model.quantities import Ticks
from planner.model.schedule import Schedule

_GAP_SECONDS = 0.02
_SECONDS_PER_OPERATION = 0.000_05
_NOTABLE_RISE = 0.02


class Editions:
    def __init__(self, books: Books, namer: Namer) -> None:
        self._books = books
        self._namer = namer
        self.plan: Plan | None = None
        self._published_at = 0

    @property
    def next_allowed(self) -> Ticks:
        """When a version that is not urgent may follow. A longer plan costs more to send."""
        size = len(self.plan.schedule.operations) if self.plan else 0
        return self._published_at + self._books.span(_GAP_SECONDS + size * _SECONDS_PER_OPERATION)

    def publish(
        self, schedule: Schedule, now: Ticks, as_of: int, cause: Cause, spent: Set[str]
    ) -> None:
        books, before = self._books, self.plan
        until = near_until(books, now)
        old = before.schedule if before else None
        changes = calm.changes(old, schedule, spent, until, books.tolerance)
        known = before.named_at if before else {}
        named_at = {
            each.id: known.get(each.id, books.now)
            for each in schedule.operations
            if each.id not in spent
        }
        self._issue(Plan(schedule, now, named_at, books.ledger.version + 1, as_of, cause, changes))

    def restate(self, cause: Cause) -> None:
        """Publish the same plan again, less what has been done, for events that changed nothing."""
        if self.plan is None:
            return
        ledger, schedule = self._books.ledger, self.plan.schedule
        remaining = replace(
            schedule,
            operations=tuple([e for e in schedule.operations if e.id not in ledger.ended]),
            changeovers=tuple([e for e in schedule.changeovers if e.id not in ledger.ended]),
            completions=tuple([e for e in schedule.completions if e.order in ledger.orders]),
        )
        plan = replace(self.plan, schedule=remaining, cause=cause, changes=Changes())
        self._issue(replace(plan, version=ledger.version + 1, as_of=ledger.seq))

    def raise_bound(self, bound: float | None) -> bool:
        """A first schedule is published before its bound is known. Returns whether it matters."""
        plan = self.plan
        if plan is None or bound is None or plan.schedule.cost is None:
            return False
        if bound - (plan.schedule.bound or 0) <= _NOTABLE_RISE * plan.schedule.cost:
            return False
        self.plan = replace(
            plan, schedule=replace(plan.schedule, bound=min(bound, plan.schedule.cost))
        )
        return True

    def send(self) -> None:
        if self.plan:
            books = self._books
            message = ScheduleMessage(self.plan, books.ledger, books.policy.dispatch)
            books.step.messages.append(message)

    def _issue(self, plan: Plan) -> None:
        entry = Planned(
            version=plan.version,
            ids_issued=self._namer.issued,
            as_of=plan.as_of,
            cost=plan.schedule.cost,
            cause=plan.cause,
            changes=plan.changes,
        )
        self._books.write(entry)
        self.plan, self._published_at = plan, self._books.now
        self.send()
