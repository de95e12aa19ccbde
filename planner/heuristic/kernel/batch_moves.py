"""Moves of whole batches. Each edits the sequence and returns the span that it changed."""

from planner.heuristic.kernel.chance import below, distance, uniform
from planner.heuristic.kernel.records import ANY_MODE, Annealer, Machine, Record, Records
from planner.runtime.compilation import inlined, subroutine

UNCHANGED = (0, 0)
_WIDEST = 48
"""How far from one run of a batch to look for the others."""


@subroutine
def _stretch_at(kept: Records, dials: Record, position: int) -> tuple[int, int]:
    """The adjacent entries of one batch around a position."""
    first, end, batch = position, position + 1, kept[position].batch
    while first > dials.floor and kept[first - 1].batch == batch:
        first -= 1
    while end < dials.horizon and kept[end].batch == batch:
        end += 1
    return first, end


@subroutine
def _two_stretches(kept: Records, dials: Record) -> tuple[int, int, int, int]:
    first, end = _stretch_at(kept, dials, dials.focus)
    if end == dials.horizon:
        return first, end, end, end
    size = end - first
    reach = (distance(dials, (dials.horizon - end) // size + 1) - 1) * size + below(dials, size)
    later, later_end = _stretch_at(kept, dials, min(dials.horizon - 1, end + reach))
    return first, end, later, later_end


@subroutine
def _place(sequence: Records, target: int, kept: Records, first: int, end: int, free: bool) -> int:
    for position in range(first, end):
        sequence[target] = kept[position]
        if free:
            sequence[target].mode = ANY_MODE
        target += 1
    return target


@inlined
def shift_batches(machine: Machine, annealer: Annealer, exchange: bool) -> tuple[int, int]:
    """Move a batch or a few adjacent ones past others, or let two change places."""
    kept, dials, sequence = annealer.kept, annealer.dials[0], machine.sequence
    first, end, later, later_end = _two_stretches(kept, dials)
    if later == later_end:
        return UNCHANGED
    while end < later and uniform(dials) < 0.2:
        end = _stretch_at(kept, dials, end)[1]
    while end < later and uniform(dials) < 0.2:
        later = _stretch_at(kept, dials, later - 1)[0]
    free = dials.fix_modes == 0 or uniform(dials) < 0.5
    if not exchange:
        if uniform(dials) < 0.5:
            later = later_end
        else:
            end = first
    target = _place(sequence, first, kept, later, later_end, free)
    target = _place(sequence, target, kept, end, later, False)
    _place(sequence, target, kept, first, end, free)
    return first, later_end


@inlined
def trade_slots(machine: Machine, annealer: Annealer) -> tuple[int, int]:
    """Let two batches take over each other's positions and units, run for run."""
    kept, dials = annealer.kept, annealer.dials[0]
    _, _, later, later_end = _two_stretches(kept, dials)
    if later == later_end or kept[later].batch == kept[dials.focus].batch:
        return UNCHANGED
    one = _next_of(kept, kept[dials.focus].batch, dials.floor, dials.horizon)
    other = _next_of(kept, kept[later].batch, dials.floor, dials.horizon)
    first, end = min(one, other), 0
    while max(one, other) < dials.horizon:
        for target, origin in ((one, other), (other, one)):
            machine.sequence[target] = kept[origin]
            unit = machine.modes[annealer.kept_played[target].mode].unit
            mode = mode_on(machine.modes, machine.tasks[kept[origin].task], unit)
            machine.sequence[target].mode = mode
        end = max(one, other) + 1
        one = _next_of(kept, kept[one].batch, one + 1, dials.horizon)
        other = _next_of(kept, kept[other].batch, other + 1, dials.horizon)
    return first, end


@inlined
def gather(machine: Machine, annealer: Annealer) -> tuple[int, int]:
    """Bring a scattered batch together at one of its runs, so that it can move as a whole."""
    kept, dials = annealer.kept, annealer.dials[0]
    batch, first, end = kept[dials.focus].batch, dials.focus, dials.focus + 1
    for position in range(max(dials.floor, first - _WIDEST), min(dials.horizon, end + _WIDEST)):
        if kept[position].batch == batch:
            first, end = min(first, position), max(end, position + 1)
    if _stretch_at(kept, dials, dials.focus) == (first, end):
        return UNCHANGED
    target = first
    for part in range(3):
        for position in range(first, end):
            if part == (1 if kept[position].batch == batch else 2 * (position > dials.focus)):
                machine.sequence[target] = kept[position]
                target += 1
    return first, end


@subroutine
def _next_of(kept: Records, batch: int, position: int, end: int) -> int:
    while position < end and kept[position].batch != batch:
        position += 1
    return position


@subroutine
def mode_on(modes: Records, task: Record, unit: int) -> int:
    for index in range(task.first_mode, task.end_mode):
        if modes[index].unit == unit:
            return int(index)
    return ANY_MODE
