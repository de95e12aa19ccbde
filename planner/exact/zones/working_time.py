"""What the calendars of a move's units make of a start, whatever else is running."""

from typing import Final

from planner.automata.packing.calendars import count_at
from planner.automata.packing.tables import UNCHARTED
from planner.exact.layout import FOREVER, NEVER, Record
from planner.runtime.compilation import subroutine

_MOST_TRIES: Final = 16


@subroutine
def count_for(net: Record, move: Record, need: Record, time: int) -> tuple[int, int]:
    """How many there are of a unit that the move needs, and until when that holds."""
    unit = net.units[net.slots[need.slot].unit]
    count, since, until = count_at(net.steps, unit, time)
    if move.duration == 0 and time == since and count != UNCHARTED:
        before = count_at(net.steps, unit, time - 1)[0]
        if before > count:  # Work of no duration may stand at the very end of a shift.
            return before, time + 1
    return count, until


@subroutine
def end_of_work(net: Record, move: Record, start: int) -> tuple[int, int]:
    """The end, and the last start that lies and ends between the same changes of the calendars.

    The end is FOREVER if none of these starts is possible, and NEVER if the time is uncharted.
    """
    time, left, last = start, move.duration, FOREVER
    while True:
        is_down, is_short, until = False, False, FOREVER
        for index in range(move.first_need, move.end_need):
            count, change = count_for(net, move, net.arcs[index], time)
            if count == UNCHARTED:
                return NEVER, start
            is_down, until = is_down or count == 0, min(until, change)
            is_short |= 0 < count < net.arcs[index].amount
        may_pause = move.pausable and time > start and until < FOREVER
        if is_short or (is_down and not may_pause):
            return FOREVER, until - 1
        if time == start and until < FOREVER:
            last = until - 1
        if not is_down:
            if until >= FOREVER:
                return time + left, last
            if time + left <= until:
                return time + left, min(last, start + until - time - left)
            left -= until - time
        time = until


@subroutine
def soonest_work(net: Record, move: Record, start: int) -> tuple[int, int]:
    """No start from this one on lies sooner, or ends sooner."""
    for _ in range(_MOST_TRIES):
        end, last = end_of_work(net, move, start)
        if end < FOREVER:
            return start, max(end, start + move.duration)
        start = last + 1
        if start >= FOREVER:
            break
    return start, start + move.duration
