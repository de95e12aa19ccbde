"""Take a mode's start and finish edges, and price them."""

from planner.heuristic.kernel.guards import source_of, unit_cell
from planner.heuristic.kernel.records import (
    AMOUNT,
    FAMILY,
    FREE_AT,
    HEAD,
    HOLDS,
    LAST_RUN,
    LOT_CELLS,
    MAKER,
    MATERIAL,
    NOBODY,
    POOL,
    READY,
    ROOM,
    TRAIL_TOP,
    Machine,
    Record,
    Wait,
)
from planner.heuristic.kernel.stores import give, take_latest, write
from planner.model.quantities import FOREVER
from planner.runtime.compilation import inlined


@inlined
def fire(machine: Machine, position: int, chosen: int, start: int, wait: Wait) -> None:
    cells, trail = machine.cells, machine.trail
    task, mode = machine.tasks[machine.sequence[position].task], machine.modes[chosen]
    run, sums = machine.played[position], machine.played[position + 1]
    end = start + mode.duration
    run.start, run.end, run.mode = start, end, chosen
    run.cause_at, run.cause, run.rival_at, run.rival = wait
    run.deadline, run.supplier, run.reach, run.taker = FOREVER, NOBODY, position, NOBODY
    sums.overstay = run.overstay
    for index in range(task.first_take, task.first_give):
        link = machine.links[index]
        if link.kind == POOL:
            take_latest(cells, trail, link.target, link.amount, start)
        else:
            _take_oldest(machine, position, link)
    for index in range(task.first_give, task.first_batch):
        link = machine.links[index]
        ready = start if link.kind == ROOM else end + link.min_wait
        give(cells, trail, link.target, ready, link.amount, position)
    for index in range(task.first_batch, task.first_use):
        _take_batch(machine, position, task, index, mode.unit)
    sums.price = run.price
    if mode.unit == NOBODY:
        sums.price += task.open_rate * end + task.late_rate * max(0, end - task.due)
    else:
        _occupy(machine, position, task, mode.unit)
    sums.makespan = max(run.makespan, end)
    sums.ends = run.ends + (end - machine.terms[0].now)
    sums.faults = run.faults
    sums.trail_top = cells[TRAIL_TOP]


@inlined
def _take_oldest(machine: Machine, position: int, link: Record) -> None:
    cells, trail = machine.cells, machine.trail
    lot, missing = cells[link.target + HEAD], link.amount
    if link.kind == MATERIAL and cells[lot + AMOUNT] == missing and cells[lot + MAKER] >= 0:
        machine.played[cells[lot + MAKER]].taker = position
    while missing > 0:
        if link.window < FOREVER:
            _note_deadline(machine, position, cells[lot + READY] + link.window, cells[lot + MAKER])
        missing -= cells[lot + AMOUNT]
        if missing < 0:
            write(cells, trail, lot + AMOUNT, -missing)
            if link.lenient:
                write(cells, trail, lot + MAKER, NOBODY)
        else:
            lot += LOT_CELLS
    write(cells, trail, link.target + HEAD, lot)


@inlined
def _take_batch(machine: Machine, position: int, task: Record, index: int, unit: int) -> None:
    cells, trail, link = machine.cells, machine.trail, machine.links[index]
    source = source_of(machine, position, task, index, unit)
    machine.sources[position, index - task.first_batch] = source
    cell = unit_cell(source)
    maker = cells[cell + LAST_RUN]
    if maker >= 0:
        machine.played[maker].taker = position
    if link.window < FOREVER:
        _note_deadline(
            machine, position, cells[cell + FREE_AT] + link.min_wait + link.window, maker
        )
    write(cells, trail, cell + HOLDS, NOBODY)
    write(cells, trail, cell + FREE_AT, machine.played[position].start)
    write(cells, trail, cell + LAST_RUN, position)


@inlined
def _note_deadline(machine: Machine, position: int, deadline: int, maker: int) -> None:
    run = machine.played[position]
    if maker < machine.terms[0].pinned:
        machine.played[position + 1].overstay += max(0, run.start - deadline)
        return
    run.reach = min(run.reach, maker)
    if deadline < run.deadline:
        run.deadline, run.supplier = deadline, maker


@inlined
def _occupy(machine: Machine, position: int, task: Record, unit: int) -> None:
    cells, trail, cell = machine.cells, machine.trail, unit_cell(unit)
    end = machine.played[position].end
    write(cells, trail, cell + FREE_AT, end)
    write(cells, trail, cell + LAST_RUN, position)
    if task.family != NOBODY and cells[cell + FAMILY] != task.family:
        write(cells, trail, cell + FAMILY, task.family)
    if task.leaves != NOBODY:
        write(cells, trail, cell + HOLDS, task.leaves)
    for index in range(task.first_use, task.end_use):
        link = machine.links[index]
        if link.kind != POOL:
            write(cells, trail, unit_cell(link.target) + FREE_AT, end)
            write(cells, trail, unit_cell(link.target) + LAST_RUN, position)
