"""The mode of an entry, and the earliest time at which all its guards let it start."""

from planner.automata.network import NONE
from planner.automata.packing.tables import EXPIRING, ROOM, ROOM_AT_END, Record
from planner.heuristic.decoder.gaps import first_fit
from planner.heuristic.decoder.lots import amount_expired, lots_ready, scaled
from planner.heuristic.decoder.pinned_starts import delays_a_pin
from planner.heuristic.decoder.state import (
    FREE_AT,
    HOLDS,
    LAST_RUN,
    UNUSABLE,
    Decoder,
    Wait,
    is_plain,
    queue_cell,
    size_at,
    unit_cell,
    wait_for,
)
from planner.heuristic.decoder.tank_room import room_ready
from planner.heuristic.decoder.units import cleanings_before, fit_on_units, source_of
from planner.heuristic.decoder.working_time import earliest_span, latest_start
from planner.model.quantities import FOREVER
from planner.runtime.compilation import inlined, subroutine

_STEPS_OF_A_UNIT = 2
"""What its calendar or its pool's profile costs, where a plain run is one step."""


@inlined
def choose_mode(decoder: Decoder, position: int, run: Record) -> bool:
    """Write into `run` how the entry starts, in the mode that ends first. False if none can."""
    plant, entry = decoder.plant, decoder.sequence[position]
    task = plant.tasks[entry.task]
    inputs, best = _inputs_ready(decoder, task, position), FOREVER
    first, end = int(task.first_mode), int(task.end_mode)
    if inputs[0] >= FOREVER:
        return False
    if decoder.general and entry.pin:
        pin = decoder.pins[entry.pin - 1]
        first, end, inputs = pin.mode, pin.mode + 1, wait_for(inputs, pin.start, NONE)
    elif entry.mode >= 0 and not (task.follows and _lost_its_batch(decoder, task, entry.mode)):
        first, end = entry.mode, entry.mode + 1
    for index in range(first, end):
        mode = plant.modes[index]
        if decoder.handling[index] == UNUSABLE and position >= decoder.context[0].committed:
            continue
        wait, duration, continues = _batches_ready(decoder, position, index, inputs)
        if wait[0] >= FOREVER:
            continue
        changeover, cleaning, cleaning_start, in_gaps = NONE, NONE, 0, False
        if mode.unit != NONE and not continues:
            changeover, cleaning = cleanings_before(decoder, mode.unit, task.family, entry.washes)
            # How long a held batch or a pause keeps the unit is not known yet.
            in_gaps = decoder.context[0].fills_gaps and task.leaves == NONE and not mode.pausable
        if cleaning != NONE:
            cell = unit_cell(mode.unit)
            cleaning_start = decoder.cells[cell + FREE_AT]
            if not is_plain(decoder, cleaning):
                cleaning_start = _cleaning_start(decoder, plant.modes[cleaning])
            clean_at = cleaning_start + plant.modes[cleaning].duration
            wait = wait_for(wait, clean_at, decoder.cells[cell + LAST_RUN])
        if is_plain(decoder, index):
            start = max(wait[0], entry.release - duration)
            if mode.unit != NONE and cleaning == NONE:
                cell = unit_cell(mode.unit)
                free_at, opener = decoder.cells[cell + FREE_AT], decoder.cells[cell + LAST_RUN]
                if in_gaps:
                    free_at, opener = first_fit(decoder.cells, cell, start, duration)
                wait = wait_for(wait, free_at, opener)
            start = max(start, wait[0])
            finish = start + duration
        else:
            wait, finish = _general_start(decoder, position, mode, wait, duration, in_gaps)
            start = wait[0]
        has_pins = decoder.general and len(decoder.pins) > 0
        if has_pins and delays_a_pin(decoder, position, mode, finish, cleaning != NONE):
            continue
        rank = finish
        if changeover != NONE and plant.modes[changeover].duration >= FOREVER:
            rank += FOREVER // 2
        if rank < best:
            best, run.mode, run.start, run.end = rank, index, start, finish
            run.changeover, run.cleaning, run.cleaning_start = changeover, cleaning, cleaning_start
            run.cause_at, run.cause, run.rival_at, run.rival = wait
    return best < FOREVER


@inlined
def _inputs_ready(decoder: Decoder, task: Record, position: int) -> Wait:
    """Leaves out what depends on the start itself."""
    plant, size = decoder.plant, size_at(decoder, position)
    soonest = max(decoder.context[0].now, task.not_before, decoder.sequence[position].earliest)
    wait = (soonest, NONE, soonest, NONE)
    for index in range(task.first_take, task.first_give):
        arc = plant.arcs[index]
        own_room = arc.kind == ROOM and plant.rooms[arc.resource].tanks == NONE
        if not decoder.general or arc.kind < ROOM or own_room:
            queue = queue_cell(decoder, arc.resource)
            wait = lots_ready(decoder.cells, queue, scaled(arc.amount, size), wait)
    return wait


@inlined
def _lost_its_batch(decoder: Decoder, task: Record, mode: int) -> bool:
    held = decoder.cells[unit_cell(decoder.plant.modes[mode].unit) + HOLDS]
    lost = True
    for index in range(task.first_batch, task.end_batch):
        lost &= decoder.plant.arcs[index].resource != held
    return lost


