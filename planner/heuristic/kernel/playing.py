"""Play a sequence on the automata."""

from math import inf

from planner.heuristic.kernel.firing import fire
from planner.heuristic.kernel.guards import choose
from planner.heuristic.kernel.outlook import foresee
from planner.heuristic.kernel.records import NOBODY, Machine, Record, Records
from planner.heuristic.kernel.stores import take_back
from planner.runtime.compilation import inlined, kernel


@inlined
def energy_of(terms: Record, sums: Record) -> float:
    """The cost, with what breaks ties and what punishes broken rules."""
    energy: float = sums.price + terms.makespan_rate * sums.makespan + terms.ends_rate * sums.ends
    penalty: float = terms.overstay_rate * sums.overstay + terms.fault_price * sums.faults
    return energy + penalty


@kernel
def play(machine: Machine, floor: int, end: int, limit: float) -> float:
    """Play the entries from `floor` to `end` and return the energy, or infinity above `limit`.

    An entry that cannot start waits while later ones go ahead. One that starts too late for an
    input delays that input's maker, and play resumes from there. No perishable lot may be open
    at `floor`. Entries that never start, or start too late for good, count as faults.
    """
    terms, played = machine.terms[0], machine.played
    take_back(machine.cells, machine.trail, played[floor].trail_top)
    position = candidate = frontier = floor
    delays, last_late, last_lateness, steps = 0, -1, 0, 0
    least, rise, weight = -inf, 0.0, 0.0
    while position < end and max(least, energy_of(terms, played[position])) <= limit:
        mode, start, wait = choose(machine, candidate)
        steps += 1
        if mode == NOBODY:
            candidate += 1
            if candidate < min(end, position + terms.lookahead) and not terms.strict:
                continue
            break
        if candidate > position:
            bring_forward(machine.sequence, candidate, position)
            terms.touched = max(terms.touched, candidate + 1)
        fire(machine, position, mode, start, wait)
        lateness = start - played[position].deadline
        if lateness > 0:
            # With no downtime to get past, a delay that did not help never will.
            futile = position == last_late and lateness >= last_lateness
            delays += terms.patience if futile and not len(machine.downtime) else 1
            last_late, last_lateness = position, lateness
            entry = machine.sequence[position]
            if delays >= terms.patience or played[position].supplier < floor:
                entry.waived = True
            if not entry.waived:
                position = candidate = _delay_suppliers(machine, position, floor)
                take_back(machine.cells, machine.trail, played[position].trail_top)
                continue
            if terms.strict:
                break
            played[position + 1].faults += 1
            played[position + 1].overstay += lateness
        position = candidate = position + 1
        if position > frontier:
            frontier, delays, last_late = position, 0, -1
            if position > terms.touched:
                least, rise, weight = foresee(machine, position - 1, rise, weight)
    terms.steps += steps
    terms.touched = max(terms.touched, min(end, frontier + 1))
    terms.reached = position
    energy: float = energy_of(terms, played[position]) + terms.fault_price * (end - position)
    return energy if max(least, energy) <= limit else inf


@inlined
def bring_forward(sequence: Records, origin: int, target: int) -> None:
    entry = sequence[origin]
    task, mode, batch = entry.task, entry.mode, entry.batch
    waived, release = entry.waived, entry.release
    for position in range(origin, target, -1):
        sequence[position] = sequence[position - 1]
    entry = sequence[target]
    entry.task, entry.mode, entry.batch = task, mode, batch
    entry.waived, entry.release = waived, release


@inlined
def _delay_suppliers(machine: Machine, position: int, floor: int) -> int:
    """Pass a delay up the chain of wait limits, and return the first position it moves."""
    run = machine.played[position]
    lateness = run.start - run.deadline
    while lateness > 0 and run.supplier >= floor:
        position = run.supplier
        run = machine.played[position]
        machine.sequence[position].release = run.end + lateness
        lateness += run.start - run.deadline
    return position
