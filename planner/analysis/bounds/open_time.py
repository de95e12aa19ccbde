"""How soon calendars let work be done."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Final

from planner.automata.network import Mode, Network
from planner.model.calendar import WEEK, Calendar, earliest_start, end_of
from planner.model.quantities import FOREVER, Ticks

_LOOKAHEAD: Final = 6 * WEEK


def first_fit(network: Network, mode: Mode, start: Ticks, duration: Ticks) -> tuple[Ticks, Ticks]:
    """The run can neither start nor end sooner."""
    if not (duration and (needs := network.calendars(mode.needs))):
        return start, start + duration
    start = earliest_start(needs, start, duration, pausable=mode.pausable)
    return start, end_of(needs, start, duration)


def end_of_work(network: Network, units: Iterable[int], start: Ticks, work: Ticks) -> Ticks:
    """When the units, all working whenever they are there, have put in this much time."""
    changes = [(FOREVER, 0)]
    for unit in units:
        steps = [(0, 0), *_steps(network.units[unit].calendar, network.now // WEEK * WEEK)]
        changes += [(max(at, start), new - old) for (_, old), (at, new) in pairwise(steps)]
    present = 0
    for (at, change), (until, _) in pairwise(sorted(changes)):
        if (present := present + change) > 0:
            if work <= present * (until - at):
                return at - (-work // present)
            work -= present * (until - at)
    return FOREVER


@lru_cache(maxsize=256)
def _steps(calendar: Calendar, start: Ticks) -> list[tuple[Ticks, int]]:
    """Weeks ahead, a unit with shifts counts as always there."""
    if calendar.shifts:
        return [*calendar.steps(start, start + _LOOKAHEAD), (start + _LOOKAHEAD, calendar.count)]
    return calendar.steps(start, FOREVER)
