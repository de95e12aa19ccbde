"""The idle spans that a unit's runs leave, linked from the latest back."""

from planner.automata.packing.tables import Integers
from planner.heuristic.decoder.state import (
    EARLIER_GAP,
    FREE_AT,
    GAP_END,
    GAP_OPENER,
    GAP_START,
    LAST_RUN,
    NODE,
    new_node,
    write,
)
from planner.runtime.compilation import inlined, subroutine


@inlined
def first_fit(cells: Integers, unit: int, start: int, duration: int) -> tuple[int, int]:
    """From when a unit has this much idle time, not before `start`, and which run opens it."""
    # A run of no duration stays clear of the next start, which is listed before it.
    length = max(1, duration)
    free_at, opener, gap = cells[unit + FREE_AT], cells[unit + LAST_RUN], cells[unit + NODE]
    while gap and cells[gap + GAP_END] >= start + length:
        if cells[gap + GAP_END] - cells[gap + GAP_START] >= length:
            free_at, opener = cells[gap + GAP_START], cells[gap + GAP_OPENER]
        gap = cells[gap + EARLIER_GAP]
    return free_at, opener


@subroutine
def add_gap(cells: Integers, trail: Integers, unit: int, end: int) -> None:
    """From when the unit is free."""
    gap = new_node(cells, trail)
    cells[gap + GAP_START], cells[gap + GAP_END] = cells[unit + FREE_AT], end
    cells[gap + GAP_OPENER], cells[gap + EARLIER_GAP] = cells[unit + LAST_RUN], cells[unit + NODE]
    write(cells, trail, unit + NODE, gap)


@subroutine
def fill_gap(cells: Integers, trail: Integers, unit: int, start: int, end: int, run: int) -> None:
    link = unit + NODE
    while cells[cells[link] + GAP_START] > start:
        link = cells[link] + EARLIER_GAP
    gap = cells[link]
    if cells[gap + GAP_START] < start:
        before = new_node(cells, trail)
        for field in (GAP_START, GAP_OPENER, EARLIER_GAP):
            cells[before + field] = cells[gap + field]
        cells[before + GAP_END] = start
        write(cells, trail, gap + EARLIER_GAP, before)
    if end == cells[gap + GAP_END]:
        write(cells, trail, link, cells[gap + EARLIER_GAP])
    else:
        write(cells, trail, gap + GAP_START, end)
        write(cells, trail, gap + GAP_OPENER, run)
