"""How many of a pool are in use over time: a linked profile of steps."""

from planner.automata.network import NONE
from planner.automata.packing.calendars import count_at
from planner.automata.packing.tables import Integers, Record, Records
from planner.heuristic.decoder.state import (
    EARLIER_STEP,
    FREE_AT,
    IN_USE,
    LATER_STEP,
    NODE,
    STEP_AT,
    STEP_OPENER,
    new_node,
    write,
)
from planner.model.quantities import FOREVER
from planner.runtime.compilation import inlined, subroutine


@inlined
def _step_at(cells: Integers, step: int, time: int) -> int:
    """The profile begins at minus `FOREVER`, and ends with a step at `FOREVER`."""
    while cells[step + STEP_AT] > time:
        step = cells[step + EARLIER_STEP]
    while cells[cells[step + LATER_STEP] + STEP_AT] <= time:
        step = cells[step + LATER_STEP]
    return step


@inlined
def first_share(
    cells: Integers, steps: Records, unit: Record, pool: int, share: int, span: tuple[int, int]
) -> tuple[int, int]:
    """When a span of this length can have the share, and which run lets it.

    While the pool is down it binds nobody, since its runs pause or are kept out by the calendar.
    """
    start = time = max(span[0], cells[pool + FREE_AT])
    length, opener = max(1, span[1] - span[0]), NONE
    step = _step_at(cells, cells[pool + NODE], time)
    count, _, count_until = count_at(steps, unit, time)
    while time < min(FOREVER, start + length):
        if time == count_until:
            count, _, count_until = count_at(steps, unit, time)
        later = cells[step + LATER_STEP]
        time = min(count_until, cells[later + STEP_AT])
        if 0 < count < cells[step + IN_USE] + share:
            start, opener = time, cells[later + STEP_OPENER]
            if unit.first_step < unit.end_step:  # The span may take longer there, or less.
                break
        if time == cells[later + STEP_AT]:
            step = later
    return start, opener


@subroutine
def take_share(
    cells: Integers, trail: Integers, pool: int, share: int, span: tuple[int, int], run: int
) -> None:
    start, end = span
    if start == end:  # It takes nothing, but must not come to stand within another run.
        write(cells, trail, pool + FREE_AT, start)
        return
    first = step = _split(cells, trail, cells[pool + NODE], start, NONE)
    last = _split(cells, trail, first, end, run)
    while step != last:
        write(cells, trail, step + IN_USE, cells[step + IN_USE] + share)
        step = cells[step + LATER_STEP]
    write(cells, trail, pool + NODE, first)


@inlined
def _split(cells: Integers, trail: Integers, near: int, time: int, opener: int) -> int:
    earlier = _step_at(cells, near, time)
    if cells[earlier + STEP_AT] == time:
        return earlier
    step, later = new_node(cells, trail), cells[earlier + LATER_STEP]
    cells[step + STEP_AT], cells[step + STEP_OPENER] = time, opener
    cells[step + IN_USE] = cells[earlier + IN_USE]
    cells[step + EARLIER_STEP], cells[step + LATER_STEP] = earlier, later
    write(cells, trail, earlier + LATER_STEP, step)
    write(cells, trail, later + EARLIER_STEP, step)
    return step
