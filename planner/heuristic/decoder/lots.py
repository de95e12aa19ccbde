"""Queues of lots: when enough is ready, and taking and giving it."""

from planner.automata.network import NONE
from planner.automata.packing.tables import Integers
from planner.heuristic.decoder.state import (
    AMOUNT,
    HEAD,
    LOT_CELLS,
    LOTS_MOVED,
    MAKER,
    READY,
    SPARE,
    TAIL,
    Wait,
    wait_for,
    write,
)
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER
from planner.runtime.compilation import inlined, subroutine


@inlined
def scaled(per_unit: int, size: int) -> int:
    """`times_size`, in 64 bits. Size 0 is a fixed batch."""
    if size == 0:
        return per_unit
    whole, part = size // AMOUNT_PER_UNIT, size % AMOUNT_PER_UNIT
    return per_unit * whole + (per_unit * part + AMOUNT_PER_UNIT // 2) // AMOUNT_PER_UNIT


@inlined
def lots_ready(cells: Integers, queue: int, missing: int, wait: Wait) -> Wait:
    lot = cells[queue + HEAD]
    while missing > 0:
        if lot == cells[queue + TAIL]:
            return wait_for(wait, FOREVER, NONE)
        wait = wait_for(wait, cells[lot + READY], cells[lot + MAKER])
        missing -= cells[lot + AMOUNT]
        lot += LOT_CELLS
    return wait


@subroutine
def amount_in(cells: Integers, queue: int, enough: int) -> int:
    """What the queue holds, counted no further than `enough`."""
    lot, total = cells[queue + HEAD], 0
    while total < enough and lot < cells[queue + TAIL]:
        total += cells[lot + AMOUNT]
        lot += LOT_CELLS
    return min(total, enough)


@subroutine
def amount_expired(cells: Integers, queue: int, needed: int, ready_since: int, fixed: int) -> int:
    """How much to pass over, of what was ready before `ready_since`.

    A lot made at position `fixed` or later could be made later instead, so it is passed over only
    if it can be spared.
    """
    lot, expired = cells[queue + HEAD], 0
    while lot < cells[queue + TAIL] and cells[lot + READY] < ready_since:
        more = expired + cells[lot + AMOUNT]
        can_be_spared = more <= cells[queue + SPARE] and (
            amount_in(cells, queue, more + needed) == more + needed
        )
        if cells[lot + MAKER] >= fixed and not can_be_spared:
            break
        expired, lot = more, lot + LOT_CELLS
    return expired


@subroutine
def drop(cells: Integers, trail: Integers, queue: int, amount: int) -> tuple[int, int]:
    """Take this much, and return when the last of it was ready and who made that."""
    lot, ready, maker = cells[queue + HEAD], -FOREVER, NONE
    while amount > 0:
        amount -= cells[lot + AMOUNT]
        if cells[lot + READY] >= ready:
            ready, maker = cells[lot + READY], cells[lot + MAKER]
        if amount < 0:
            write(cells, trail, lot + AMOUNT, -amount)
        else:
            lot += LOT_CELLS
    write(cells, trail, queue + HEAD, lot)
    return ready, maker


@inlined
def give(cells: Integers, trail: Integers, queue: int, ready: int, amount: int, maker: int) -> None:
    lot = cells[queue + TAIL]
    write(cells, trail, queue + TAIL, lot + LOT_CELLS)
    cells[lot + READY], cells[lot + AMOUNT], cells[lot + MAKER] = ready, amount, maker
    if lot > cells[queue + HEAD] and cells[lot - LOT_CELLS + READY] > ready:
        _overtake(cells, trail, max(cells[queue + HEAD], lot - LOTS_MOVED * LOT_CELLS), lot)


@subroutine
def _overtake(cells: Integers, trail: Integers, first: int, lot: int) -> None:
    ready, amount, maker = cells[lot + READY], cells[lot + AMOUNT], cells[lot + MAKER]
    while lot > first and cells[lot - LOT_CELLS + READY] > ready:
        for cell in range(lot, lot + LOT_CELLS):
            write(cells, trail, cell, cells[cell - LOT_CELLS])
        lot -= LOT_CELLS
    write(cells, trail, lot + READY, ready)
    write(cells, trail, lot + AMOUNT, amount)
    write(cells, trail, lot + MAKER, maker)
