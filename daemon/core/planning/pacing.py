"""When the next search is due, and how long it may take."""

from daemon.core.context import Context
from daemon.core.planning.pending_changes import PendingChanges
from daemon.core.planning.plan import Plan
from planner.model.quantities import Ticks

_BURST_GAP_SECONDS = 0.003
"""Events that follow each other as closely as this are one burst."""
_LONGEST_BURST_SECONDS = 0.015
_STARVED_SECONDS = 1.0
_LEAST_INTERVAL_SECONDS = 5.0
_FIRST_RETRY_SECONDS = 0.1
_LONGEST_RETRY_SECONDS = 10.0
_WINDOW_STEPS = 8
"""How often a rolling horizon is planned anew, at the least, as it moves on by its length."""
_FIRST_SLICE = 4
"""In multiples of `search_time`. Each slice of refinement is twice as long as the last."""


class Pacing:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.searches = 0
        self.failures = 0
        self.outrun = False
        """Events come faster than a first schedule, so no search is stopped before it has one."""
        self._retry_at = 0
        self._refined = 0.0
        self._proved = False
        self._cut_short_since: Ticks | None = None

    def reaction_due(self, pending: PendingChanges) -> Ticks:
        span = self._context.span
        quiet = pending.last + span(_BURST_GAP_SECONDS) if pending.cause.events else pending.last
        return max(min(quiet, pending.first + span(_LONGEST_BURST_SECONDS)), self._retry_at)

    def timer_due(self, plan: Plan) -> Ticks:
        context = self._context
        if context.policy.replan_interval is not None:
            return plan.now + context.span(context.policy.replan_interval)
        # Nothing is dispatched during such a search, so it may take only a small share of the time.
        least = context.span(max(_LEAST_INTERVAL_SECONDS, 10 * context.policy.search_time))
        interval = max(least, context.typical_run // 4)
        if (horizon := context.belief.plant.objective.horizon) is None:
            return plan.first_activity + interval
        return min(plan.first_activity + interval, plan.now + max(least, horizon // _WINDOW_STEPS))

    def next_slice(self) -> float | None:
        """Seconds for the next refinement, if there is to be one."""
        policy = self._context.policy
        left = policy.refine_time - self._refined
        if self._proved or self.failures or left < policy.search_time / 2:
            return None
        return min(left, self._refined + _FIRST_SLICE * policy.search_time)

    @property
    def starved(self) -> bool:
        """Whether events have kept every search from improving on its first schedule."""
        since = self._cut_short_since
        return since is not None and self._context.now - since > self._context.span(
            _STARVED_SECONDS
        )

    def plant_moved(self) -> None:
        self._refined = 0.0

    def refined(self, seconds: float) -> None:
        self._refined += seconds

    def search_ended(self, *, cut_short: bool, proved: bool) -> None:
        self.searches += 1
        self.failures, self._proved = 0, proved
        if not cut_short:
            self._cut_short_since, self.outrun = None, False
        elif self._cut_short_since is None:
            self._cut_short_since = self._context.now

    def stopped_without_result(self, *, refining: bool) -> None:
        self.outrun |= not refining

    def search_failed(self) -> None:
        seconds = min(_FIRST_RETRY_SECONDS * 2 ** min(self.failures, 20), _LONGEST_RETRY_SECONDS)
        self.failures += 1
        self._retry_at = self._context.now + self._context.span(seconds)
