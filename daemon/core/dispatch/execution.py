"""Carry the plan out: complete orders and command work, but only from a plan that still holds."""

from daemon.core.belief.effect import Impact
from daemon.core.context import Context
from daemon.core.dispatch.cancellation import starts_new_work, unsafe_commands
from daemon.core.dispatch.command_sender import CommandSender
from daemon.core.dispatch.dispatcher import DispatchPass
from daemon.core.dispatch.order_completion import complete_orders
from daemon.core.planning.replanner import Replanner
from daemon.protocol.schedule import Cause
from planner.model.quantities import FOREVER, Ticks
from planner.model.schedule import Schedule

_PATIENCE_SECONDS = 0.2
"""How long a stream of harmless events may keep the plant waiting for an up-to-date plan."""
_MOST_DOUBLINGS = 8


class PlanExecution:
    def __init__(self, context: Context, replanner: Replanner) -> None:
        self._context = context
        self._replanner = replanner
        self.sender = CommandSender(context)
        self._recheck_at: Ticks = FOREVER
        self._give_up_at: Ticks = FOREVER
        self._hold_ups = 0
        self._waiting_since: Ticks | None = None

    @property
    def due(self) -> Ticks:
        replanner = self._replanner
        if replanner.behind or replanner.reacting:
            return self.sender.due
        return min(self.sender.due, self._recheck_at, self._give_up_at)

    def recheck(self) -> None:
        self._recheck_at = self._context.now

    def plant_changed(self) -> None:
        self._hold_ups = 0
        self.recheck()
        self.cancel_unsafe()

    def cancel_unsafe(self) -> None:
        if self._context.belief.commands:
            for command, reason in unsafe_commands(self._context):
                self.sender.cancel(command, reason)
                self._replanner.changed(Impact.DISTURBANCE, Cause(type="dispatch"))

    def cancel_new_work(self, reason: str) -> None:
        """Orders have shrunk, so the next plan decides anew on all that has not begun."""
        for command in list(self._context.belief.commands.values()):
            if command.cancelled is None and starts_new_work(self._context, command):
                self.sender.cancel(command, reason)

    def plan_settled(self, schedule: Schedule) -> None:
        self.recheck()
        for name in schedule.dropped:
            command = self._context.belief.commands.get(name)
            if command and command.cancelled is None:
                self.sender.cancel(command, "it can no longer run")
        self.cancel_unsafe()

    def advance(self) -> None:
        self.sender.repeat()
        now, replanner, plan = self._context.now, self._replanner, self._replanner.versions.plan
        if replanner.behind and self._waiting_since is None:
            self._waiting_since = now
        if plan is None or replanner.reacting:
            return
        behind, since = replanner.behind, self._waiting_since
        starved = since is not None and now - since >= self._context.span(_PATIENCE_SECONDS)
        if self._recheck_at <= now:
            self._recheck_at = FOREVER
            if behind <= Impact.PROGRESS or starved:
                self._complete_orders(plan.schedule)
            if behind is Impact.NONE or (starved and behind < Impact.DISTURBANCE):
                self._waiting_since = None
                self._dispatch(plan.schedule)
        if self._give_up_at <= now and not behind:
            self._give_up_at = FOREVER
            self._hold_ups += 1
            replanner.changed(Impact.PROGRESS, Cause(type="dispatch"))

    def _complete_orders(self, schedule: Schedule) -> None:
        shipped, self._recheck_at = complete_orders(self._context, schedule)
        if shipped:
            self._replanner.acted()
            self._replanner.changed(Impact.NONE, Cause(type="order_completed"))

    def _dispatch(self, schedule: Schedule) -> None:
        context = self._context
        if not context.policy.dispatch:
            return
        walk = DispatchPass(context, schedule)
        for command in walk.commands():
            self.sender.issue(command)
            self._replanner.acted()
        self._recheck_at = min(self._recheck_at, walk.next_due)
        patience = 2 * context.tolerance << min(self._hold_ups, _MOST_DOUBLINGS)
        self._give_up_at = min(max(walk.held_up_since, context.now) + patience, FOREVER)