@inlined
def _batches_ready(
    decoder: Decoder, position: int, index: int, wait: Wait
) -> tuple[Wait, int, bool]:
    """Also the run's duration, and whether it continues a batch in its own unit."""
    plant, cells, entry = decoder.plant, decoder.cells, decoder.sequence[position]
    task, mode = plant.tasks[entry.task], plant.modes[index]
    if mode.unit == NONE:
        return wait, 0, False
    transfer, continues = 0, False
    full_units = int(cells[unit_cell(mode.unit) + HOLDS] != NONE) + _full_uses(decoder, mode, NONE)
    for batch in range(task.end_batch - task.first_batch):
        source = source_of(decoder, position, mode, batch)
        if source == NONE:
            return wait_for(wait, FOREVER, NONE), 0, False
        arc, cell = plant.arcs[task.first_batch + batch], unit_cell(source)
        continues |= source == mode.unit
        full_units -= (source == mode.unit) + _full_uses(decoder, mode, source)
        transfer = max(transfer, 0 if source == mode.unit else arc.transfer_time)
        wait = wait_for(wait, cells[cell + FREE_AT] + arc.min_wait, cells[cell + LAST_RUN])
    duration = mode.duration + transfer
    if size_at(decoder, position):
        sizing = plant.sizings[index]
        duration += scaled(sizing.duration, entry.size)
        if (
            not sizing.least <= entry.size <= sizing.most
            and position >= decoder.context[0].committed
        ):
            return wait_for(wait, FOREVER, NONE), 0, False
    return wait_for(wait, FOREVER, NONE) if full_units else wait, duration, continues


@inlined
def _full_uses(decoder: Decoder, mode: Record, only: int) -> int:
    """How many of the further units that it takes hold a batch, of all or of `only` one."""
    full = 0
    if not decoder.general:
        return full
    for use in range(mode.first_use, mode.end_use):
        unit = decoder.plant.uses[use].unit
        if only == NONE or unit == only:
            full += decoder.cells[unit_cell(unit) + HOLDS] != NONE
    return full


@subroutine
def _cleaning_start(decoder: Decoder, cleaning: Record) -> int:
    if _full_uses(decoder, cleaning, NONE):
        return FOREVER
    now = decoder.context[0].now
    return fit_on_units(decoder, cleaning, (now, NONE, now, NONE), cleaning.duration, False)[0][0]


@subroutine
def _general_start(
    decoder: Decoder, position: int, mode: Record, wait: Wait, duration: int, in_gaps: bool
) -> tuple[Wait, int]:
    """Move the start on until its units and its stocks agree on it. Also returns the end."""
    entry = decoder.sequence[position]
    decoder.context[0].steps += _STEPS_OF_A_UNIT * (1 + mode.end_use - mode.first_use)
    if entry.release - duration > wait[0]:
        released_at = _released_at(decoder, mode, entry.release, duration, wait[0])
        wait = (released_at, wait[1], wait[2], wait[3])
    while wait[0] < FOREVER:
        end = wait[0]
        if mode.unit != NONE:
            wait, end = fit_on_units(decoder, mode, wait, duration, in_gaps)
        if end >= FOREVER:
            break
        ready_at, supplier = _stocks_ready(decoder, position, wait[0], end, duration)
        if ready_at <= wait[0]:
            return wait, end
        wait = wait_for(wait, ready_at, supplier)
    return wait, FOREVER


@inlined
def _released_at(decoder: Decoder, mode: Record, release: int, duration: int, soonest: int) -> int:
    """The first start from which the run ends no sooner than its release."""
    if not mode.pausable:
        return release - duration
    start = latest_start(decoder.plant, mode, release, duration, soonest)
    ends_too_soon = earliest_span(decoder.plant, mode, start, duration)[1] < release
    return start + decoder.context[0].grain if ends_too_soon else start


@inlined
def _stocks_ready(
    decoder: Decoder, position: int, start: int, end: int, duration: int
) -> tuple[int, int]:
    """What a run with these times would have to wait for: fresh lots, and room."""
    plant, cells, entry = decoder.plant, decoder.cells, decoder.sequence[position]
    task, wait, tanks = plant.tasks[entry.task], (start, NONE, start, NONE), 0
    for index in range(task.first_take, task.first_give):
        arc = plant.arcs[index]
        amount, queue = scaled(arc.amount, entry.size), queue_cell(decoder, arc.resource)
        if arc.kind == EXPIRING:
            fixed = decoder.context[0].committed
            amount += amount_expired(cells, queue, amount, start - arc.window, fixed)
            wait = lots_ready(cells, queue, amount, wait)
        elif arc.kind >= ROOM:
            claimed_at = end if arc.kind == ROOM_AT_END else start
            room, tanks = room_ready(decoder, arc, amount, claimed_at, tanks)
            if room[0] > claimed_at:
                lead = duration if arc.kind == ROOM_AT_END and room[0] < FOREVER else 0
                wait = wait_for(wait, room[0] - lead, room[1])
    return wait[0], wait[1]
