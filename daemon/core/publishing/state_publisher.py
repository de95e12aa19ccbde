"""When to publish the state: soon after each change, but never in a schedule's way."""

from daemon.core.context import Context
from daemon.core.planning.replanner import Replanner
from daemon.core.publishing.state import shift_count, state_payload
from daemon.core.steering.explanation import FEW_OPERATIONS, Explanation
from daemon.core.step import Message
from daemon.protocol.topics import Topic
from planner.model.quantities import FOREVER, Ticks

_GAP_SECONDS = 0.02
_SECONDS_PER_ORDER = 0.000_2
_PATIENCE_SECONDS = 0.09
"""How long the state waits for the schedule that answers an event."""


class StatePublisher:
    def __init__(self, context: Context, replanner: Replanner) -> None:
        self._context = context
        self._replanner = replanner
        self._explanation = Explanation(context, replanner)
        self._as_of = 0
        self._next_allowed: Ticks = 0
        self._stale_since: Ticks | None = None
        self._shift_changes: Ticks = FOREVER

    @property
    def due(self) -> Ticks:
        if self._stale_since is None:
            return min(self._shift_changes, self._explanation.due)
        latest = self._stale_since + self._context.span(_PATIENCE_SECONDS)
        return max(self._next_allowed, min(self._schedule_sent_by(), latest))

    def advance(self) -> None:
        context = self._context
        has_news = self._explanation.advance() or self._as_of < context.belief.seq
        if self._stale_since is None and has_news:
            self._stale_since = context.now
        # Whoever hears of a completed order and then reads the state must find it there.
        urgent = any(message.confirm for message in context.step.messages)
        if self.due <= context.now or (urgent and self._stale_since is not None):
            self.send()

    def _schedule_sent_by(self) -> Ticks:
        """A long schedule is still on its way out after the step that publishes it."""
        versions = self._replanner.versions
        if self._replanner.behind:
            return FOREVER
        is_long = versions.plan and len(versions.plan.schedule.operations) > FEW_OPERATIONS
        return versions.next_allowed if is_long else 0

    def send(self) -> None:
        context, versions = self._context, self._replanner.versions
        waits = self._explanation.waits
        message = Message(Topic.STATE, lambda: state_payload(context, versions.plan, waits()))
        context.step.messages.append(message)
        seconds = _GAP_SECONDS + _SECONDS_PER_ORDER * len(context.belief.orders)
        self._as_of, self._stale_since = context.belief.seq, None
        belief = context.belief
        on_shifts = (name for name, unit in belief.plant.units.items() if unit.shifts)
        self._shift_changes = min([FOREVER, *(shift_count(belief, u).until for u in on_shifts)])
        self._next_allowed = context.now + context.span(seconds)
