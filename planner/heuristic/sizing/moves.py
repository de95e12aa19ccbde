"""Changes to the trial list. Each returns the first slot that it changed, or NONE."""

from planner.automata.network import NONE
from planner.automata.packing.tables import ROOM, Record
from planner.heuristic.decoder.decode import move_entry
from planner.heuristic.decoder.state import Decoder
from planner.heuristic.neighbourhoods.random_numbers import below, distance, uniform
from planner.heuristic.sizing.slots import SKIPPED, Slots
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER
from planner.runtime.compilation import inlined, subroutine

INSERT, REMOVE, COPY, SHIFT, SWAP, REASSIGN, REPLACE, RESIZE, BALANCE_OUT = range(9)
TRANSFER, TOGGLE, DELAY, MOVES = range(9, 13)
_LONGEST_CHAIN = 6
_LONGEST_STRETCH = 24
SPARE_SLOTS = _LONGEST_STRETCH + 2
"""What a move may add to a list, and a row for a slot on its way."""


@subroutine
def change(decoder: Decoder, slots: Slots, move: int, index: int) -> int:
    state, slot = slots.annealing[0], slots.trial[index]
    if move == INSERT or index == state.length:
        return _insert(decoder, slots, index)
    if move == SHIFT:
        return _shift(decoder, slots, index)
    if move == DELAY:
        return _delay(decoder, slots, index)
    if decoder.plant.modes[slot.mode].unit == NONE:
        return NONE
    if move <= COPY:
        return _remove_or_copy(decoder, slots, index, move == COPY)
    if move == SWAP:
        return _swap(decoder, slots, index)
    if move == TOGGLE and index >= state.loop and below(state, 4):
        if below(state, 3):
            slot.fullness = min(1.0, max(0.0, 2 * uniform(state) - 0.5))
        else:
            slot.floats = not slot.floats
        return index
    if move >= RESIZE and slot.size == SKIPPED:
        return NONE
    if move in (RESIZE, BALANCE_OUT, TRANSFER):
        return _resize(decoder, slots, move, index) if slot.size else NONE
    before = slot.mode
    if move == TOGGLE:
        washes = decoder.plant.units[decoder.plant.modes[slot.mode].unit].wash != NONE
        if washes and below(state, 2):
            slot.washes = not slot.washes
        else:
            slot.overflows, slot.cap = not slot.overflows, FOREVER
        return index
    if move == REASSIGN:
        slot.mode, slot.floats = _any_mode(decoder, state, slot.task), False
    else:
        slot.mode = _any_of(slots, slots.rivals[decoder.plant.modes[slot.mode].unit], slot.mode)
        slot.task, slot.ordered = slots.task_of[slot.mode], False
    slot.cap, slot.must_run = FOREVER if move == REPLACE or below(state, 2) else slot.cap, True
    return NONE if slot.mode == before else index


@subroutine
def _any_of(slots: Slots, link: Record, otherwise: int) -> int:
    if link.first == link.end:
        return otherwise
    return int(slots.linked[link.first + below(slots.annealing[0], link.end - link.first)])


@inlined
def _any_mode(decoder: Decoder, state: Record, task: int) -> int:
    own = decoder.plant.tasks[task]
    return int(own.first_mode + below(state, own.end_mode - own.first_mode))


@subroutine
def _add_last_at(slots: Slots, index: int) -> None:
    """Take in the slot that has been written behind the list."""
    state = slots.annealing[0]
    state.loop += index < state.loop or state.loop == state.length
    move_entry(slots.trial, state.length, index)
    state.length += 1


@inlined
def _insert(decoder: Decoder, slots: Slots, first: int) -> int:
    """A new run, and often some that take its outputs further."""
    state, index = slots.annealing[0], first
    mode = _any_of(slots, slots.rivals[len(slots.rivals) - 1], NONE)
    if mode == NONE or 2 * state.length + SPARE_SLOTS >= len(slots.trial):
        return NONE
    for _ in range(_LONGEST_CHAIN):
        slot, task = slots.trial[state.length], slots.task_of[mode]
        slot.task, slot.mode, slot.cap, slot.earliest = task, mode, FOREVER, 0
        slot.overflows, slot.washes, slot.ordered = below(state, 4) == 0, False, False
        in_loop = state.loop <= index and state.loop < state.length
        slot.floats, slot.fullness = in_loop and below(state, 2) == 0, in_loop * below(state, 2)
        slot.pin, slot.must_run, urgent = 0, index == first, decoder.plant.tasks[task].urgent
        _add_last_at(slots, index)
        taker = _any_of(slots, slots.takers[task], NONE)
        if taker == NONE or not (urgent or below(state, 2)):
            break
        mode = _any_mode(decoder, state, taker)
        index = min(state.length, index + distance(state, 2 if urgent else 8))
    return first


