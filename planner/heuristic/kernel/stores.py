"""Queues of lots, and the trail that lets any change to them be taken back."""

from planner.heuristic.kernel.records import (
    AMOUNT,
    DEBT,
    HEAD,
    LOT_CELLS,
    LOTS_MOVED,
    MAKER,
    NOBODY,
    READY,
    TAIL,
    TRAIL_TOP,
    Integers,
    Machine,
    Record,
    Wait,
)
from planner.model.quantities import FOREVER
from planner.runtime.compilation import inlined, subroutine


@inlined
def write(cells: Integers, trail: Integers, cell: int, value: int) -> None:
    top = cells[TRAIL_TOP]
    trail[top] = cell
    trail[top + 1] = cells[cell]
    cells[TRAIL_TOP] = top + 2
    cells[cell] = value


@inlined
def take_back(cells: Integers, trail: Integers, height: int) -> None:
    top = cells[TRAIL_TOP]
    while top > height:
        top -= 2
        cells[trail[top]] = trail[top + 1]
    cells[TRAIL_TOP] = top


@inlined
def wait_for(wait: Wait, time: int, position: int) -> Wait:
    if time >= wait[0]:
        return time, position, wait[0], wait[1]
    if time > wait[2]:
        return wait[0], wait[1], time, position
    return wait


@inlined
def inputs_ready(machine: Machine, task: Record) -> Wait:
    """When all that the task takes from stores is there; FOREVER if some is lacking."""
    cells, soonest = machine.cells, max(machine.terms[0].now, task.not_before)
    wait = (soonest, NOBODY, soonest, NOBODY)
    for index in range(task.first_take, task.first_give):
        link = machine.links[index]
        lot, missing = cells[link.target + HEAD], link.amount
        while missing > 0:
            if lot == cells[link.target + TAIL]:
                return wait_for(wait, FOREVER, NOBODY)
            wait = wait_for(wait, cells[lot + READY], cells[lot + MAKER])
            missing -= cells[lot + AMOUNT]
            lot += LOT_CELLS
    return wait


@inlined
def give(cells: Integers, trail: Integers, store: int, ready: int, amount: int, maker: int) -> None:
    debt = cells[store + DEBT]
    if debt:
        write(cells, trail, store + DEBT, max(0, debt - amount))
        amount -= debt
        if amount <= 0:
            return
    lot = cells[store + TAIL]
    write(cells, trail, store + TAIL, lot + LOT_CELLS)
    cells[lot + READY], cells[lot + AMOUNT], cells[lot + MAKER] = ready, amount, maker
    if lot > cells[store + HEAD] and cells[lot - LOT_CELLS + READY] > ready:
        _overtake(cells, trail, max(cells[store + HEAD], lot - LOTS_MOVED * LOT_CELLS), lot)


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


@subroutine
def take_latest(cells: Integers, trail: Integers, store: int, amount: int, start: int) -> None:
    """Take the share of a pool that came free last, leaving earlier shares to earlier runs."""
    head = last = cells[store + HEAD]
    found = cells[head + AMOUNT]
    while found < amount or (
        last + LOT_CELLS < min(cells[store + TAIL], head + LOTS_MOVED * LOT_CELLS)
        and cells[last + LOT_CELLS + READY] <= start
    ):
        last += LOT_CELLS
        found += cells[last + AMOUNT]
    lot = last
    while lot >= head and cells[lot + AMOUNT] <= amount:
        amount -= cells[lot + AMOUNT]
        lot -= LOT_CELLS
    if amount:
        write(cells, trail, lot + AMOUNT, cells[lot + AMOUNT] - amount)
    gap = last - lot
    if gap:
        for cell in range(lot + LOT_CELLS - 1, head - 1, -1):
            write(cells, trail, cell + gap, cells[cell])
        write(cells, trail, store + HEAD, head + gap)
