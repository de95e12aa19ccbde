"""Follow a sender's `source_seq`, to know which of its events are missing."""

from dataclasses import dataclass, field
from typing import NamedTuple

from planner.model.quantities import Ticks

_GAPS_KEPT = 64


class Gap(NamedTuple):
    first: int
    last: int
    noticed: Ticks | None
    """None once a snapshot has made up for it."""


@dataclass(slots=True)
class Source:
    highest: int
    gaps: list[Gap] = field(default_factory=list)
    surveyed: int = -1
    """The number of its last full snapshot."""

    def record(self, number: int, now: Ticks, *, may_restart: bool) -> None:
        if number > self.highest:
            if number > self.highest + 1:
                self.gaps = [*self.gaps[1 - _GAPS_KEPT :], Gap(self.highest + 1, number - 1, now)]
            self.highest = number
        elif not self._fill(number) and may_restart and number < self.highest:
            self.highest, self.surveyed = number, -1
            self.gaps = [gap for gap in self.gaps if gap.noticed is not None]

    def close_gaps(self) -> None:
        self.gaps = [gap._replace(noticed=None) for gap in self.gaps]

    def predates_snapshot(self, number: int) -> bool:
        """Whether a late event with this number is one that its last snapshot includes."""
        return number < self.surveyed and any(gap.first <= number <= gap.last for gap in self.gaps)

    def lacks_before(self, number: int) -> bool:
        return number > self.highest + 1 or any(gap.first < number for gap in self.gaps)

    def _fill(self, number: int) -> bool:
        for index, gap in enumerate(self.gaps):
            if gap.first <= number <= gap.last:
                halves = gap._replace(last=number - 1), gap._replace(first=number + 1)
                self.gaps[index : index + 1] = [half for half in halves if half.first <= half.last]
                del self.gaps[:-_GAPS_KEPT]
                return True
        return False
