"""How large a run can be where it stands, and how much of its output nobody has taken."""

from planner.automata.network import NONE
from planner.automata.packing.tables import EXPIRING, MOVED_BATCH, ROOM, ROOM_AT_END, Record
from planner.heuristic.decoder.lots import amount_expired, amount_in, scaled
from planner.heuristic.decoder.state import (
    AMOUNT,
    EXCESS,
    EXCESS_MAKER,
    FREE_AT,
    HEAD,
    HELD_AMOUNT,
    HOLDS,
    LOT_CELLS,
    MAKER,
    TAIL,
    Decoder,
    queue_cell,
    unit_cell,
)
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER
from planner.runtime.compilation import inlined, subroutine


@inlined
def size_for(per_unit: int, amount: int) -> int:
    """The largest size whose flow, once rounded, is no more than the amount."""
    return int(min(FOREVER, (amount + 0.49) * AMOUNT_PER_UNIT / per_unit))


@inlined
def largest_size(decoder: Decoder, task: Record, slot: Record) -> int:
    """What its unit, the stock of its inputs and the room for its outputs allow."""
    plant, cells, context = decoder.plant, decoder.cells, decoder.context[0]
    size: int = plant.sizings[slot.mode].most
    for index in range(task.first_take, task.first_give):
        arc = plant.arcs[index]
        queue, needed, expired = queue_cell(decoder, arc.resource), scaled(arc.amount, size), 0
        space = plant.rooms[arc.resource]
        if arc.kind == EXPIRING:
            free_at = cells[unit_cell(plant.modes[slot.mode].unit) + FREE_AT]
            since = max(free_at, slot.earliest) - arc.window
            expired = amount_expired(cells, queue, needed, since, context.committed)
        there = amount_in(cells, queue, needed + expired) - expired
        if arc.kind >= ROOM and space.tanks != NONE:
            tanks = amount_in(cells, queue_cell(decoder, space.tanks), 1 + needed // space.capacity)
            there += tanks * space.capacity
        elif arc.kind == ROOM_AT_END and not cells[queue + EXCESS]:
            never_fits = space.capacity < scaled(arc.amount, plant.sizings[slot.mode].least)
            there = needed if slot.overflows or never_fits else there
        if there < needed:
            size = size_for(arc.amount, there)
    return size


@inlined
def takes_batch(decoder: Decoder, task: int, stock: int) -> bool:
    own, takes = decoder.plant.tasks[task], False
    for index in range(own.first_batch, own.end_batch):
        takes |= decoder.plant.arcs[index].resource == stock
    return takes


@inlined
def holder_of(decoder: Decoder, mode: Record, arc: Record, wanted: int) -> int:
    """A unit to take a batch from: its own, else with just that much, or less, or more."""
    cells, found, best = decoder.cells, NONE, (3, FOREVER)
    if cells[unit_cell(mode.unit) + HOLDS] == arc.resource:
        return int(mode.unit)
    for index in range(mode.first_source, mode.end_source if arc.kind == MOVED_BATCH else 0):
        cell = unit_cell(decoder.plant.sources[index])
        if cells[cell + HOLDS] == arc.resource:
            held = cells[cell + HELD_AMOUNT]
            rank = (int(held != wanted) + int(held > wanted), cells[cell + FREE_AT])
            if rank < best:
                found, best = decoder.plant.sources[index], rank
    return found


@subroutine
def size_taken(decoder: Decoder, position: int) -> int:
    """The size at which this run would leave nothing that is perishable or has no room."""
    cells, entry = decoder.cells, decoder.sequence[position]
    task, size = decoder.plant.tasks[entry.task], entry.size
    for index in range(task.first_take, task.first_batch):
        arc, left = decoder.plant.arcs[index], 0
        queue = queue_cell(decoder, arc.resource)
        if index >= task.first_give and arc.window < FOREVER:
            for lot in range(cells[queue + HEAD], cells[queue + TAIL], LOT_CELLS):
                left += cells[lot + AMOUNT] if cells[lot + MAKER] == position else 0
        elif arc.kind == ROOM_AT_END and cells[queue + EXCESS_MAKER] == position:
            left = cells[queue + EXCESS]
        if left:
            size = min(size, size_for(arc.amount, max(0, scaled(arc.amount, entry.size) - left)))
    return int(size) if size < entry.size else 0
