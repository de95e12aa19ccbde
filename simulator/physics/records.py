"""Jobs, runs, batches and outages, as the equipment keeps them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from planner.model.quantities import Amount, Ticks


@dataclass(frozen=True, slots=True)
class Job:
    """A run of `task` or, without one, a changeover to `family` or the unit's wash."""

    id: str
    unit: str
    task: str | None = None
    family: str | None = None
    sources: Mapping[str, str] = field(default_factory=dict)
    size: Amount | None = None
    wash: bool = False


@dataclass(slots=True)
class Run:
    job: Job
    start: Ticks
    end: Ticks
    """Without the pause that it is in, or those to come."""
    claims: Mapping[str, int]
    outputs: Mapping[str, Amount]
    """What it will really give."""
    due: Ticks = 0
    """When it ends by its recipe and the calendars."""
    price: float = 0.0
    pausable: bool = False
    fails: bool = False
    on_time: bool = True
    paused_at: Ticks | None = None
    paused_for: Ticks = 0
    warn_at: Ticks | None = None
    """When the plant will report that it is running late."""
    empties: Mapping[str, Ticks] = field(default_factory=dict)
    """By the unit that it takes a batch from, when the transfer ends."""

    def work_left(self, now: Ticks) -> Ticks:
        return self.end - (now if self.paused_at is None else self.paused_at)


class Batch(NamedTuple):
    material: str
    quantity: Amount
    made: Ticks


class Breakdown(NamedTuple):
    since: Ticks
    end: Ticks | None = None
    """When it will be repaired, if that is settled."""
    announced: bool = False
    """Whether the plant tells `end` in advance."""
    outage: "AnnouncedOutage | None" = None
    """What it was announced as, if it is no breakdown."""


class AnnouncedOutage(NamedTuple):
    """One that lies ahead, or that takes only part of a pool."""

    unit: str
    since: Ticks
    end: Ticks | None
    away: int | None = None
    """How many of a pool. None is all."""
    id: str | None = None
