"""Plant time, which only moves forward, and where it lies on the wall clock."""

import time
from datetime import UTC, datetime

from daemon.protocol.clock import PlantClock
from planner.model.quantities import TICKS_PER_SECOND, Ticks

_STEP = 0.5
"""Seconds by which the wall clock must jump before `origin` follows it."""


def _steady_seconds() -> float:
    # Unlike `monotonic`, this goes on while the machine sleeps, as the plant does.
    if hasattr(time, "CLOCK_BOOTTIME"):
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.monotonic()


class Clock:
    """A step of the wall clock moves `origin`, so it neither ages a batch nor ends a run."""

    def __init__(self, speed: float = 1.0, now: Ticks = 0) -> None:
        self.speed = speed
        self._steady_origin = _steady_seconds() - self.wall_seconds(now)
        self.origin = datetime.fromtimestamp(self._wall_origin(), UTC)
        """Time 0 on the wall clock."""

    @classmethod
    def resume(cls, old: PlantClock, last: Ticks, speed: float) -> "Clock":
        """Go on after a stop, during which the plant ran on. Never goes back before `last`."""
        elapsed = old.ticks(datetime.fromtimestamp(time.time(), UTC))
        clock = cls(speed, max(elapsed, last))
        if speed == old.speed and elapsed >= last:
            clock.origin = old.origin
        return clock

    def now(self) -> Ticks:
        return round((_steady_seconds() - self._steady_origin) * self.speed * TICKS_PER_SECOND)

    @property
    def plant_clock(self) -> PlantClock:
        return PlantClock(self.origin, self.speed)

    def wall_seconds(self, span: Ticks) -> float:
        return span / TICKS_PER_SECOND / self.speed

    def follow_wall_clock(self) -> float:
        """Move `origin` if the wall clock has stepped, and say by how many seconds."""
        # A pause between the two readings of one attempt would look like a step.
        step = min((self._wall_origin() - self.origin.timestamp() for _ in range(3)), key=abs)
        if abs(step) < _STEP:
            return 0.0
        self.origin = datetime.fromtimestamp(self.origin.timestamp() + step, UTC)
        return step

    def _wall_origin(self) -> float:
        return time.time() - (_steady_seconds() - self._steady_origin)
