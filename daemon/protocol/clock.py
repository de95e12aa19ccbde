"""How plant time maps to the wall clock."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from planner.model.quantities import TICKS_PER_SECOND, Ticks

_MICROSECOND = timedelta(microseconds=1)
_LAST_DATE = datetime(9999, 1, 1, tzinfo=UTC)


@dataclass(frozen=True, slots=True)
class PlantClock:
    """Plant time is 0 at `origin`, and runs `speed` times as fast as the wall clock."""

    origin: datetime
    speed: float = 1.0

    def __post_init__(self) -> None:
        # Sums in a local zone would jump where daylight saving time changes.
        object.__setattr__(self, "origin", self.origin.astimezone(UTC))

    def ticks(self, wall: datetime) -> Ticks:
        return round((wall - self.origin) // _MICROSECOND * self.speed)

    def wall(self, ticks: Ticks) -> datetime:
        try:
            return self.origin + _MICROSECOND * round(ticks / self.speed)
        except OverflowError:
            return _LAST_DATE

    def span(self, wall_seconds: float) -> Ticks:
        """The plant time that passes in so many seconds on the wall clock."""
        return round(wall_seconds * self.speed * TICKS_PER_SECOND)

    def seconds(self, span: Ticks) -> float:
        """The seconds on the wall clock in which so much plant time passes."""
        return span / self.speed / TICKS_PER_SECOND
