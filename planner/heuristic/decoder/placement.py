"""Take a mode's start and finish edges, and price them."""

from planner.automata.network import NONE
from planner.automata.packing.tables import EXPIRING, ROOM, ROOM_AT_END, Record
from planner.heuristic.decoder.lots import amount_expired, drop, give, scaled
from planner.heuristic.decoder.margins import with_margin
from planner.heuristic.decoder.pinned_starts import keep_pin
from planner.heuristic.decoder.state import (
    AMOUNT,
    EXCESS,
    FAMILY,
    FREE_AT,
    HEAD,
    HELD_AMOUNT,
    HOLDS,
    LAST_RUN,
    LOT_CELLS,
    MAKER,
    MOST_PREDECESSORS,
    READY,
    RUNS_SINCE_CLEANING,
    SPARE,
    TRAIL_TOP,
    Decoder,
    is_plain,
    queue_cell,
    size_at,
    unit_cell,
    write,
)
from planner.heuristic.decoder.tank_room import free_room, take_room
from planner.heuristic.decoder.units import occupy_all, occupy_unit, source_of
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER
from planner.runtime.compilation import inlined, subroutine


@inlined
def place(decoder: Decoder, position: int) -> None:
    """Start the entry as `choose_mode` has written it into this position."""
    plant, context, entry = decoder.plant, decoder.context[0], decoder.sequence[position]
    run, sums = decoder.placed[position], decoder.placed[position + 1]
    task, mode = plant.tasks[entry.task], plant.modes[run.mode]
    run.deadline, run.supplier, run.reach = FOREVER, NONE, position
    run.taker = run.spoilt = NONE
    sums.overdue, sums.faults, sums.risk = run.overdue, run.faults, run.risk
    sums.price = run.price + mode.price - task.least_price
    if decoder.general and context.retimes:
        decoder.timing[position].count = 0
        own = unit_cell(max(0, mode.unit))
        last_run = NONE if mode.unit == NONE else decoder.cells[own + LAST_RUN]
        _note_predecessor(decoder, position, last_run, decoder.cells[own + FREE_AT])
    _move_stock(decoder, position, task)
    if mode.unit == NONE:
        sums.price += task.open_rate * run.end + task.late_rate * max(0, run.end - task.due)
    else:
        _occupy(decoder, position, task, mode)
    if decoder.general:
        if entry.pin:
            keep_pin(decoder, position)
        if entry.size:
            sums.price += plant.sizings[run.mode].price * entry.size / AMOUNT_PER_UNIT
        late = run.end - min(task.deadline, context.horizon)
        if late > 0:
            sums.overdue += context.least_overdue + min(late, context.most_overdue)
    sums.makespan = max(run.makespan, run.end)
    sums.ends = run.ends + (run.end - context.now)
    sums.trail_top = decoder.cells[TRAIL_TOP]


@inlined
def _move_stock(decoder: Decoder, position: int, task: Record) -> None:
    plant, cells, run = decoder.plant, decoder.cells, decoder.placed[position]
    size, plain = size_at(decoder, position), is_plain(decoder, run.mode)
    for index in range(task.first_take, task.first_give):
        arc = plant.arcs[index]
        if plain or not _take_in_general(decoder, position, arc):
            _take_oldest(decoder, position, arc, scaled(arc.amount, size))
    for index in range(task.first_give, task.first_batch):
        arc = plant.arcs[index]
        queue, ready = queue_cell(decoder, arc.resource), run.end + arc.min_wait
        if arc.kind >= ROOM:
            if decoder.general and (
                cells[queue + EXCESS] or plant.rooms[arc.resource].tanks != NONE
            ):
                _free_in_general(decoder, position, arc)
                continue
            ready = run.start
        give(cells, decoder.trail, queue, ready, scaled(arc.amount, size), position)


@subroutine
def _take_in_general(decoder: Decoder, position: int, arc: Record) -> bool:
    """Take room, or pass over expired lots. True if that is all there is to take."""
    cells, run = decoder.cells, decoder.placed[position]
    amount = scaled(arc.amount, decoder.sequence[position].size)
    if arc.kind == EXPIRING:
        queue, fixed = queue_cell(decoder, arc.resource), decoder.context[0].committed
        expired = amount_expired(cells, queue, amount, run.start - arc.window, fixed)
        if expired:
            drop(cells, decoder.trail, queue, expired)
            write(cells, decoder.trail, queue + SPARE, cells[queue + SPARE] - expired)
    if arc.kind < ROOM:
        return False
    claimed_at = run.end if arc.kind == ROOM_AT_END else run.start
    maker = take_room(decoder, position, arc, amount, claimed_at)
    if maker >= 0 and decoder.context[0].retimes:
        _note_predecessor(decoder, position, maker, decoder.placed[maker].start)
    return True


@subroutine
def _free_in_general(decoder: Decoder, position: int, arc: Record) -> None:
    free_room(decoder, position, arc, scaled(arc.amount, decoder.sequence[position].size))


