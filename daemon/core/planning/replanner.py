"""Keep the published plan up with the plant: react at once, and refine while it is quiet."""

from collections.abc import Set
from dataclasses import replace

from daemon.core.belief.effect import Impact
from daemon.core.context import Context
from daemon.core.planning.live_state import live_state, still_open
from daemon.core.planning.operation_ids import IdAssigner
from daemon.core.planning.pacing import Pacing
from daemon.core.planning.pending_changes import PendingChanges
from daemon.core.planning.room_waits import RoomWaits
from daemon.core.planning.search import Search
from daemon.core.planning.versions import PlanVersions
from daemon.core.risk.margins import wait_margins
from daemon.core.step import PlanRequest
from daemon.protocol.schedule import Cause
from planner.model.plant import Order
from planner.model.quantities import FOREVER, Ticks
from planner.model.schedule import Blocked, Schedule
from planner.model.state import PlantState
from planner.options import SearchOptions

_PATIENCE_SECONDS = 0.04
"""How long events may go unanswered before an outdated result is published all the same."""
_REFINEMENT = Cause(type="refinement")
_TIMER = Cause(type="timer")


class Replanner:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._ids = IdAssigner(context.belief)
        self._pacing = Pacing(context)
        self.versions = PlanVersions(context, self._ids)
        self.search: Search | None = None
        self.pending: PendingChanges | None = None
        """What has changed since the running search began, or else since the plan's did."""
        self._unanswered: PendingChanges | None = None
        """What searches have answered, but no published plan."""
        self._unstated: PendingChanges | None = None
        """Events that changed nothing, which the plan's `as_of` does not include yet."""
        self._latest: Schedule | None = None
        """What the next search starts from."""
        self._latest_orders: tuple[Order, ...] = ()
        self._promised: Set[str] = frozenset()
        self._searched_at: Ticks = 0
        self._too_tight: set[str] = set()
        self._blocked_anyway: set[Blocked] = set()
        """What planning by the plant file alone has not helped."""
        self._room_waits = RoomWaits()

    @property
    def behind(self) -> Impact:
        """The weightiest change that the published plan does not include."""
        changes = (self.pending, self._unanswered)
        return max((each.impact for each in changes if each), default=Impact.NONE)

    @property
    def reacting(self) -> bool:
        return self.search is not None and not self.search.request.refining

    @property
    def state(self) -> PlantState:
        """As searches are to see it."""
        state = live_state(self._context.forecast, self._room_waits.ends)
        return replace(state, margins=wait_margins(self._context))

    def changed(self, impact: Impact, cause: Cause) -> None:
        change = PendingChanges(impact, cause, self._context.now, self._context.now)
        if cause.events:
            self._pacing.plant_moved()
        if impact is Impact.NONE:
            self._unstated = self._unstated.joined_by(change) if self._unstated else change
            return
        if cause.events:
            self._room_waits.ends.clear()
        self.pending = self.pending.joined_by(change) if self.pending else change
        self._stop_if_outdated()

    def acted(self) -> None:
        """The daemon has commanded work or completed an order, which no running search knows."""
        if self.search:
            self.search.overtaken = True
            self.search.request.stop.set()

    def offer(self, request: PlanRequest, schedule: Schedule, *, final: bool) -> bool:
        """Take a result. Returns whether it has settled the plan."""
        search = self.search
        if search is None or search.request is not request:
            return False
        if schedule.cost is not None:
            search.offered = schedule
        if search.best is None:
            search.weigh()
            if request.refining and not final:
                search.published = search.best
            elif not final and self._worth_hurrying(search):
                self._publish(search)
        if not final:
            self._stop_if_outdated()
        elif search.best is not None:
            return self._conclude(search)
        elif request.stop.is_set() and (self.pending or request.refining):
            self.search = None
            self._pacing.stopped_without_result(refining=request.refining)
        else:
            self.failed(request)
        return False

    def failed(self, request: PlanRequest) -> None:
        if self.search is None or self.search.request is not request:
            return
        self.pending = (self._unanswered or self.search.answers).joined_by(self.pending)
        self.search = self._unanswered = None
        self._pacing.search_failed()

    def advance(self, *, may_refine: bool) -> None:
        """Do what is due: publish, or ask for a search."""
        now, search = self._context.now, self.search
        if search and self._improvement_due() <= now:
            search.weigh()
            self._publish(search)
        if self._restatement_due() <= now and self._unstated:
            self.versions.restate(self._unstated.cause)
            self._unstated = None
        if self._timer_due() <= now:
            self.changed(Impact.PROGRESS, _TIMER)
        if search:
            return
        if self.pending:
            if self._pacing.reaction_due(self.pending) <= now:
                self._begin(self.pending, self._context.policy.search_time, refining=False)
        elif may_refine and self._has_choices() and (seconds := self._pacing.next_slice()):
            self._begin(PendingChanges(Impact.NONE, _REFINEMENT, now, now), seconds, refining=True)

    @property
    def due(self) -> Ticks:
        waiting = self.pending and not self.search
        reaction = self._pacing.reaction_due(self.pending) if self.pending and waiting else FOREVER
        return min(reaction, self._improvement_due(), self._restatement_due(), self._timer_due())

    def _stop_if_outdated(self) -> None:
        search = self.search
        if search is None or self.pending is None or search.protected:
            return
        if search.best or search.request.refining or not self._pacing.outrun:
            search.request.stop.set()

    def _improvement_due(self) -> Ticks:
        search = self.search
        if search is None or search.offered is None or search.overtaken or self.pending:
            return FOREVER
        # A short search is about to end anyway, and publishes its best then.
        return max(self.versions.next_allowed, self._searched_at + self._context.tolerance // 2)

    def _restatement_due(self) -> Ticks:
        if self._unstated is None or self.behind or self.versions.plan is None:
            return FOREVER
        return self.versions.next_allowed

    def _timer_due(self) -> Ticks:
        belief, plan = self._context.belief, self.versions.plan
        if self.pending or self.reacting or plan is None:
            return FOREVER
        rolls = belief.plant.objective.horizon is not None
        has_work = belief.orders or belief.runs or rolls
        return self._pacing.timer_due(plan) if has_work else FOREVER

    def _has_choices(self) -> bool:
        plan, belief = self.versions.plan, self._context.belief
        return bool(plan and any(not belief.knows(e.id) for e in plan.schedule.operations[::-1]))

    def _begin(self, answers: PendingChanges, seconds: float, *, refining: bool) -> None:
        context, latest = self._context, self._latest
        belief, policy, plan = context.belief, context.policy, self.versions.plan
        options = SearchOptions(
            time_limit=seconds,
            seed=(policy.seed + belief.seq + self._pacing.searches) % (1 << 31),
            threads=policy.threads,
            memory_limit=policy.memory_limit << 20,
            horizon=policy.horizon,
        )
        # If searches keep failing, the plan that they start from may be what trips them.
        resumable = latest if self._pacing.failures < 2 else None
        previous = resumable and still_open(belief, resumable, self._latest_orders)
        if not refining:
            context.durations.revise(by_file=bool(self._too_tight))
        plant = context.durations.plant
        request = PlanRequest(plant, self.state, options, previous, belief.seq, refining)
        spent = {*belief.runs, *belief.commands}
        for schedule in {id(s): s for s in (latest, plan and plan.schedule) if s}.values():
            spent.update([e.id for e in schedule.operations if e.id in belief.ended])
            spent.update([e.id for e in schedule.changeovers if e.id in belief.ended])
        protected = self._pacing.starved and not refining
        self.search = Search(
            context, self._ids, request, answers, latest, spent, self._promised, protected
        )
        if not refining:
            self._unanswered = self._unanswered.joined_by(answers) if self._unanswered else answers
            self.pending = self._unstated = None
        self._searched_at = context.now
        context.step.request = request

    def _publish(self, search: Search) -> None:
        context, best, request = self._context, search.best, search.request
        if best is None or best is search.published:
            return
        if request.refining:
            if self.pending or search.overtaken:
                return
            if self._has_gone_stale(best, request):
                self._keep(best, request)
                self.changed(Impact.OPPORTUNITY, _REFINEMENT)
                return
        elif self.pending and not self._has_waited_long():
            return
        cause = self._unanswered.cause if self._unanswered else search.answers.cause
        as_of = request.as_of if self.pending else context.belief.seq
        self.versions.publish(best, request.state, as_of, cause, search.spent)
        search.published, self._unanswered = best, None
        self._keep(best, request)
        if any(name in context.belief.ended for name in search.spent & self._fixed(request)):
            self.changed(Impact.NONE, cause)
        elif not self.pending:
            self._unstated = None

    def _keep(self, schedule: Schedule, request: PlanRequest) -> None:
        self._latest, self._latest_orders = schedule, request.state.orders

    def _worth_hurrying(self, search: Search) -> bool:
        """Whether to publish a first schedule. Not if nobody waits, or if it may spoil a batch."""
        first, plan = search.best, self.versions.plan
        if first and plan and len(first.broken_waits) > len(plan.schedule.broken_waits):
            return False
        return search.answers.cause is not _TIMER

    def _fixed(self, request: PlanRequest) -> set[str]:
        state = request.state
        return {e.id for e in (*state.running, *state.committed)} | {e.id for e in state.cleaning}

    def _has_waited_long(self) -> bool:
        since = self._unanswered.first if self._unanswered else self.versions.next_allowed
        return self._context.now >= since + self._context.span(_PATIENCE_SECONDS)

    def _has_gone_stale(self, schedule: Schedule, request: PlanRequest) -> bool:
        """Whether it starts new work at a time that has passed while the search ran."""
        context = self._context
        passed = context.now - context.span(context.policy.search_time)
        starts = (e.start for e in schedule.operations if not context.belief.knows(e.id))
        return request.state.now <= next(starts, FOREVER) < passed

    def _conclude(self, search: Search) -> bool:
        request = search.request
        search.weigh()
        self._publish(search)
        self.search, best, plan = None, search.best, self.versions.plan
        assert best is not None
        outdated = self.pending is not None or search.overtaken
        cut_short = request.stop.is_set() and not request.refining
        self._pacing.search_ended(cut_short=cut_short, proved=search.proved and not outdated)
        if request.refining:
            self._pacing.refined(request.options.time_limit or 0)
        if not request.refining or (
            outdated and plan and not search.disturbs(plan.schedule, best, plan.work.keys())
        ):
            self._keep(best, request)
        if self._learning_blocks(best, request):
            return False
        noise = self._context.tolerance
        if not outdated and self._room_waits.learn(request.plant, request.state, best, noise):
            self.changed(Impact.DISTURBANCE, Cause(type="overdue"))
            return False
        settled = best is search.published
        if settled and plan:
            self._promised = plan.work.keys()
            if not outdated and self.versions.raise_bound(best.bound):
                self.changed(Impact.NONE, plan.cause.model_copy(update={"events": 0}))
        return settled

    def _learning_blocks(self, schedule: Schedule, request: PlanRequest) -> bool:
        """Whether to plan again by the file: a learned duration may be what blocks an order."""
        blocked = {each.order for each in schedule.blocked}
        if request.plant is self._context.belief.plant:
            self._blocked_anyway = {each for each in self._blocked_anyway if each.order in blocked}
            self._too_tight = (self._too_tight & self._context.belief.orders.keys()) - blocked
        elif not self._blocked_anyway.issuperset(schedule.blocked):
            self._too_tight, self._blocked_anyway = blocked, set(schedule.blocked)
            self.changed(
                Impact.DISTURBANCE, self.versions.plan.cause if self.versions.plan else _REFINEMENT
            )
            return True
        return False
