"""The earliest time at which the guards of units and places let a mode start."""

from planner.heuristic.kernel.records import (
    FAMILY,
    FIRST_UNIT_CELL,
    FREE_AT,
    HOLDS,
    LAST_RUN,
    NOBODY,
    POOL,
    UNIT_CELLS,
    Machine,
    Record,
    Records,
    Wait,
)
from planner.heuristic.kernel.stores import inputs_ready, wait_for
from planner.model.quantities import FOREVER
from planner.runtime.compilation import inlined, subroutine


@inlined
def unit_cell(unit: int) -> int:
    return FIRST_UNIT_CELL + unit * UNIT_CELLS


@inlined
def choose(machine: Machine, position: int) -> tuple[int, int, Wait]:
    """The mode for an entry, its start, and what it waits for; NOBODY if none can start."""
    entry = machine.sequence[position]
    task = machine.tasks[entry.task]
    inputs = inputs_ready(machine, task)
    best, best_start, best_end, best_wait = NOBODY, FOREVER, FOREVER, inputs
    first, end = int(task.first_mode), int(task.end_mode)
    if inputs[0] >= FOREVER:
        end = first
    elif entry.mode >= 0 and not (task.follows and _lost_its_batch(machine, task, entry.mode)):
        first, end = entry.mode, entry.mode + 1
    for index in range(first, end):
        mode = machine.modes[index]
        if mode.unit == NOBODY:
            return index, inputs[0], inputs
        if mode.usable or position < machine.terms[0].pinned:
            wait = _units_ready(machine, position, task, mode, inputs)
            start = max(wait[0], entry.release - mode.duration)
            if len(machine.downtime):
                start = _clear_of_downtime(machine, task, mode, start)
            if start + mode.duration < best_end:
                best, best_start, best_end, best_wait = index, start, start + mode.duration, wait
    return best, best_start, best_wait


@inlined
def _lost_its_batch(machine: Machine, task: Record, mode: int) -> bool:
    holds = machine.cells[unit_cell(machine.modes[mode].unit) + HOLDS]
    lost = True
    for index in range(task.first_batch, task.first_use):
        lost &= machine.links[index].target != holds
    return lost


@inlined
def source_of(machine: Machine, position: int, task: Record, index: int, unit: int) -> int:
    """The unit to take a batch from: the run's own, else the one that has held it longest."""
    link, cells = machine.links[index], machine.cells
    if cells[unit_cell(unit) + HOLDS] == link.target:
        return unit
    if position < machine.terms[0].pinned:
        return int(machine.sources[position, index - task.first_batch])
    source, made = NOBODY, FOREVER
    for candidate in range(link.first_holder, link.end_holder):
        cell = unit_cell(machine.holders[candidate])
        if cells[cell + HOLDS] == link.target and cells[cell + FREE_AT] < made:
            source, made = machine.holders[candidate], cells[cell + FREE_AT]
    return source


@inlined
def _units_ready(machine: Machine, position: int, task: Record, mode: Record, wait: Wait) -> Wait:
    cells, own = machine.cells, unit_cell(mode.unit)
    continues = barred = False
    for index in range(task.first_batch, task.first_use):
        source = source_of(machine, position, task, index, mode.unit)
        if source == NOBODY:
            return wait_for(wait, FOREVER, NOBODY)
        continues |= source == mode.unit
        ready = cells[unit_cell(source) + FREE_AT] + machine.links[index].min_wait
        wait = wait_for(wait, ready, cells[unit_cell(source) + LAST_RUN])
    if not continues:
        barred = cells[own + HOLDS] != NOBODY
        wait = wait_for(wait, _cleaned_at(machine, mode.unit, task.family), cells[own + LAST_RUN])
    for index in range(task.first_use, task.end_use):
        link = machine.links[index]
        if link.kind != POOL:
            used = unit_cell(link.target)
            if cells[used + HOLDS] != NOBODY:
                barred |= not _empties(machine, position, task, mode, link)
            wait = wait_for(wait, cells[used + FREE_AT], cells[used + LAST_RUN])
    return wait_for(wait, FOREVER, NOBODY) if barred else wait


@inlined
def _empties(machine: Machine, position: int, task: Record, mode: Record, use: Record) -> bool:
    found = False
    for index in range(task.first_batch, task.first_use):
        found |= source_of(machine, position, task, index, mode.unit) == use.target
    return found


@inlined
def _cleaned_at(machine: Machine, index: int, family: int) -> int:
    unit, cell = machine.units[index], unit_cell(index)
    free: int = machine.cells[cell + FREE_AT]
    if unit.first_changeover == NOBODY or family == NOBODY:
        return free
    row = machine.cells[cell + FAMILY] * machine.terms[0].families
    duration: int = machine.changeovers[unit.first_changeover + row + family]
    if duration and unit.first_downtime < unit.end_downtime:
        free = _fit(machine.downtime, unit.first_downtime, unit.end_downtime, free, duration)
    return free + duration


@inlined
def _clear_of_downtime(machine: Machine, task: Record, mode: Record, start: int) -> int:
    tried = start - 1
    while tried < start:
        tried = start
        for index in range(task.first_use, task.end_use + 1):
            unit = machine.units[machine.links[index].target if index < task.end_use else mode.unit]
            first, end = unit.first_downtime, unit.end_downtime
            start = _fit(machine.downtime, first, end, start, mode.duration)
    return start


@subroutine
def _fit(downtime: Records, first: int, end: int, start: int, duration: int) -> int:
    low, high = int(first), int(end)
    while low < high:
        middle = (low + high) // 2
        if downtime[middle].end <= start:
            low = middle + 1
        else:
            high = middle
    while low < end and start + duration > downtime[low].start:
        start = downtime[low].end
        low += 1
    return start
