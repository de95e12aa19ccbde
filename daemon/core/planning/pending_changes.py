"""The changes that no plan has answered yet."""

from dataclasses import dataclass

from daemon.core.belief.effect import Impact
from daemon.protocol.schedule import Cause
from planner.model.quantities import Ticks


@dataclass(frozen=True, slots=True)
class PendingChanges:
    impact: Impact
    cause: Cause
    first: Ticks
    last: Ticks

    def joined_by(self, later: "PendingChanges | None") -> "PendingChanges":
        if later is None:
            return self
        weightier = (later.impact, later.cause.events > 0) > (self.impact, self.cause.events > 0)
        named = later.cause if weightier else self.cause
        events = self.cause.events + later.cause.events
        cause = Cause(type=named.type, id=named.id, seq=named.seq, events=events)
        return PendingChanges(max(self.impact, later.impact), cause, self.first, later.last)
