"""Moves of whole batches. Each edits the sequence and returns the span that it changed."""

from planner.automata.packing.tables import Record, Records
from planner.heuristic.decoder.state import ANY_MODE, Decoder
from planner.heuristic.neighbourhoods.random_numbers import below, distance, uniform
from planner.heuristic.neighbourhoods.search_state import UNCHANGED, Annealer
from planner.runtime.compilation import inlined, subroutine

_BEFORE, _BATCH, _AFTER = range(3)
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
def shift_batches(decoder: Decoder, annealer: Annealer, exchange: bool) -> tuple[int, int]:
    """Move a batch or a few adjacent ones past others, or let two change places."""
    current, parameters, sequence = annealer.current, annealer.parameters[0], decoder.sequence
    first, end, later, later_end = _two_stretches(current, parameters)
    if later == later_end:
        return UNCHANGED
    while end < later and uniform(parameters) < 0.2:
        end = _stretch_at(current, parameters, end)[1]
    while end < later and uniform(parameters) < 0.2:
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
    _, _, later, later_end = _two_stretches(current, parameters)
    if later == later_end or current[later].batch == current[parameters.focus].batch:
        return UNCHANGED
    one = _next_of(current, current[parameters.focus].batch, parameters.frozen, parameters.horizon)
    other = _next_of(current, current[later].batch, parameters.frozen, parameters.horizon)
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
    while position < end and current[position].batch != batch:
        position += 1
    return position


@subroutine
def mode_on(modes: Records, task: Record, unit: int) -> int:
    for index in range(task.first_mode, task.end_mode):
        if modes[index].unit == unit:
            return int(index)
    return ANY_MODE
