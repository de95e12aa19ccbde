"""Moves of single runs. Each edits the sequence and returns the span that it changed."""

from planner.automata.network import NONE
from planner.automata.packing.tables import Record, Records
from planner.heuristic.decoder.decode import move_entry
from planner.heuristic.decoder.slack import delay_rate
from planner.heuristic.decoder.state import Decoder
from planner.heuristic.neighbourhoods.batch_moves import mode_on
from planner.heuristic.neighbourhoods.random_numbers import below, distance, uniform
from planner.heuristic.neighbourhoods.search_state import UNCHANGED, Annealer
from planner.runtime.compilation import inlined, subroutine

_FURTHEST_SHIFT = 48


@inlined
def _unit_at(decoder: Decoder, annealer: Annealer, position: int) -> int:
    unit: int = decoder.plant.modes[annealer.current_placed[position].mode].unit
    return unit


@subroutine
def _neighbour(modes: Records, placed: Records, position: int, bound: int, unit: int) -> int:
    """The next run on a unit, from a position towards a bound; the bound if there is none."""
    step = 1 if bound > position else -1
    position += step
    while position != bound and modes[placed[position].mode].unit != unit:
        position += step
    return position


@inlined
def reassign(decoder: Decoder, annealer: Annealer, position: int) -> tuple[int, int]:
    """Give a run another unit, and at times give its own to the next run there."""
    parameters, placed = annealer.parameters[0], annealer.current_placed
    task = decoder.plant.tasks[annealer.current[position].task]
    choices = int(task.end_mode) - int(task.first_mode)
    if choices < 2 or task.follows:
        return UNCHANGED
    offset = placed[position].mode - task.first_mode + 1 + below(parameters, choices - 1)
    mode = task.first_mode + offset % choices
    decoder.sequence[position].mode = mode
    first = last = position
    bound = parameters.horizon if uniform(parameters) < 0.5 else parameters.frozen - 1
    own, taken = _unit_at(decoder, annealer, position), decoder.plant.modes[mode].unit
    other = position
    while uniform(parameters) < 0.5:
        other = _neighbour(decoder.plant.modes, placed, other, bound, taken)
        if other == bound:
            break
        traded = mode_on(
            decoder.plant.modes, decoder.plant.tasks[annealer.current[other].task], own
        )
        decoder.sequence[other].mode = traded
        first, last = min(first, other), max(last, other)
    return first, last + 1


@inlined
def swap_units(decoder: Decoder, annealer: Annealer) -> tuple[int, int]:
    """Let two units take over each other's runs for a while, as far as they can run them."""
    parameters, current = annealer.parameters[0], annealer.current
    first = parameters.focus
    task = decoder.plant.tasks[current[first].task]
    own = _unit_at(decoder, annealer, first)
    pick = task.first_mode + below(parameters, int(task.end_mode) - int(task.first_mode))
    other = decoder.plant.modes[pick].unit
    if own == other:
        return UNCHANGED
    end = min(
        parameters.horizon,
        first + 1 + below(parameters, 2 * min(parameters.horizon - parameters.frozen, 64)),
    )
    for position in range(first, end):
        unit = _unit_at(decoder, annealer, position)
        if unit in (own, other):
            task = decoder.plant.tasks[current[position].task]
            decoder.sequence[position].mode = mode_on(decoder.plant.modes, task, own + other - unit)
    return first, end


@inlined
def shift_run(decoder: Decoder, annealer: Annealer) -> tuple[int, int]:
    """Move a run past others whatever their units, but not past its suppliers or takers."""
    parameters, current = annealer.parameters[0], annealer.current
    origin = target = parameters.focus
    step = 1 if uniform(parameters) < 0.5 else -1
    for _ in range(distance(parameters, _FURTHEST_SHIFT)):
        inside = parameters.frozen <= target + step < parameters.horizon
        if not inside or _feeds(decoder, current[origin], current[target + step], step):
            break
        target += step
    move_entry(decoder.sequence, origin, target)
    return UNCHANGED if origin == target else (min(origin, target), max(origin, target) + 1)


@inlined
def _feeds(decoder: Decoder, entry: Record, other: Record, step: int) -> bool:
    """Whether the earlier of two entries makes an input of the later."""
    tasks, arcs = decoder.plant.tasks, decoder.plant.arcs
    maker, taker = (
        tasks[(entry if step > 0 else other).task],
        tasks[(other if step > 0 else entry).task],
    )
    for taken in range(taker.first_take, taker.first_give):
        for given in range(maker.first_give, maker.first_batch):
            if arcs[taken].resource == arcs[given].resource:
                return True
    return bool(entry.batch == other.batch and maker.leaves != NONE)


@inlined
def toggle_option(decoder: Decoder, annealer: Annealer) -> tuple[int, int]:
    """Wash a unit before that is due, or retime a run against what its holding costs suggest."""
    parameters = annealer.parameters[0]
    entry, unit = decoder.sequence[parameters.focus], _unit_at(decoder, annealer, parameters.focus)
    has_wash = unit != NONE and decoder.plant.units[unit].wash != NONE
    if has_wash and uniform(parameters) < 0.5:
        entry.washes = not entry.washes
    elif decoder.context[0].retimes:
        entry.contrary = not entry.contrary
    else:
        return UNCHANGED
    return parameters.focus, parameters.focus + 1


