"""What a unit holds, how it must be cleaned, and when work fits on it."""

from planner.automata.network import NONE
from planner.automata.packing.tables import MOVED_BATCH, Record
from planner.heuristic.decoder.gaps import add_gap, fill_gap, first_fit
from planner.heuristic.decoder.lots import scaled
from planner.heuristic.decoder.pools import first_share, take_share
from planner.heuristic.decoder.state import (
    FAMILY,
    FREE_AT,
    HELD_AMOUNT,
    HOLDS,
    LAST_RUN,
    RUNS_SINCE_CLEANING,
    Decoder,
    Wait,
    size_at,
    unit_cell,
    wait_for,
    write,
)
from planner.heuristic.decoder.working_time import earliest_span, unit_of
from planner.model.quantities import FOREVER
from planner.runtime.compilation import inlined, subroutine


@inlined
def holds(decoder: Decoder, unit: int, arc: Record, size: int) -> bool:
    cell = unit_cell(unit)
    if decoder.cells[cell + HOLDS] != arc.resource:
        return False
    return bool(decoder.cells[cell + HELD_AMOUNT] == scaled(arc.amount, size))


@inlined
def source_of(decoder: Decoder, position: int, mode: Record, batch: int) -> int:
    """The unit to take a batch from: the run's own, else the one that has held it longest."""
    plant, entry = decoder.plant, decoder.sequence[position]
    arc = plant.arcs[plant.tasks[entry.task].first_batch + batch]
    if position < decoder.context[0].committed:
        return int(decoder.sources[position, batch])
    if holds(decoder, mode.unit, arc, size_at(decoder, position)):
        return int(mode.unit)
    source, made = NONE, FOREVER
    for index in range(mode.first_source, mode.end_source if arc.kind == MOVED_BATCH else 0):
        unit = plant.sources[index]
        if (
            holds(decoder, unit, arc, size_at(decoder, position))
            and decoder.cells[unit_cell(unit) + FREE_AT] < made
        ):
            source, made = unit, decoder.cells[unit_cell(unit) + FREE_AT]
    return source


@inlined
def cleanings_before(decoder: Decoder, index: int, family: int, washes: bool) -> tuple[int, int]:
    """The changeover into a family, and the cleaning that takes time: that one, a wash, or NONE."""
    plant, cell = decoder.plant, unit_cell(index)
    unit = plant.units[index]
    if unit.first_changeover == NONE or family == NONE:
        return NONE, NONE
    row = unit.first_changeover + decoder.cells[cell + FAMILY] * plant.families
    changeover = int(plant.changeovers[row + family])
    if changeover != NONE and 0 < plant.modes[changeover].duration < FOREVER:
        return changeover, changeover
    if not decoder.general:
        return changeover, NONE
    most_runs = 1 if washes else unit.wash_every
    wash_is_due = unit.wash != NONE and decoder.cells[cell + RUNS_SINCE_CLEANING] >= most_runs
    return changeover, int(unit.wash) if wash_is_due else NONE


@subroutine
def fit_on_units(
    decoder: Decoder, mode: Record, wait: Wait, duration: int, in_gaps: bool
) -> tuple[Wait, int]:
    """The first start that its calendars, units and pools all allow, and its end."""
    plant, cells = decoder.plant, decoder.cells
    uses, use, agreed = mode.end_use - mode.first_use + 1, mode.first_use - 1, 0
    end = NONE
    while agreed < uses:
        if end == NONE:
            start, end = wait[0], wait[0] + duration
            if len(plant.steps):
                start, end = earliest_span(plant, mode, start, duration)
            if end >= FOREVER:
                return wait_for(wait, FOREVER, NONE), FOREVER
            if start > wait[0]:
                wait, agreed = (start, wait[1], wait[2], wait[3]), 0
        index, share = unit_of(plant, mode, use)
        cell, unit = unit_cell(index), plant.units[index]
        if unit.pooled:
            free_at, opener = first_share(cells, plant.steps, unit, cell, share, (wait[0], end))
        elif in_gaps:
            free_at, opener = first_fit(cells, cell, wait[0], duration)
        else:
            free_at, opener = cells[cell + FREE_AT], cells[cell + LAST_RUN]
        agreed += 1
        if free_at > wait[0]:
            end, agreed = NONE, 0 if len(plant.steps) else 1
            wait = wait_for(wait, free_at, opener)
        elif not unit.pooled:
            wait = wait_for(wait, free_at, opener)
        use = use + 1 if use + 1 < mode.end_use else mode.first_use - 1
    return wait, wait[0] + duration if end == NONE else end


@inlined
def occupy_unit(decoder: Decoder, position: int, index: int, start: int, end: int) -> None:
    cells, trail, cell, context = decoder.cells, decoder.trail, unit_cell(index), decoder.context[0]
    if context.fills_gaps and start != cells[cell + FREE_AT]:
        if start < cells[cell + FREE_AT]:
            fill_gap(cells, trail, cell, start, end, position)
            return
        # A run in a gap would change the cleanings, and committed runs go before all new work.
        if decoder.plant.units[index].first_changeover == NONE and position >= context.committed:
            add_gap(cells, trail, cell, start)
    write(cells, trail, cell + FREE_AT, end)
    write(cells, trail, cell + LAST_RUN, position)


@subroutine
def occupy_all(decoder: Decoder, position: int, mode: Record, start: int, end: int) -> None:
    for use in range(mode.first_use - 1, mode.end_use):
        index, share = unit_of(decoder.plant, mode, use)
        if not decoder.plant.units[index].pooled:
            occupy_unit(decoder, position, index, start, end)
            continue
        pool = unit_cell(index)
        take_share(decoder.cells, decoder.trail, pool, share, (start, end), position)
        if index == mode.unit and position < decoder.context[0].committed:
            write(decoder.cells, decoder.trail, pool + FREE_AT, start)
