"""Keep the units of a pinned run free for it. Work that would be in its way waits its turn."""

from planner.automata.network import NONE
from planner.automata.packing.tables import Record
from planner.heuristic.decoder.state import (
    FAMILY,
    RUNS_SINCE_CLEANING,
    Decoder,
    unit_cell,
    write,
)
from planner.heuristic.decoder.working_time import unit_of
from planner.runtime.compilation import inlined, subroutine


@subroutine
def delays_a_pin(decoder: Decoder, position: int, mode: Record, end: int, cleaned: bool) -> bool:
    """Whether a run with this end keeps a pin from its start. Earlier pins go before later ones."""
    plant, context, entry = decoder.plant, decoder.context[0], decoder.sequence[position]
    if position < context.committed or mode.unit == NONE:
        return False
    timed = entry.pin > 0 and decoder.pins[entry.pin - 1].start != NONE
    for index in range(entry.pin - 1 if timed else len(decoder.pins)):
        pin = decoder.pins[index]
        if pin.start == NONE or decoder.cells[context.first_pin + index]:
            continue
        pinned, ready = plant.modes[pin.mode], end
        task, pinned_task = plant.tasks[entry.task], plant.tasks[pin.task]
        if pinned.unit == mode.unit and not _takes_batch(decoder, pinned_task, task.leaves):
            families = task.family, pinned_task.family
            ready += _cleaning_between(decoder, mode.unit, families, cleaned)
        if ready > pin.start and _share_a_unit(decoder, mode, pinned):
            return True
    return False


@subroutine
def keep_pin(decoder: Decoder, position: int) -> None:
    index, sums = decoder.sequence[position].pin - 1, decoder.placed[position + 1]
    write(decoder.cells, decoder.trail, decoder.context[0].first_pin + index, 1)
    lateness = decoder.placed[position].start - decoder.pins[index].start
    if decoder.pins[index].start != NONE and lateness > 0:
        sums.faults += 1
        sums.overdue += lateness


@inlined
def _cleaning_between(
    decoder: Decoder, index: int, families: tuple[int, int], cleaned: bool
) -> int:
    """Its time, between a run that is about to be placed and the pinned one."""
    plant, cell = decoder.plant, unit_cell(index)
    unit, (before, after) = plant.units[index], families
    if unit.first_changeover == NONE or after == NONE:
        return 0
    runs = (0 if cleaned else decoder.cells[cell + RUNS_SINCE_CLEANING]) + (before != NONE)
    before = decoder.cells[cell + FAMILY] if before == NONE else before
    changeover = plant.changeovers[unit.first_changeover + before * plant.families + after]
    if changeover != NONE and plant.modes[changeover].duration:
        return int(plant.modes[changeover].duration)
    wash_is_due = unit.wash != NONE and runs >= unit.wash_every
    return int(plant.modes[unit.wash].duration) if wash_is_due else 0


@inlined
def _takes_batch(decoder: Decoder, task: Record, stock: int) -> bool:
    takes = False
    for index in range(task.first_batch, task.end_batch):
        takes |= decoder.plant.arcs[index].resource == stock
    return takes


@inlined
def _share_a_unit(decoder: Decoder, one: Record, other: Record) -> bool:
    for use in range(one.first_use - 1, one.end_use):
        for other_use in range(other.first_use - 1, other.end_use):
            if unit_of(decoder.plant, one, use)[0] == unit_of(decoder.plant, other, other_use)[0]:
                return True
    return False
