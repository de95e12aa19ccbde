"""Moves of single runs. Each edits the sequence and returns the span that it changed."""

from planner.heuristic.kernel.batch_moves import UNCHANGED, mode_on
from planner.heuristic.kernel.chance import below, distance, uniform
from planner.heuristic.kernel.outlook import delay_rate
from planner.heuristic.kernel.records import NOBODY, Annealer, Machine, Records
from planner.runtime.compilation import inlined, subroutine


@inlined
def _unit_at(machine: Machine, annealer: Annealer, position: int) -> int:
    unit: int = machine.modes[annealer.kept_played[position].mode].unit
    return unit


@subroutine
def _neighbour(modes: Records, played: Records, position: int, bound: int, unit: int) -> int:
    """The next run on a unit, from a position towards a bound; the bound if there is none."""
    step = 1 if bound > position else -1
    position += step
    while position != bound and modes[played[position].mode].unit != unit:
        position += step
    return position


@inlined
def reassign(machine: Machine, annealer: Annealer, position: int) -> tuple[int, int]:
    """Give a run another unit, and at times give its own to the next run there."""
    dials, played = annealer.dials[0], annealer.kept_played
    task = machine.tasks[annealer.kept[position].task]
    choices = int(task.end_mode) - int(task.first_mode)
    if choices < 2 or task.follows:
        return UNCHANGED
    offset = played[position].mode - task.first_mode + 1 + below(dials, choices - 1)
    mode = task.first_mode + offset % choices
    machine.sequence[position].mode = mode
    first = last = position
    bound = dials.horizon if uniform(dials) < 0.5 else dials.floor - 1
    own, taken = _unit_at(machine, annealer, position), machine.modes[mode].unit
    other = position
    while uniform(dials) < 0.5:
        other = _neighbour(machine.modes, played, other, bound, taken)
        if other == bound:
            break
        traded = mode_on(machine.modes, machine.tasks[annealer.kept[other].task], own)
        machine.sequence[other].mode = traded
        first, last = min(first, other), max(last, other)
    return first, last + 1


@inlined
def swap_units(machine: Machine, annealer: Annealer) -> tuple[int, int]:
    """Let two units take over each other's runs for a while, as far as they can run them."""
    dials, kept = annealer.dials[0], annealer.kept
    first = dials.focus
    task = machine.tasks[kept[first].task]
    own = _unit_at(machine, annealer, first)
    pick = task.first_mode + below(dials, int(task.end_mode) - int(task.first_mode))
    other = machine.modes[pick].unit
    if own == other:
        return UNCHANGED
    end = min(dials.horizon, first + 1 + below(dials, 2 * min(dials.horizon - dials.floor, 64)))
    for position in range(first, end):
        unit = _unit_at(machine, annealer, position)
        if unit in (own, other):
            task = machine.tasks[kept[position].task]
            machine.sequence[position].mode = mode_on(machine.modes, task, own + other - unit)
    return first, end


@inlined
def random_overtaking(machine: Machine, annealer: Annealer) -> tuple[int, int]:
    """A run, and one of its near neighbours on its unit for it to pass."""
    dials = annealer.dials[0]
    bound = dials.horizon if uniform(dials) < 0.5 else dials.floor - 1
    unit, target = _unit_at(machine, annealer, dials.focus), dials.focus
    for _ in range(distance(dials, 4)):
        passed = _neighbour(machine.modes, annealer.kept_played, target, bound, unit)
        if passed == bound:
            break
        target = passed
    return dials.focus, target


@inlined
def critical_overtaking(machine: Machine, annealer: Annealer) -> tuple[int, int]:
    """A run that holds up the cost, and an end of its unbroken stretch on its unit.

    Reordering inside such a stretch cannot shorten it, changeovers aside.
    """
    dials, path = annealer.dials[0], annealer.path
    if dials.path_length == 0 or uniform(dials) < 0.02:
        dials.path_length = _critical_path(machine, annealer)
    length, picked = dials.path_length, 0
    if length == 0:
        return dials.focus, dials.focus
    while picked + 1 < length and path[picked + 1] >= dials.focus:
        picked += 1
    latest = earliest = picked = min(length - 1, picked + below(dials, 2))
    while latest > 0 and _queued(annealer.kept, path[latest - 1], path[latest]):
        latest -= 1
    while earliest + 1 < length and _queued(annealer.kept, path[earliest], path[earliest + 1]):
        earliest += 1
    edge = latest if picked == earliest or (picked != latest and uniform(dials) < 0.5) else earliest
    if picked != edge and uniform(dials) < 0.5:
        inward = 1 if edge == latest else -1
        picked = edge + inward * distance(dials, earliest - latest)
    if uniform(dials) < 0.3:
        return path[edge], path[picked]
    return path[picked], path[edge]


@subroutine
def _queued(kept: Records, later: int, earlier: int) -> bool:
    return bool(earlier < later and kept[earlier].batch != kept[later].batch)


@inlined
def _critical_path(machine: Machine, annealer: Annealer) -> int:
    """List the movable causes of one part of the cost, picked by its price, latest first."""
    dials, played = annealer.dials[0], annealer.kept_played
    position, total = NOBODY, 0.0
    for index in range(dials.floor, dials.end):
        end, rate = played[index].end, 0.0
        if played[index + 1].price > played[index].price:
            rate = delay_rate(machine, index, end)
        if end == played[dials.end].makespan:
            rate += machine.terms[0].makespan_rate
        if played[index + 1].overstay > played[index].overstay:
            rate += machine.terms[0].overstay_rate
        total += rate
        if rate > 0 and uniform(dials) * total <= rate:
            position = index
    length = 0
    for _ in range(dials.end):  # A delayed supplier and its taker may each blame the other.
        if position < dials.floor:
            break
        if position < dials.horizon:
            annealer.path[length] = position
            length += 1
        run = played[position]
        taker = played[run.taker]
        if run.taker > position and run.start > run.cause_at and taker.start == taker.deadline:
            position = taker.rival if taker.cause == position else taker.cause
        else:
            position = run.cause
    machine.terms[0].steps += (dials.end - dials.floor) // 16
    return length


@inlined
def overtake(machine: Machine, annealer: Annealer, origin: int, target: int) -> tuple[int, int]:
    """Move a run past the target, with the runs between them that must stay on its side."""
    kept, dials = annealer.kept, annealer.dials[0]
    if kept[origin].batch == kept[target].batch:
        return UNCHANGED
    step = 1 if target > origin else -1
    dials.stamp += 1
    annealer.batch_stamps[kept[origin].batch] = dials.stamp
    annealer.positions[0], carried, slot = origin, 1, origin
    for position in range(origin + step, target + step, step):
        unit = _unit_at(machine, annealer, position)
        tied = annealer.batch_stamps[kept[position].batch] == dials.stamp
        tied |= unit != NOBODY and annealer.unit_stamps[unit] == dials.stamp
        if tied and position != target:
            annealer.batch_stamps[kept[position].batch] = dials.stamp
            if unit != NOBODY:
                annealer.unit_stamps[unit] = dials.stamp
            annealer.positions[carried] = position
            carried += 1
        else:
            machine.sequence[slot] = kept[position]
            slot += step
    for index in range(carried):
        machine.sequence[slot + index * step] = kept[annealer.positions[index]]
    return min(origin, target), max(origin, target) + 1
