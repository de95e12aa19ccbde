"""Decide what a payload is: a new event, a repeat, or something to reject."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta

from daemon.core.belief.effect import notice
from daemon.core.belief.entries import Accepted, Rejected
from daemon.core.belief.model import Belief
from daemon.core.intake.device_clocks import DeviceClocks, Placement
from daemon.core.intake.implied_starts import implied_start
from daemon.core.intake.omitted_fields import completed
from daemon.core.intake.validation import validate
from daemon.core.planning.plan import Plan
from daemon.core.policy import Policy
from daemon.protocol import events
from daemon.protocol.decoding import Fields, event_type, read_event, read_fields, salvage
from daemon.protocol.fields import Arrival, read_count
from daemon.protocol.replies import Notice, NoticeType
from planner.io import InputError, parse_name, time_frame
from planner.model.quantities import Ticks

_CLOCK_NOISE_SECONDS = 1.0
_RESET_CLOCK_SECONDS = 365 * 86_400.0
"""A time so long before time 0 is from a clock that has lost its setting."""


@dataclass(slots=True)
class Reading:
    id: str | None = None
    type: str | None = None
    entry: Accepted | Rejected | None = None
    """None for a repeat."""
    first_seq: int = 0
    """For a repeat, the place of its first copy in the journal."""
    remark: Notice | None = None
    ignored: list[str] = field(default_factory=list)


def identify(payload: bytes) -> Reading:
    """Only the id and the type, as far as they can be read."""
    try:
        fields = read_fields(payload).fields
    except InputError:
        return Reading()
    return Reading(salvage(fields, "id", parse_name), event_type(fields))


class EventReader:
    def __init__(
        self, belief: Belief, policy: Policy, older_events: Callable[[str], int | None]
    ) -> None:
        self._belief = belief
        self._policy = policy
        self._older_events = older_events
        self.device_clocks = DeviceClocks()

    def read(self, payload: bytes, plan: Plan | None) -> Reading:
        reading = Reading()
        fields: Fields = {}
        try:
            fields, ignored = read_fields(payload)
            reading = Reading(
                salvage(fields, "id", parse_name), event_type(fields), ignored=ignored
            )
            key = reading.id or _content_key(fields, payload)
            if key and (seq := self._belief.event_ids.get(key) or self._older_events(key)):
                reading.first_seq = seq
            else:
                reading.entry = self._accept(fields, key, plan, reading)
        except InputError as error:
            reading.remark = None
            reading.entry = Rejected(
                id=reading.id,
                reason=str(error),
                source=salvage(fields, "source", parse_name),
                source_seq=salvage(fields, "source_seq", read_count),
            )
        return reading

    def _accept(
        self, fields: Fields, key: str | None, plan: Plan | None, reading: Reading
    ) -> Accepted:
        belief, clock = self._belief, self._belief.clock
        frame = time_frame(belief.plant, clock.wall(belief.now), clock.speed)
        event = read_event(fields, Arrival(frame))
        placement = self._place(event, plan)
        if placement.skew:
            skew = timedelta(seconds=clock.seconds(placement.skew))
            event = read_event(fields, Arrival(frame, skew))
            if placement.newly_skewed:
                reading.remark = self._skew_notice(event, skew.total_seconds())
        event = completed(belief, plan, event)
        entry = Accepted(event=event, happened=placement.happened, key=key)
        if plan and (implied := implied_start(belief, plan, event, placement.happened)):
            entry.implied_start = implied
        validate(belief, entry, self._policy.max_open_orders)
        return entry

    def _place(self, event: events.AnyEvent, plan: Plan | None) -> Placement:
        belief = self._belief
        if event.time is None:
            return Placement(belief.now, 0, False)
        written, noise = belief.clock.ticks(event.time), belief.clock.span(_CLOCK_NOISE_SECONDS)
        earliest = self._earliest(event, plan)
        # People enter work afterwards, and without commands nothing says that it was not done then.
        credible = earliest if self._policy.dispatch else -belief.clock.span(_RESET_CLOCK_SECONDS)
        found = self.device_clocks.place(event.source, written, credible, belief.now, noise)
        return found._replace(happened=max(found.happened, earliest))

    def _earliest(self, event: events.AnyEvent, plan: Plan | None) -> Ticks:
        """The earliest that the event can have happened."""
        belief, name = self._belief, getattr(event, "operation", "")
        if command := belief.commands.get(name):
            return command.issued
        if name in belief.runs and not isinstance(event, events.OperationStarted):
            return belief.runs[name].started
        return plan.named_at.get(name, 0) if plan and self._policy.dispatch else 0

    def _skew_notice(self, event: events.AnyEvent, seconds: float) -> Notice:
        direction = "behind" if seconds > 0 else "ahead"
        message = f"the clock of {event.source} is {abs(seconds):,.0f} s {direction}; allowed for"
        return notice(self._belief, NoticeType.CLOCK_SKEWED, message, source=event.source)


def _content_key(fields: Fields, payload: bytes) -> str | None:
    """Without an id, a numbered event can still be known again by its very bytes."""
    if fields.get("source_seq") is None:
        return None
    return f"\x1f{hashlib.blake2b(payload, digest_size=16).hexdigest()}"
