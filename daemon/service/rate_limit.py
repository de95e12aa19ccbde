"""A limit on events a second that lets a backlog through."""

BURST_SECONDS = 10


class RateLimit:
    def __init__(self, per_second: int) -> None:
        self.per_second = per_second
        self._allowance = self._burst = float(per_second * BURST_SECONDS)
        self._last = 0.0

    def admits(self, now: float) -> bool:
        self._allowance = min(self._burst, self._allowance + (now - self._last) * self.per_second)
        self._last = now
        if self._allowance < 1:
            return False
        self._allowance -= 1
        return True
