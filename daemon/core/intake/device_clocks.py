"""Tell a late event from a wrong clock.

A late event keeps its time. But nothing arrives before it happens, and no operation starts before
it is commanded or ends before it starts. A time that says otherwise shows the sender's skew.
"""

from typing import NamedTuple

from daemon.core.belief.model import remember
from planner.model.quantities import Ticks


class _Seen(NamedTuple):
    written: Ticks
    happened: Ticks
    skew: Ticks


class Placement(NamedTuple):
    happened: Ticks
    skew: Ticks
    """What to add to the sender's other times."""
    newly_skewed: bool


class DeviceClocks:
    def __init__(self) -> None:
        self._seen: dict[str, _Seen] = {}

    def place(
        self, source: str | None, written: Ticks, earliest: Ticks, now: Ticks, noise: Ticks
    ) -> Placement:
        seen = self._seen.get(source) if source else None
        known = skew = seen.skew if seen else 0
        too_early = written + skew < earliest - noise
        if abs(now - written) <= noise:
            skew = 0
        elif too_early or written + skew > now:
            skew = now - written
        happened = min(written + skew, now)
        if seen and written >= seen.written:
            happened = max(happened, seen.happened)
        if source and (seen is None or written >= seen.written or skew != known):
            remember(self._seen, source, _Seen(written, happened, skew))
        return Placement(
            happened, skew, source is not None and abs(skew - known) > noise and skew != 0
        )

    def forget(self) -> None:
        """After the daemon's own clock has been set, what it has measured no longer holds."""
        self._seen.clear()
