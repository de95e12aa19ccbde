"""One search, and the choice among its results."""

from collections.abc import Set
from dataclasses import dataclass, replace

from daemon.core.context import Context
from daemon.core.planning import stability
from daemon.core.planning.operation_ids import IdAssigner
from daemon.core.planning.pending_changes import PendingChanges
from daemon.core.risk.expected_cost import expected_cost
from daemon.core.step import PlanRequest
from planner.analysis.supply_chains import SupplyChains
from planner.model.quantities import Ticks
from planner.model.schedule import Schedule, Status

_MOST_TO_SAMPLE = 400
"""Runs in a plan. Sampling a longer one would hold up events."""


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
    _taken: object = None
    """The operations of `best`, as the search gave them."""

    def weigh(self) -> None:
        """Make the offered result the best one, unless it would unsettle the plan for little."""
        offered, self.offered, best = self.offered, None, self.best
        if offered is None:
            return
        self.proved = offered.status is Status.OPTIMAL
        same_runs = offered.operations is self._taken
        if best and same_runs and stability.shortfall(offered) == stability.shortfall(best):
            self._take_bound(best, offered, offered.status)
            return
        named = self.ids.name(offered, self.request.state, best or self.named_after, self.spent)
        if best is None or self._is_better(best, named):
            self.best, self._taken = named, offered.operations
        else:
            self._take_bound(
                best, offered, offered.status if offered.cost == best.cost else Status.FEASIBLE
            )

    def _is_better(self, best: Schedule, other: Schedule) -> bool:
        plant, state = self.request.plant, self.request.state
        if stability.keeps_more_rules(best, other, state):
            return True
        if len(best.operations) <= _MOST_TO_SAMPLE and self.context.durations.vary:
            gain = self._expected_cost(best) - self._expected_cost(other)
        else:
            gain = (best.cost or 0.0) - (other.cost or 0.0)
        if gain > stability.least_gain(best, plant, state, self.context.policy):
            return True
        return gain > 0 and not self.disturbs(best, other, self.promised)

    def _expected_cost(self, schedule: Schedule) -> float:
        chains = SupplyChains(self.request.plant, self.request.state, schedule)
        return expected_cost(chains, self.context.durations.deviation)

    def disturbs(self, before: Schedule, after: Schedule, promised: Set[str]) -> bool:
        until = near_until(self.context, self.request.state.now)
        return stability.disturbs(before, after, promised, until, self.context.typical_run // 10)

    def _take_bound(self, best: Schedule, offered: Schedule, status: Status) -> None:
        """Keep the schedule, with what has since been proved about it."""
        self.best = replace(best, status=status, bound=offered.bound)
        if self.published is best and status is best.status:
            self.published = self.best
