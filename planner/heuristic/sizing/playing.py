"""Turn a list of slots into runs, with the decoder's own rules for each of them."""

from math import inf

from planner.automata.network import NONE
from planner.automata.packing.tables import Record
from planner.heuristic.decoder.decode import move_entry
from planner.heuristic.decoder.earliest_start import choose_mode
from planner.heuristic.decoder.lots import scaled
from planner.heuristic.decoder.placement import place
from planner.heuristic.decoder.state import (
    FREE_AT,
    HELD_AMOUNT,
    HOLDS,
    LAST_RUN,
    OVERFULL_ROOMS,
    UNUSABLE,
    Decoder,
    undo,
    unit_cell,
)
from planner.heuristic.sizing.amounts import (
    holder_of,
    largest_size,
    size_for,
    size_taken,
    takes_batch,
)
from planner.heuristic.sizing.pricing import add_run_prices, energy_at, maker_of_leftover
from planner.heuristic.sizing.slots import SKIPPED, Slots
from planner.model.quantities import FOREVER
from planner.runtime.compilation import inlined, subroutine

_STEPS_PER_TURN = 3
_MOST_TURNS_OF_A_SLOT = 20
_MOST_DELAYS = 8


@inlined
def play(decoder: Decoder, slots: Slots, index: int) -> float:
    """Play the trial list from this slot on, and return its energy.

    A run that is too late for an input delays its maker. Where that does not help, or an output
    that cannot stay is not taken, the maker is made smaller or skipped. Play resumes from there.
    """
    state, trial, context = slots.annealing[0], slots.trial, decoder.context[0]
    _rewind(decoder, slots, slots.current[index].position)
    _forget(slots, index, state.length)
    state.played = end = state.length
    state.repeats, state.too_late = state.loop < state.length, NONE
    turns = 0
    while turns < _MOST_TURNS_OF_A_SLOT * (end + 10):
        turns += 1
        context.steps += _STEPS_PER_TURN
        if index == state.played:
            end = _extend(decoder, slots)
        slot = trial[index]
        slot.position = state.placed
        if index < end:
            _empty_unit_first(decoder, slots, index)
            back = _take_turn(decoder, slots, index)
        else:
            maker = maker_of_leftover(decoder, slots)
            if maker == NONE:
                return energy_at(decoder, slots, end)
            back = _trim(slots, maker, size_taken(decoder, maker), end)
        if back != NONE:
            index, state.valid = back, min(state.valid, back)
            _rewind(decoder, slots, trial[back].position)
        elif slot.must_run and slot.size == SKIPPED and index < state.loop:
            break
        else:
            slot.must_run = False
            index += 1
    return inf


@inlined
def _rewind(decoder: Decoder, slots: Slots, position: int) -> None:
    state = slots.annealing[0]
    for later in range(position, state.placed):
        slots.room_for[decoder.sequence[later].task] += 1
    state.placed = position
    undo(decoder.cells, decoder.trail, decoder.placed[position].trail_top)


@inlined
def _forget(slots: Slots, first: int, end: int) -> None:
    for index in range(first, end):
        slot = slots.trial[index]
        slot.release, slot.delays, slot.trimmed, slot.hurried = 0, 0, FOREVER, False


@subroutine
def _extend(decoder: Decoder, slots: Slots) -> int:
    """Repeat the loop if it still makes runs, or else give the open orders another turn."""
    state, trial = slots.annealing[0], slots.trial
    end, period = int(state.played), state.length - state.loop
    since = trial[end - period].position
    gains = decoder.placed[state.placed].price < decoder.placed[since].price
    goes_on = since < state.placed and (gains or state.too_late < end - period)
    repeats = state.repeats and goes_on and end + period + state.length < len(trial)
    state.repeats = repeats
    for index in range(state.loop if repeats else 0, state.length):
        is_order = decoder.plant.modes[trial[index].mode].unit == NONE
        if repeats or (is_order and trial[index].size == SKIPPED):
            trial[end] = trial[index]
            trial[end].cap = 0 if repeats and (is_order or trial[end].pin) else trial[end].cap
            end += 1
    _forget(slots, state.played, end)
    if repeats:
        state.played = end
    return end


@inlined
def _trim(slots: Slots, maker: int, size: int, end: int) -> int:
    index: int = slots.owners[maker]
    slots.trial[index].trimmed = size
    for later in range(index, end):
        slots.trial[later].release = slots.trial[later].delays = 0
    return index


@inlined
def _empty_unit_first(decoder: Decoder, slots: Slots, index: int) -> None:
    """While a batch blocks the slot's unit, bring the next slot that takes it forward."""
    state, trial, plant = slots.annealing[0], slots.trial, decoder.plant
    movable = state.loop == state.length and index >= decoder.context[0].committed
    while movable and plant.modes[trial[index].mode].unit != NONE:
        held = decoder.cells[unit_cell(plant.modes[trial[index].mode].unit) + HOLDS]
        if held == NONE:
            return
        taker = index
        while taker < state.length and not takes_batch(decoder, trial[taker].task, held):
            taker += 1
        if taker == index or taker >= state.length or trial[taker].hurried:
            return
        move_entry(trial, taker, index)
        trial[index].hurried, trial[index].position = True, state.placed


