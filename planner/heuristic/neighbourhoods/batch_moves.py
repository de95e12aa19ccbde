"""Moves of whole batches. Each edits the sequence and returns the span that it changed."""

from planner.automata.packing.tables import Record, Records
from planner.heuristic.decoder.decode import move_entry
from planner.heuristic.decoder.state import ANY_MODE, Decoder
from planner.heuristic.neighbourhoods.random_numbers import below, distance, uniform
from planner.heuristic.neighbourhoods.search_state import UNCHANGED, Annealer
from planner.runtime.compilation import inlined, subroutine

_BEFORE, _BATCH, _AFTER = range(3)
_SHARE_OF_WHOLE_SLIDES = 0.4
_WIDEST = 48
"""How far from one run of a batch to look for the others."""


@subroutine
def _stretch_at(current: Records, parameters: Record, position: int) -> tuple[int, int]:
    """The adjacent entries of one batch around a position."""
    first, end, batch = position, position + 1, current[position].batch
    while first > parameters.frozen and current[first - 1].batch == batch:
        first -= 1
    while end < parameters.horizon and current[end].batch == batch:
        end += 1
    return first, end


@subroutine
def _two_stretches(current: Records, parameters: Record) -> tuple[int, int, int, int]:
    first, end = _stretch_at(current, parameters, parameters.focus)
    if end == parameters.horizon:
        return first, end, end, end
    size = end - first
    reach = (distance(parameters, (parameters.horizon - end) // size + 1) - 1) * size + below(
        parameters, size
    )
    later, later_end = _stretch_at(current, parameters, min(parameters.horizon - 1, end + reach))
    return first, end, later, later_end


@subroutine
def _place(
    sequence: Records, target: int, current: Records, first: int, end: int, free: bool
) -> int:
    for position in range(first, end):
        sequence[target] = current[position]
        if free:
            sequence[target].mode = ANY_MODE
        target += 1
    return target


@inlined
def shift_batches(
    decoder: Decoder, annealer: Annealer, exchange: bool, growth: float
) -> tuple[int, int]:
    """Move a batch or a few adjacent ones past others, or let two change places.

    `growth` is the chance that a block takes in one more batch.
    """
    current, parameters, sequence = annealer.current, annealer.parameters[0], decoder.sequence
    first, end, later, later_end = _two_stretches(current, parameters)
    if later == later_end:
        return UNCHANGED
    while end < later and uniform(parameters) < growth:
        end = _stretch_at(current, parameters, end)[1]
    while end < later and uniform(parameters) < growth:
        later = _stretch_at(current, parameters, later - 1)[0]
    free = parameters.fix_modes == 0 or uniform(parameters) < 0.5
    if not exchange:
        if uniform(parameters) < 0.5:
            later = later_end
        else:
            end = first
    target = _place(sequence, first, current, later, later_end, free)
    target = _place(sequence, target, current, end, later, False)
    _place(sequence, target, current, first, end, free)
    return first, later_end


@inlined
def trade_slots(decoder: Decoder, annealer: Annealer) -> tuple[int, int]:
    """Let two batches take over each other's positions and units, run for run."""
    current, parameters = annealer.current, annealer.parameters[0]
    own, _, later, later_end = _two_stretches(current, parameters)
    if later == later_end or current[later].batch == current[own].batch:
        return UNCHANGED
    one = _next_of(current, current[own].batch, max(parameters.frozen, own - 2 * _WIDEST), own)
    other = _next_of(
        current, current[later].batch, max(parameters.frozen, later - 2 * _WIDEST), later
    )
    first, end = min(one, other), 0
    while max(one, other) < parameters.horizon:
        for target, origin in ((one, other), (other, one)):
            decoder.sequence[target] = current[origin]
            unit = decoder.plant.modes[annealer.current_placed[target].mode].unit
            mode = mode_on(decoder.plant.modes, decoder.plant.tasks[current[origin].task], unit)
            decoder.sequence[target].mode = mode
        end = max(one, other) + 1
        one = _next_of(current, current[one].batch, one + 1, parameters.horizon)
        other = _next_of(current, current[other].batch, other + 1, parameters.horizon)
    return first, end


@inlined
def slide_batch(decoder: Decoder, annealer: Annealer) -> tuple[int, int]:
    """Move all runs of a scattered batch, or its head or its tail, equally far."""
    current, parameters = annealer.current, annealer.parameters[0]
    focus, batch = parameters.focus, current[parameters.focus].batch
    step = 1 if uniform(parameters) < 0.5 else -1
    shift = distance(parameters, min(parameters.horizon - parameters.frozen, 2 * _WIDEST))
    whole = uniform(parameters) < _SHARE_OF_WHOLE_SLIDES
    near, far = (
        max(parameters.frozen, focus - 2 * _WIDEST),
        min(parameters.horizon - 1, focus + 2 * _WIDEST),
    )
    limit = parameters.horizon - 1
    if step < 0:
        near, far, limit = far, near, parameters.frozen
    first, end = focus, focus + 1
    for origin in range(far, (near if whole else focus) - step, -step):
        if current[origin].batch == batch:
            target = origin + step * min(shift, abs(limit - origin))
            move_entry(decoder.sequence, origin, target)
            if parameters.fix_modes and uniform(parameters) < 0.3:
                decoder.sequence[target].mode = ANY_MODE
            first, end = min(first, origin, target), max(end, origin + 1, target + 1)
            limit = target - step
    return first, end


@inlined
def gather(decoder: Decoder, annealer: Annealer) -> tuple[int, int]:
    """Bring a scattered batch together at one of its runs, so that it can move as a whole."""
    current, parameters = annealer.current, annealer.parameters[0]
    batch, first, end = current[parameters.focus].batch, parameters.focus, parameters.focus + 1
    for position in range(
        max(parameters.frozen, first - _WIDEST), min(parameters.horizon, end + _WIDEST)
    ):
        if current[position].batch == batch:
            first, end = min(first, position), max(end, position + 1)
    if _stretch_at(current, parameters, parameters.focus) == (first, end):
        return UNCHANGED
    target = first
    for part in (_BEFORE, _BATCH, _AFTER):
        for position in range(first, end):
            side = _BEFORE if position <= parameters.focus else _AFTER
            if part == (_BATCH if current[position].batch == batch else side):
                decoder.sequence[target] = current[position]
                target += 1
    return first, end


@subroutine
def _next_of(current: Records, batch: int, position: int, end: int) -> int:
    """Or `end`, if there is none within reach."""
    for found in range(position, min(end, position + 2 * _WIDEST + 1)):
        if current[found].batch == batch:
            return found
    return end


@subroutine
def mode_on(modes: Records, task: Record, unit: int) -> int:
    for index in range(task.first_mode, task.end_mode):
        if modes[index].unit == unit:
            return int(index)
    return ANY_MODE
