"""Give plans their versions, and publish them."""

from collections.abc import Mapping, Set
from dataclasses import replace

from daemon.core.belief.entries import Planned
from daemon.core.context import Context
from daemon.core.planning import stability
from daemon.core.planning.operation_ids import IdAssigner
from daemon.core.planning.plan import Plan
from daemon.core.planning.search import near_until
from daemon.core.publishing.schedule import ScheduleMessage
from daemon.protocol.schedule import Cause, Changes
from planner.analysis.supply_chains import SupplyChains
from planner.model.quantities import Ticks
from planner.model.schedule import Blocked, Schedule
from planner.model.state import PlantState

_GAP_SECONDS = 0.02
_SECONDS_PER_OPERATION = 0.000_05
_NOTABLE_RISE = 0.02


class PlanVersions:
    def __init__(self, context: Context, ids: IdAssigner) -> None:
        self._context = context
        self._ids = ids
        self.plan: Plan | None = None
        self._published_at = 0

    @property
    def next_allowed(self) -> Ticks:
        """When a version that is not urgent may follow. A longer plan costs more to send."""
        size = len(self.plan.schedule.operations) if self.plan else 0
        return self._published_at + self._context.span(_GAP_SECONDS + size * _SECONDS_PER_OPERATION)

    def publish(
        self, schedule: Schedule, state: PlantState, as_of: int, cause: Cause, spent: Set[str]
    ) -> None:
        context, before, now = self._context, self.plan, state.now
        if holds := context.belief.holds:
            schedule = _with_holds(schedule, holds)
        until = near_until(context, now)
        old = before.schedule if before else None
        changes = stability.changes(old, schedule, spent, until, context.tolerance)
        known, issued = before.named_at if before else {}, context.now
        named_at = {e.id: known.get(e.id, issued) for e in schedule.operations if e.id not in spent}
        context.dates.note(schedule.completions, now)
        dates = context.dates.forecast(now, state.orders)
        version = context.belief.version + 1
        chains = SupplyChains(context.belief.plant, state, schedule)
        self._issue(Plan(schedule, now, named_at, version, as_of, cause, changes, chains, dates))

    def restate(self, cause: Cause) -> None:
        """Publish the same plan again, less what has been done, for events that changed nothing."""
        if self.plan is None:
            return
        belief, schedule = self._context.belief, self.plan.schedule
        remaining = replace(
            schedule,
            operations=tuple([e for e in schedule.operations if e.id not in belief.ended]),
            changeovers=tuple([e for e in schedule.changeovers if e.id not in belief.ended]),
            completions=tuple([e for e in schedule.completions if e.order in belief.orders]),
        )
        plan = replace(self.plan, schedule=remaining, cause=cause, changes=Changes())
        self._issue(replace(plan, version=belief.version + 1, as_of=belief.seq))

    def raise_bound(self, bound: float | None) -> bool:
        """A first schedule is published before its bound is known. Returns whether it matters."""
        plan = self.plan
        if plan is None or bound is None or plan.schedule.cost is None:
            return False
        before = plan.schedule.bound
        if before is None and plan.schedule.cost >= 0 <= bound:
            before = 0
        if before is not None and bound - before <= _NOTABLE_RISE * abs(plan.schedule.cost):
            return False
        self.plan = replace(
            plan, schedule=replace(plan.schedule, bound=min(bound, plan.schedule.cost))
        )
        return True

    def send(self) -> None:
        if self.plan:
            context = self._context
            message = ScheduleMessage(self.plan, context.belief, context.policy.dispatch)
            context.step.messages.append(message)

    def _issue(self, plan: Plan) -> None:
        entry = Planned(
            version=plan.version,
            ids_issued=self._ids.issued,
            as_of=plan.as_of,
            cost=plan.schedule.cost,
            cause=plan.cause,
            changes=plan.changes,
        )
        self._context.write(entry)
        self.plan, self._published_at = plan, self._context.now
        self.send()


def _with_holds(schedule: Schedule, holds: Mapping[str, str | None]) -> Schedule:
    """No search sees a held order, unless it began before the hold."""
    seen = {each.order for each in schedule.completions} | {each.order for each in schedule.blocked}
    held = [
        Blocked(order, f"it is held: {reason}" if reason else "it is held")
        for order, reason in holds.items()
        if order not in seen
    ]
    return replace(schedule, blocked=(*schedule.blocked, *held))
