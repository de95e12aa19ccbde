"""Room in tanks and stores. A run's outputs take it, and whoever takes the stock gives it back."""

from planner.automata.network import NONE
from planner.automata.packing.tables import ROOM_AT_END, Integers, Record
from planner.heuristic.decoder.lots import amount_in, drop, give, lots_ready
from planner.heuristic.decoder.state import (
    AMOUNT,
    EXCESS,
    EXCESS_MAKER,
    EXCESS_UNTIL,
    LOT_CELLS,
    OVERFULL_ROOMS,
    READY,
    RECEIPT,
    Decoder,
    Wait,
    queue_cell,
    write,
)
from planner.runtime.compilation import inlined, subroutine


@subroutine
def _received(cells: Integers, queue: int, time: int) -> tuple[int, int]:
    """What has arrived by then and has no room yet, and the receipt after that."""
    receipt, total = cells[queue + RECEIPT], 0
    while receipt and cells[receipt + READY] <= time:
        total += cells[receipt + AMOUNT]
        receipt += LOT_CELLS
    return total, receipt


@inlined
def _shares(decoder: Decoder, arc: Record, amount: int, time: int) -> tuple[int, int, int]:
    """What an output takes of its own room, the whole tanks it adds, and what does not fit."""
    cells, queue = decoder.cells, queue_cell(decoder, arc.resource)
    space, needed = decoder.plant.rooms[arc.resource], amount + _received(cells, queue, time)[0]
    own = amount_in(cells, queue, needed)
    if space.tanks != NONE:
        return own, -((own - needed) // space.capacity), 0
    if arc.kind == ROOM_AT_END and needed - own <= amount and not cells[queue + EXCESS]:
        return own, 0, needed - own
    return needed, 0, 0


@inlined
def room_ready(
    decoder: Decoder, arc: Record, amount: int, time: int, tanks_taken: int
) -> tuple[Wait, int]:
    """When there is room, if it is claimed at this time; and the run's whole tanks so far."""
    cells, tanks = decoder.cells, decoder.plant.rooms[arc.resource].tanks
    own, new_tanks, _ = _shares(decoder, arc, amount, time)
    wait = lots_ready(cells, queue_cell(decoder, arc.resource), own, (time, NONE, time, NONE))
    if tanks != NONE:
        store, tanks_taken = queue_cell(decoder, tanks), tanks_taken + new_tanks
        wait = lots_ready(cells, store, tanks_taken + _received(cells, store, time)[0], wait)
    return wait, tanks_taken


@inlined
def take_room(decoder: Decoder, position: int, arc: Record, amount: int, time: int) -> int:
    """Returns the position that made the last of the room."""
    cells, trail, space = decoder.cells, decoder.trail, decoder.plant.rooms[arc.resource]
    queue = queue_cell(decoder, arc.resource)
    own, new_tanks, excess = _shares(decoder, arc, amount, time)
    write(cells, trail, queue + RECEIPT, _received(cells, queue, time)[1])
    maker = drop(cells, trail, queue, own)[1]
    if space.tanks != NONE:
        store = queue_cell(decoder, space.tanks)
        received, receipt = _received(cells, store, time)
        write(cells, trail, store + RECEIPT, receipt)
        drop(cells, trail, store, new_tanks + received)
        left = new_tanks * space.capacity + own - amount
        if left > 0:
            give(cells, trail, queue, time, left, position)
    elif excess:
        write(cells, trail, queue + EXCESS, excess)
        write(cells, trail, queue + EXCESS_UNTIL, time)
        write(cells, trail, queue + EXCESS_MAKER, position)
        write(cells, trail, OVERFULL_ROOMS, cells[OVERFULL_ROOMS] + 1)
    return maker


@inlined
def free_room(decoder: Decoder, position: int, arc: Record, amount: int) -> None:
    cells, trail, space = decoder.cells, decoder.trail, decoder.plant.rooms[arc.resource]
    queue, run = queue_cell(decoder, arc.resource), decoder.placed[position]
    excess = cells[queue + EXCESS]
    if excess:
        maker = cells[queue + EXCESS_MAKER]
        if maker >= decoder.context[0].committed:
            run.reach = min(run.reach, maker)
            if cells[queue + EXCESS_UNTIL] < run.deadline:
                run.deadline, run.supplier = cells[queue + EXCESS_UNTIL], maker
        write(cells, trail, queue + EXCESS, max(0, excess - amount))
        write(cells, trail, OVERFULL_ROOMS, cells[OVERFULL_ROOMS] - (amount >= excess))
        amount -= excess
    if amount > 0:
        give(cells, trail, queue, run.start, amount, position)
    while space.tanks != NONE and amount_in(cells, queue, space.capacity) == space.capacity:
        emptied_at, emptier = drop(cells, trail, queue, space.capacity)
        give(cells, trail, queue_cell(decoder, space.tanks), emptied_at, 1, emptier)
