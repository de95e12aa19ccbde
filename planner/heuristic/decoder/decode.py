"""Place a sequence, entry by entry."""

from math import inf

from planner.automata.packing.tables import Record, Records
from planner.heuristic.decoder.earliest_start import choose_mode
from planner.heuristic.decoder.placement import place
from planner.heuristic.decoder.slack import expected_energy
from planner.heuristic.decoder.state import (
    LIMIT_WAIVED,
    MARGIN_WAIVED,
    OVERFULL_ROOMS,
    Decoder,
    undo,
)
from planner.runtime.compilation import inlined, subroutine

_PATIENCE = 240
"""How often suppliers may be delayed with no progress."""
_DELAYS_WITHOUT_JUMPS = 12


@inlined
def energy_of(context: Record, sums: Record) -> float:
    """The cost, with what breaks ties and what punishes broken rules."""
    cost: float = sums.price + context.makespan_rate * sums.makespan + context.ends_rate * sums.ends
    penalty: float = context.overdue_rate * sums.overdue + context.fault_price * sums.faults
    return cost + penalty + float(sums.risk)


@subroutine
def decode(decoder: Decoder, frozen: int, end: int, limit: float) -> float:
    """Place the entries from `frozen` to `end` and return the energy, or infinity above `limit`.

    An entry that cannot start waits while later ones go ahead. One that starts too late for an
    input delays that input's maker, and decoding resumes from there: so a chain of wait limits
    lands whole, at the first time at which it fits. No perishable lot may be open at `frozen`.
    Entries that never start, or start too late for good, count as faults.
    """
    if decoder.general:
        return _decode(decoder, frozen, end, limit)
    return _decode_plain(decoder, frozen, end, limit)


@subroutine
def _decode_plain(given: Decoder, frozen: int, end: int, limit: float) -> float:
    # With `general` a constant, the compiler leaves out all that depends on it.
    decoder = Decoder(
        given.plant, given.context, given.handling, given.stranded, given.cells, given.trail,
        given.sequence, given.placed, given.sources, given.slack, given.timing, given.pins, False,
    )  # fmt: skip
    return _decode(decoder, frozen, end, limit)


@inlined
def _decode(decoder: Decoder, frozen: int, end: int, limit: float) -> float:
    context, placed = decoder.context[0], decoder.placed
    undo(decoder.cells, decoder.trail, placed[frozen].trail_top)
    position = candidate = frontier = frozen
    delays, last_late, last_lateness, steps = 0, -1, 0, 0
    expected, rise, weight = -inf, 0.0, 0.0
    while position < end and max(expected, energy_of(context, placed[position])) <= limit:
        steps += 1
        if not choose_mode(decoder, candidate, placed[position]):
            candidate += 1
            if candidate < min(end, position + context.lookahead) and not context.strict:
                continue
            break
        if candidate > position:
            move_entry(decoder.sequence, candidate, position)
            context.touched = max(context.touched, candidate + 1)
        place(decoder, position)
        lateness = placed[position].start - placed[position].deadline
        if lateness > 0:
            entry = decoder.sequence[position]
            if context.keeps_margins and not entry.waived:
                entry.waived = MARGIN_WAIVED
            else:
                futile = position == last_late and lateness >= last_lateness
                jumps = context.delays_can_jump or context.fills_gaps
                delays += 1 if jumps else _PATIENCE // (1 if futile else _DELAYS_WITHOUT_JUMPS)
                last_late, last_lateness = position, lateness
                if delays >= _PATIENCE or placed[position].supplier < frozen:
                    entry.waived = LIMIT_WAIVED
            if entry.waived != LIMIT_WAIVED:
                position = candidate = _delay_suppliers(decoder, position, frozen)
                undo(decoder.cells, decoder.trail, placed[position].trail_top)
                continue
            if context.strict:
                break
            placed[position + 1].faults += 1
            placed[position + 1].overdue += lateness
        position = candidate = position + 1
        if position > frontier:
            frontier, delays, last_late = position, 0, -1
            if position > context.touched and context.known_energy > -inf:
                expected, rise, weight = expected_energy(decoder, position - 1, rise, weight)
    if position == len(placed) - 1 and position > frozen:
        placed[position].faults += decoder.cells[OVERFULL_ROOMS]
    context.steps += steps
    context.touched = max(context.touched, min(end, frontier + 1))
    context.reached = position
    energy: float = energy_of(context, placed[position]) + context.fault_price * (end - position)
    return energy if max(expected, energy) <= limit else inf


@subroutine
def move_entry(sequence: Records, origin: int, target: int) -> None:
    spare, step = len(sequence) - 1, 1 if target > origin else -1
    sequence[spare] = sequence[origin]
    for position in range(origin, target, step):
        sequence[position] = sequence[position + step]
    sequence[target] = sequence[spare]


@inlined
def _delay_suppliers(decoder: Decoder, position: int, frozen: int) -> int:
    """Pass a delay up the chain of wait limits, and return the first position it moves."""
    run = decoder.placed[position]
    lateness = run.start - run.deadline
    while lateness > 0 and run.supplier >= frozen:
        position = run.supplier
        run = decoder.placed[position]
        decoder.sequence[position].release = run.end + lateness
        if decoder.plant.modes[run.mode].pausable:  # Its start may move by less than its end.
            break
        lateness += run.start - run.deadline
    return position
