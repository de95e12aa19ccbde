"""One search, and the choice among its results."""

from collections.abc import Set
from dataclasses import dataclass, replace

from daemon.core.context import Context
from daemon.core.planning import stability
from daemon.core.planning.operation_ids import IdAssigner
from daemon.core.planning.pending_changes import PendingChanges
from daemon.core.step import PlanRequest
from planner.model.quantities import Ticks
from planner.model.schedule import Schedule, Status


def near_until(context: Context, now: Ticks) -> Ticks:
    window = context.policy.calm_window
    return now + (
        context.typical_run if window is None else round(window * context.belief.plant.time_unit)
    )


@dataclass(eq=False)
class Search:
    context: Context
    ids: IdAssigner
    request: PlanRequest
    answers: PendingChanges
    named_after: Schedule | None
    """The schedule whose ids its results take."""
    spent: Set[str]
    """The ids that had been commanded or started when it began."""
    promised: Set[str]
    """The ids of the last settled plan. Only those are kept stable."""
    protected: bool = False
    """Events do not stop it, since they have cut short every search for a while."""
    overtaken: bool = False
    """The daemon has acted on an earlier plan meanwhile, which its results know nothing of."""
    offered: Schedule | None = None
    """The latest result, if it has not been weighed yet."""
    best: Schedule | None = None
    published: Schedule | None = None
    proved: bool = False

    def weigh(self) -> None:
        """Make the offered result the best one, unless it would unsettle the plan for little."""
        offered, self.offered, best = self.offered, None, self.best
        if offered is None:
            return
        self.proved = offered.status is Status.OPTIMAL
        if (
            best
            and offered.cost == best.cost
            and stability.shortfall(offered) == stability.shortfall(best)
        ):
            self._take_bound(best, offered, offered.status)
            return
        request = self.request
        named = self.ids.name(offered, request.state, best or self.named_after, self.spent)
        if (
            best is None
            or stability.worth_moving(
                best, named, request.plant, request.state, self.context.policy
            )
            or not self.disturbs(best, named, self.promised)
        ):
            self.best = named
        else:
            self._take_bound(best, offered, Status.FEASIBLE)

    def disturbs(self, before: Schedule, after: Schedule, promised: Set[str]) -> bool:
        until = near_until(self.context, self.request.state.now)
        return stability.disturbs(before, after, promised, until, self.context.typical_run // 10)

    def _take_bound(self, best: Schedule, offered: Schedule, status: Status) -> None:
        """Keep the schedule, with what has since been proved about it."""
        self.best = replace(best, status=status, bound=offered.bound)
        if self.published is best and status is best.status:
            self.published = self.best
