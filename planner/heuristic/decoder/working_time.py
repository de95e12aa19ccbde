"""When a mode's calendars let it start, and when it then ends."""

from planner.automata.packing.calendars import count_at
from planner.automata.packing.tables import Packing, Record
from planner.model.quantities import FOREVER
from planner.runtime.compilation import inlined, subroutine


@inlined
def unit_of(plant: Packing, mode: Record, use: int) -> tuple[int, int]:
    """For each `use` from `first_use - 1`, which stands for its own: a unit and the share of it."""
    if use < mode.first_use:
        return int(mode.unit), 1
    return int(plant.uses[use].unit), int(plant.uses[use].share)


@inlined
def _status(plant: Packing, mode: Record, time: int) -> tuple[bool, int, int]:
    """Whether all its units are up, and a span around the time in which that stays so."""
    since, until = -FOREVER, FOREVER
    for use in range(mode.first_use - 1, mode.end_use):
        count, first, last = count_at(plant.steps, plant.units[unit_of(plant, mode, use)[0]], time)
        if count <= 0:
            return False, first, last
        since, until = max(since, first), min(until, last)
    return True, since, until


@subroutine
def earliest_span(plant: Packing, mode: Record, start: int, duration: int) -> tuple[int, int]:
    time, left = start, duration
    while time < FOREVER:
        up, _, until = _status(plant, mode, time)
        if up and time + left <= until:
            return start, time + left
        if up:
            left -= until - time
        elif left == duration or not mode.pausable:
            start, left = until, duration
        time = until
    return FOREVER, FOREVER


@subroutine
def latest_start(plant: Packing, mode: Record, end: int, duration: int, soonest: int) -> int:
    """The last start, not before `soonest`, from which it has ended by then; else `soonest`."""
    left = duration
    while end > soonest:
        up, since, _ = _status(plant, mode, end - 1)
        if up and end - left >= since:
            return max(soonest, end - left)
        if up:
            left -= end - since
        elif not mode.pausable:
            left = duration
        end = since
    return soonest
