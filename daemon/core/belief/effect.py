"""What an event meant."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from daemon.core.belief.model import Belief
from daemon.protocol.replies import Notice, NoticeType


class Impact(IntEnum):
    NONE = 0
    """The plan is as good as it was."""
    PROGRESS = 1
    """Planned work has gone ahead, at another time than planned."""
    OPPORTUNITY = 2
    """There may be a better plan, but the present one can still be followed."""
    DISTURBANCE = 3
    """The plan rests on something that is no longer true."""


@dataclass(slots=True)
class Effect:
    impact: Impact = Impact.NONE
    notices: list[Notice] = field(default_factory=list)
    doubt: str | None = None
    """Why the belief may be wrong, so that a snapshot is worth asking for."""
    ignored: list[str] = field(default_factory=list)
    """The event's fields that turned out to be of no use."""

    def raise_to(self, impact: Impact) -> None:
        self.impact = max(self.impact, impact)


def notice(belief: Belief, kind: NoticeType, message: str, **subject: Any) -> Notice:
    return Notice(type=kind, time=belief.clock.wall(belief.now), message=message, **subject)