@inlined
def _take_oldest(decoder: Decoder, position: int, arc: Record, missing: int) -> None:
    cells, trail, queue = decoder.cells, decoder.trail, queue_cell(decoder, arc.resource)
    lot = cells[queue + HEAD]
    if arc.kind < ROOM and missing and cells[lot + AMOUNT] == missing and cells[lot + MAKER] >= 0:
        decoder.placed[cells[lot + MAKER]].taker = position
    while missing > 0:
        _note_input(decoder, position, arc, cells[lot + READY], cells[lot + MAKER])
        missing -= cells[lot + AMOUNT]
        if missing < 0:
            write(cells, trail, lot + AMOUNT, -missing)
            if decoder.stranded[arc.resource]:
                write(cells, trail, lot + MAKER, NONE)
        else:
            lot += LOT_CELLS
    write(cells, trail, queue + HEAD, lot)


@inlined
def _note_input(decoder: Decoder, position: int, arc: Record, ready: int, maker: int) -> None:
    run = decoder.placed[position]
    if decoder.general and decoder.context[0].retimes:
        _note_predecessor(decoder, position, maker, ready)
    if arc.window >= FOREVER:
        return
    deadline = ready + arc.window
    aim = deadline
    if decoder.context[0].keeps_margins:
        aim = with_margin(decoder, position, arc, ready, maker)
    if maker >= decoder.context[0].committed:
        run.reach = min(run.reach, maker)
        if aim < run.deadline:
            run.deadline, run.supplier = aim, maker
    elif run.start > deadline:
        decoder.placed[position + 1].overdue += run.start - deadline
        decoder.placed[position + 1].faults += run.start > ready + arc.life
        if run.spoilt == NONE:
            run.spoilt, run.spoilt_at = arc.resource, deadline


@inlined
def _note_predecessor(decoder: Decoder, position: int, predecessor: int, ready: int) -> None:
    timing = decoder.timing[position]
    if timing.count < MOST_PREDECESSORS:
        timing.predecessors[timing.count], timing.ready[timing.count] = predecessor, ready
        timing.count += 1


@inlined
def _occupy(decoder: Decoder, position: int, task: Record, mode: Record) -> None:
    plant, cells, trail, cell = decoder.plant, decoder.cells, decoder.trail, unit_cell(mode.unit)
    run, sums = decoder.placed[position], decoder.placed[position + 1]
    continues = task.first_batch < task.end_batch and _take_batches(decoder, position, task, mode)
    if run.changeover != NONE:
        sums.price += plant.modes[run.changeover].price
        sums.faults += plant.modes[run.changeover].duration >= FOREVER
    if run.cleaning != NONE:
        cleaning = plant.modes[run.cleaning]
        sums.price += cleaning.price if run.cleaning != run.changeover else 0.0
        if not is_plain(decoder, run.cleaning):
            end = run.cleaning_start + cleaning.duration
            occupy_all(decoder, position, cleaning, run.cleaning_start, end)
    if is_plain(decoder, run.mode):
        occupy_unit(decoder, position, mode.unit, run.start, run.end)
    else:
        occupy_all(decoder, position, mode, run.start, run.end)
    if task.family != NONE and plant.units[mode.unit].first_changeover != NONE:
        write(cells, trail, cell + FAMILY, task.family)
        if decoder.general and plant.units[mode.unit].wash != NONE and not continues:
            runs = cells[cell + RUNS_SINCE_CLEANING] if run.cleaning == NONE else 0
            write(cells, trail, cell + RUNS_SINCE_CLEANING, runs + 1)
    if task.leaves != NONE:
        write(cells, trail, cell + HOLDS, task.leaves)
        amount = scaled(task.left_amount, size_at(decoder, position))
        if cells[cell + HELD_AMOUNT] != amount:
            write(cells, trail, cell + HELD_AMOUNT, amount)


@inlined
def _take_batches(decoder: Decoder, position: int, task: Record, mode: Record) -> bool:
    """Returns whether one of them is in the run's own unit."""
    cells, trail, batches = decoder.cells, decoder.trail, task.end_batch - task.first_batch
    transfer, continues, start = 0, False, decoder.placed[position].start
    for batch in range(batches):
        source = decoder.sources[position, batch] = source_of(decoder, position, mode, batch)
        arc = decoder.plant.arcs[task.first_batch + batch]
        transfer = max(transfer, 0 if source == mode.unit else arc.transfer_time)
    for batch in range(batches):
        source, arc = decoder.sources[position, batch], decoder.plant.arcs[task.first_batch + batch]
        cell = unit_cell(source)
        maker = cells[cell + LAST_RUN]
        if maker >= 0:
            decoder.placed[maker].taker = position
        _note_input(decoder, position, arc, cells[cell + FREE_AT] + arc.min_wait, maker)
        continues |= source == mode.unit
        also_used = source == mode.unit
        for use in range(mode.first_use, mode.end_use):
            also_used |= decoder.plant.uses[use].unit == source
        write(cells, trail, cell + HOLDS, NONE)
        write(cells, trail, cell + FREE_AT, start if also_used else start + transfer)
        write(cells, trail, cell + LAST_RUN, position)
    return continues