@inlined
def random_overtaking(decoder: Decoder, annealer: Annealer) -> tuple[int, int]:
    """A run, and one of its near neighbours on its unit for it to pass."""
    parameters = annealer.parameters[0]
    bound = parameters.horizon if uniform(parameters) < 0.5 else parameters.frozen - 1
    unit, target = _unit_at(decoder, annealer, parameters.focus), parameters.focus
    for _ in range(distance(parameters, 4)):
        passed = _neighbour(decoder.plant.modes, annealer.current_placed, target, bound, unit)
        if passed == bound:
            break
        target = passed
    return parameters.focus, target


@inlined
def critical_overtaking(decoder: Decoder, annealer: Annealer) -> tuple[int, int]:
    """A run that holds up the cost, and an end of its unbroken stretch on its unit.

    Reordering inside such a stretch cannot shorten it, changeovers aside.
    """
    parameters, path = annealer.parameters[0], annealer.path
    if parameters.path_length == 0 or uniform(parameters) < 0.02:
        parameters.path_length = _critical_path(decoder, annealer)
    length, picked = parameters.path_length, 0
    if length == 0:
        return parameters.focus, parameters.focus
    while picked + 1 < length and path[picked + 1] >= parameters.focus:
        picked += 1
    latest = earliest = picked = min(length - 1, picked + below(parameters, 2))
    while latest > 0 and _queued(annealer.current, path[latest - 1], path[latest]):
        latest -= 1
    while earliest + 1 < length and _queued(annealer.current, path[earliest], path[earliest + 1]):
        earliest += 1
    edge = (
        latest
        if picked == earliest or (picked != latest and uniform(parameters) < 0.5)
        else earliest
    )
    if picked != edge and uniform(parameters) < 0.5:
        inward = 1 if edge == latest else -1
        picked = edge + inward * distance(parameters, earliest - latest)
    if uniform(parameters) < 0.3:
        return path[edge], path[picked]
    return path[picked], path[edge]


@subroutine
def _queued(current: Records, later: int, earlier: int) -> bool:
    return bool(earlier < later and current[earlier].batch != current[later].batch)


@inlined
def _critical_path(decoder: Decoder, annealer: Annealer) -> int:
    """List the movable causes of one part of the cost, picked by its price, latest first."""
    parameters, placed = annealer.parameters[0], annealer.current_placed
    position, total = NONE, 0.0
    for index in range(parameters.frozen, parameters.end):
        end, rate = placed[index].end, 0.0
        if placed[index + 1].price > placed[index].price:
            rate = delay_rate(decoder, index, end)
        if end == placed[parameters.end].makespan:
            rate += decoder.context[0].makespan_rate
        if placed[index + 1].overdue > placed[index].overdue:
            rate += decoder.context[0].overdue_rate
        rate += (placed[index + 1].risk - placed[index].risk) / decoder.context[0].least_overdue
        total += rate
        if rate > 0 and uniform(parameters) * total <= rate:
            position = index
    length = 0
    for _ in range(parameters.end):  # A delayed supplier and its taker may each blame the other.
        if position < parameters.frozen:
            break
        if position < parameters.horizon:
            annealer.path[length] = position
            length += 1
        run = placed[position]
        taker = placed[run.taker]
        if run.taker > position and run.start > run.cause_at and taker.start == taker.deadline:
            position = taker.rival if taker.cause == position else taker.cause
        else:
            position = run.cause
    decoder.context[0].steps += (parameters.end - parameters.frozen) // 16
    return length


@inlined
def overtake(decoder: Decoder, annealer: Annealer, origin: int, target: int) -> tuple[int, int]:
    """Move a run past the target, with the runs between them that must stay on its side."""
    current, parameters = annealer.current, annealer.parameters[0]
    if current[origin].batch == current[target].batch:
        return UNCHANGED
    step = 1 if target > origin else -1
    parameters.stamp += 1
    annealer.batch_stamps[current[origin].batch] = parameters.stamp
    annealer.positions[0], carried, slot = origin, 1, origin
    for position in range(origin + step, target + step, step):
        unit = _unit_at(decoder, annealer, position)
        tied = annealer.batch_stamps[current[position].batch] == parameters.stamp
        tied |= unit != NONE and annealer.unit_stamps[unit] == parameters.stamp
        if tied and position != target:
            annealer.batch_stamps[current[position].batch] = parameters.stamp
            if unit != NONE:
                annealer.unit_stamps[unit] = parameters.stamp
            annealer.positions[carried] = position
            carried += 1
        else:
            decoder.sequence[slot] = current[position]
            slot += step
    for index in range(carried):
        decoder.sequence[slot + index * step] = current[annealer.positions[index]]
    return min(origin, target), max(origin, target) + 1
