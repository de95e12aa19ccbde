"""Raise each alarm once, and ask for a snapshot when the belief is in doubt."""

from collections.abc import Hashable

from daemon.core.belief.effect import notice
from daemon.core.context import Context
from daemon.core.supervision.alarms import alarms, is_about_silence, next_lapse
from daemon.protocol.commands import Report
from daemon.protocol.replies import NoticeType
from daemon.protocol.topics import Topic
from planner.model.quantities import FOREVER, Ticks

_REQUEST_GAP_SECONDS = 1.0


class Watchdog:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._armed: dict[Hashable, Ticks] = {}
        """For each alarm, the earliest that it may go off; `FOREVER` once it has."""
        self._next_alarm: Ticks = FOREVER
        self._next_lapse: Ticks = FOREVER
        self._doubt: str | None = None
        self._may_ask_at: Ticks = 0
        self._unanswered: str | None = None
        """Why a snapshot was asked for that has not come."""

    @property
    def due(self) -> Ticks:
        return min(self._next_alarm, self._next_lapse, self._may_ask_at if self._doubt else FOREVER)

    @property
    def forecast_lapsed(self) -> bool:
        return self._next_lapse <= self._context.now

    def doubt(self, reason: str | None) -> None:
        """A reason to ask for a snapshot, or None once one has come."""
        self._doubt, self._unanswered = reason, None

    def check(self) -> None:
        context, forecast = self._context, self._context.forecast
        before, self._armed, self._next_alarm = self._armed, {}, FOREVER
        for alarm in alarms(forecast):
            # In a backlog, the event that clears an alarm is often the very next one.
            earliest = self._armed[alarm.key] = before.get(
                alarm.key, context.now + context.tolerance
            )
            if (at := max(alarm.at, earliest)) > context.now:
                self._next_alarm = min(self._next_alarm, at)
                continue
            self._armed[alarm.key] = FOREVER
            self._doubt = alarm.doubt or self._doubt
            if alarm.notice:
                context.tell(alarm.notice())
        silent = {key for key, at in before.items() if at == FOREVER and is_about_silence(key)}
        if silent and silent.isdisjoint(self._armed):
            # The plant answers again. It was away, so it has not heard the request either.
            self._doubt = self._doubt or self._unanswered
        self._next_lapse = next_lapse(forecast)
        if self._doubt and self._may_ask_at <= context.now:
            self._ask(self._doubt)

    def _ask(self, reason: str) -> None:
        context = self._context
        message = f"a snapshot is wanted, since {reason}"
        context.tell(notice(context.belief, NoticeType.SNAPSHOT_REQUESTED, message, reason=reason))
        if context.policy.dispatch:
            context.send(Topic.COMMANDS, Report())
        self._unanswered = reason
        self._doubt, self._may_ask_at = None, context.now + context.span(_REQUEST_GAP_SECONDS)