@inlined
def _remove_or_copy(decoder: Decoder, slots: Slots, first: int, copies: bool) -> int:
    state, trial = slots.annealing[0], slots.trial
    single = not copies and (state.tidying or below(state, 4))
    end = min(state.length, first + (1 if single else distance(state, _LONGEST_STRETCH)))
    if copies and 2 * state.length + 2 * SPARE_SLOTS >= len(trial):
        return NONE
    for index in range(end - 1, first - 1, -1):
        if decoder.plant.modes[trial[index].mode].unit == NONE:
            continue
        if copies:
            trial[state.length] = trial[index]
            trial[state.length].ordered = trial[state.length].pin = 0
            _add_last_at(slots, end)
        else:
            state.length, state.loop = state.length - 1, state.loop - (index < state.loop)
            move_entry(slots.trial, index, state.length)
    return int(end) if copies else first


@inlined
def _near(state: Record, index: int) -> int:
    way = 1 + distance(state, 16 if below(state, 8) else state.length)
    other = index + way if below(state, 2) else index - way
    return int(max(state.frozen, min(state.length - 1, other)))


@inlined
def _shift(decoder: Decoder, slots: Slots, origin: int) -> int:
    """Move a slot, often with the next ones that take its outputs."""
    state, trial = slots.annealing[0], slots.trial
    target = _near(state, origin)
    first, index = min(origin, target), origin
    if target == origin:
        return NONE
    trial[origin].must_run = decoder.plant.modes[trial[origin].mode].unit != NONE
    for _ in range(_LONGEST_CHAIN):
        task = trial[index].task
        move_entry(slots.trial, index, target)
        if not below(state, 8 if decoder.plant.tasks[task].urgent else 2):
            break
        index += target < index
        while index < state.length and not _takes_from(slots, trial[index].task, task):
            index += 1
        if index == state.length:
            break
        target += index > target
    return first


@inlined
def _takes_from(slots: Slots, taker: int, maker: int) -> bool:
    found = False
    for index in range(slots.takers[maker].first, slots.takers[maker].end):
        found |= slots.linked[index] == taker
    return found


@inlined
def _swap(decoder: Decoder, slots: Slots, index: int) -> int:
    """Exchange two slots, and their units where both tasks allow it."""
    plant, state, trial = decoder.plant, slots.annealing[0], slots.trial
    other = _near(state, index)
    if trial[index].mode == trial[other].mode:
        return NONE
    units = plant.modes[trial[index].mode].unit, plant.modes[trial[other].mode].unit
    for slot, unit in ((trial[index], units[1]), (trial[other], units[0])):
        for mode in range(plant.tasks[slot.task].first_mode, plant.tasks[slot.task].end_mode):
            if plant.modes[mode].unit == unit and mode != slot.mode:
                slot.mode, slot.cap = mode, FOREVER if below(state, 2) else slot.cap
    trial[len(trial) - 1] = trial[index]
    trial[index] = trial[other]
    trial[other] = trial[len(trial) - 1]
    return min(index, other)


@inlined
def _resize(decoder: Decoder, slots: Slots, move: int, index: int) -> int:
    state, trial, slot = slots.annealing[0], slots.trial, slots.trial[index]
    sizing = decoder.plant.sizings[slot.mode]
    amount = max(sizing.step, int((sizing.most - sizing.least) * 0.01 ** uniform(state)))
    cap = slot.size - amount if slot.uncapped or below(state, 2) else slot.size + amount
    if move == BALANCE_OUT:
        cap = slot.size - _needless_size(decoder, slots, slot)
    elif move == TRANSFER:
        step, twin = 1 if below(state, 2) else -1, index
        while twin == index or trial[twin].task != slot.task or trial[twin].size == SKIPPED:
            twin += step
            if not state.frozen <= twin < state.length:
                return NONE
        free = decoder.plant.sizings[trial[twin].mode].most - trial[twin].size
        amount = min(amount if below(state, 2) else FOREVER, free, slot.size)
        if not amount:
            return NONE
        trial[twin].cap = trial[twin].size + amount
        slot.cap = max(slot.size - amount, sizing.least) if amount < slot.size else 0
        return min(index, twin)
    elif not slot.uncapped and below(state, 3) == 0:
        cap = FOREVER
    slot.cap = max(cap, sizing.least) if cap else 0
    return NONE if slot.cap == slot.size or (slot.uncapped and cap > slot.size) else index


@inlined
def _needless_size(decoder: Decoder, slots: Slots, slot: Record) -> int:
    """By how much the final stocks would let it shrink. Below 0, they want it to grow."""
    task, step = decoder.plant.tasks[slot.task], decoder.plant.sizings[slot.mode].step
    needless = 0.0 + (slot.size if task.leaves == NONE else 0)
    for index in range(task.first_give, task.first_batch):
        arc = decoder.plant.arcs[index]
        if arc.kind < ROOM:
            surplus = slots.balances[arc.resource].surplus
            needless = min(needless, surplus / arc.amount * AMOUNT_PER_UNIT + 0.01)
    return int(needless // step * step)


@inlined
def _delay(decoder: Decoder, slots: Slots, index: int) -> int:
    state, slot, grain = slots.annealing[0], slots.trial[index], decoder.context[0].grain
    if slot.size == SKIPPED:
        return NONE
    delay = grain * distance(state, 1 + int(state.span) // grain)
    if slot.earliest and below(state, 2):
        slot.earliest = max(0, slot.start - delay) * below(state, 2)
    else:
        slot.earliest, slot.must_run = slot.start + delay, True
    return index