@inlined
def _take_turn(decoder: Decoder, slots: Slots, index: int) -> int:
    """Place the slot's run or skip it, and return NONE; or return a slot to go back to."""
    plant, state, slot = decoder.plant, slots.annealing[0], slots.trial[index]
    if slot.pin:
        slot.task, slot.mode = decoder.pins[slot.pin - 1].task, decoder.pins[slot.pin - 1].mode
    elif slot.floats:
        _take_first_free_unit(decoder, slot)
    position, task, cap = state.placed, plant.tasks[slot.task], min(slot.cap, slot.trimmed)
    entry, run = decoder.sequence[position], decoder.placed[position]
    commanded = index < decoder.context[0].committed
    slot.size, slot.uncapped = SKIPPED, False
    while cap > 0 and slots.room_for[slot.task]:
        if not commanded:
            size, back = _size_within(decoder, slots, index, cap)
            if size == SKIPPED:
                return back
            entry.task, entry.mode, entry.size = slot.task, slot.mode, size
            entry.earliest, entry.washes = slot.earliest, slot.washes
            entry.pin = slot.pin
        entry.release = 0 if commanded else slot.release
        if not choose_mode(decoder, position, run):
            break
        if run.end <= state.horizon or slot.ordered or commanded:
            return _start(decoder, slots, index)
        state.too_late = index
        if not (task.sized and plant.sizings[run.mode].duration):
            break
        cap = (
            entry.size - 1 - size_for(plant.sizings[run.mode].duration, run.end - state.horizon - 1)
        )
    return NONE


@inlined
def _size_within(decoder: Decoder, slots: Slots, index: int, cap: int) -> tuple[int, int]:
    """Its size, 0 for a fixed batch, or SKIPPED; and a slot to go back to, or NONE.

    A slot that takes batches moves to the next of its task's modes that can reach them.
    """
    plant, slot = decoder.plant, slots.trial[index]
    task = plant.tasks[slot.task]
    if task.first_batch < task.end_batch and not _find_mode_for_batches(decoder, task, slot):
        return SKIPPED, NONE
    size, own_cap = 0, min(slot.cap, slot.trimmed)
    if task.sized:
        sizing, largest = plant.sizings[slot.mode], largest_size(decoder, task, slot)
        size, slot.uncapped = min(largest, cap), largest <= own_cap
        if task.first_batch == task.end_batch and sizing.step > 1:
            size -= size % sizing.step
        if size < sizing.least or largest < slot.fullness * min(own_cap, sizing.most):
            return SKIPPED, NONE
    for batch in range(task.first_batch, task.end_batch):
        arc = plant.arcs[batch]
        wanted = scaled(arc.amount, size)
        cell = unit_cell(holder_of(decoder, plant.modes[slot.mode], arc, wanted))
        held, maker = decoder.cells[cell + HELD_AMOUNT], decoder.cells[cell + LAST_RUN]
        if held > wanted and maker >= decoder.context[0].committed:
            made = decoder.sequence[maker]
            smaller = size_for(plant.tasks[made.task].left_amount, wanted)
            if 0 < smaller < made.size:
                return SKIPPED, _trim(slots, maker, smaller, index)
        if task.sized and held <= wanted:
            size, slot.uncapped = min(size, size_for(arc.amount, held)), True
        if task.sized:
            size -= size % plant.sizings[slot.mode].step
            if size < plant.sizings[slot.mode].least:
                return SKIPPED, NONE
    return size, NONE


@inlined
def _take_first_free_unit(decoder: Decoder, slot: Record) -> None:
    task, soonest = decoder.plant.tasks[slot.task], FOREVER
    for mode in range(task.first_mode, task.end_mode):
        cell = unit_cell(decoder.plant.modes[mode].unit)
        free = decoder.handling[mode] != UNUSABLE and decoder.cells[cell + HOLDS] == NONE
        if free and decoder.cells[cell + FREE_AT] < soonest:
            slot.mode, soonest = mode, decoder.cells[cell + FREE_AT]


@inlined
def _find_mode_for_batches(decoder: Decoder, task: Record, slot: Record) -> bool:
    plant, count = decoder.plant, task.end_mode - task.first_mode
    for turn in range(count):
        index = task.first_mode + (slot.mode - task.first_mode + turn) % count
        mode, reachable = plant.modes[index], decoder.handling[index] != UNUSABLE
        free = decoder.cells[unit_cell(mode.unit) + HOLDS] == NONE
        for batch in range(task.first_batch, task.end_batch):
            holder = holder_of(decoder, mode, plant.arcs[batch], 0)
            reachable, free = reachable and holder != NONE, free or holder == mode.unit
        if reachable and free:
            slot.mode = index
            return True
    return False


@inlined
def _start(decoder: Decoder, slots: Slots, index: int) -> int:
    state, slot, context = slots.annealing[0], slots.trial[index], decoder.context[0]
    position = state.placed
    run, overfull = decoder.placed[position], decoder.cells[OVERFULL_ROOMS]
    place(decoder, position)
    slot.overflowed = decoder.cells[OVERFULL_ROOMS] > overfull
    lateness = run.start - run.deadline
    if lateness > 0:
        futile = slot.delays and lateness >= slot.lateness and not context.delays_can_jump
        slot.delays, slot.lateness = slot.delays + 1, lateness
        if futile or slot.delays > _MOST_DELAYS:
            undo(decoder.cells, decoder.trail, run.trail_top)
            return _trim(slots, run.supplier, size_taken(decoder, run.supplier), index + 1)
        maker: int = slots.owners[run.supplier]
        slots.trial[maker].release = decoder.placed[run.supplier].end + lateness
        return maker
    add_run_prices(decoder, slots, position)
    slot.size, slot.start, slot.delays = decoder.sequence[position].size, run.start, 0
    slots.owners[position], state.placed = index, position + 1
    slots.room_for[slot.task] -= 1
    return NONE
