"""Simulated annealing of a sequence."""

from math import exp, inf, log

from planner.heuristic.kernel.batch_moves import gather, shift_batches, trade_slots
from planner.heuristic.kernel.chance import below, uniform
from planner.heuristic.kernel.outlook import survey
from planner.heuristic.kernel.playing import play
from planner.heuristic.kernel.records import NOBODY, Annealer, Machine, Record, Records
from planner.heuristic.kernel.run_moves import (
    critical_overtaking,
    overtake,
    random_overtaking,
    reassign,
    swap_units,
)
from planner.runtime.compilation import inlined, kernel, subroutine

SHIFT, EXCHANGE, TRADE, GATHER = range(4)
SWAP_UNITS, REASSIGN, OVERTAKE, CRITICAL_REASSIGN, CRITICAL_OVERTAKE = range(4, 9)
MOVES = 9
_STEERING = 0.05
_STEPS_PER_MOVE = 8


@kernel
def anneal(machine: Machine, annealer: Annealer, steps: int) -> None:
    """Try moves for about `steps` steps. With `dials.energy` infinite, adopt the sequence first."""
    dials, terms = annealer.dials[0], machine.terms[0]
    until = terms.steps + steps
    while dials.energy == inf or terms.steps < until:
        move = _pick(annealer.shares, dials)
        terms.steps += _STEPS_PER_MOVE
        first, end = dials.floor, dials.end
        if dials.energy < inf:
            first, end = _propose(machine, annealer, move)
        if first < end:
            floor = min(first, dials.valid)
            while floor > dials.floor and not annealer.resumable[floor]:
                floor -= 1
            terms.touched = end
            limit = dials.energy - dials.temperature * log(uniform(dials))
            energy = play(machine, floor, dials.end, limit)
            _steer(machine, annealer, energy)
            if energy < inf:
                _accept(machine, annealer, floor, energy)
            else:
                _copy(machine.sequence, annealer.kept, floor, terms.touched)
                dials.valid = floor


@subroutine
def _pick(shares: Records, dials: Record) -> int:
    left = uniform(dials)
    for move in range(MOVES - 1):
        left -= shares[move]
        if left <= 0:
            return move
    return MOVES - 1


@inlined
def _propose(machine: Machine, annealer: Annealer, move: int) -> tuple[int, int]:
    dials = annealer.dials[0]
    # Sweeping backwards means that play never resumes from further back than the move itself.
    dials.focus -= below(dials, 8)
    if not dials.floor <= dials.focus < dials.horizon:
        dials.focus = dials.floor + (dials.focus - dials.floor) % (dials.horizon - dials.floor)
    if move <= EXCHANGE:
        return shift_batches(machine, annealer, move == EXCHANGE)
    if move == TRADE:
        return trade_slots(machine, annealer)
    if move == GATHER:
        return gather(machine, annealer)
    if move == SWAP_UNITS:
        return swap_units(machine, annealer)
    if move >= CRITICAL_REASSIGN:
        origin, target = critical_overtaking(machine, annealer)
    else:
        origin, target = random_overtaking(machine, annealer)
    if move in (REASSIGN, CRITICAL_REASSIGN):
        return reassign(machine, annealer, origin)
    return overtake(machine, annealer, origin, target)


@inlined
def _steer(machine: Machine, annealer: Annealer, energy: float) -> None:
    """Warm up after a refusal, and cool down after taking a sequence that really costs more."""
    dials = annealer.dials[0]
    if energy == inf:
        dials.temperature *= exp(_STEERING * dials.acceptance)
    elif energy > dials.energy:
        ends = machine.played[machine.terms[0].reached].ends - annealer.kept_played[dials.end].ends
        if energy - dials.energy - machine.terms[0].ends_rate * ends > 1e-3 * dials.temperature:
            dials.temperature *= exp(-_STEERING * (1 - dials.acceptance))


@subroutine
def _copy(target: Records, source: Records, first: int, end: int) -> None:
    for index in range(first, end):
        target[index] = source[index]


@inlined
def _accept(machine: Machine, annealer: Annealer, floor: int, energy: float) -> None:
    dials, terms, played = annealer.dials[0], machine.terms[0], machine.played
    dials.energy, dials.valid = energy, terms.reached
    reach = dials.end
    for position in range(dials.end - 1, floor - 1, -1):
        entry = machine.sequence[position]
        entry.release, entry.waived = 0, False
        if position >= terms.reached:
            # It never started. Moves still need a mode and a cause to look at.
            played[position] = played[terms.reached]
            played[position].mode = machine.tasks[entry.task].first_mode
            played[position].cause = played[position].rival = played[position].taker = NOBODY
            played[position].reach = position
        elif dials.fix_modes:
            entry.mode = played[position].mode
        reach = min(reach, played[position].reach)
        annealer.resumable[position] = reach == position and position < terms.reached
    if terms.reached < dials.end:
        played[dials.end] = played[terms.reached]
        played[dials.end].faults += dials.end - terms.reached
        dials.valid = floor
    _copy(annealer.kept, machine.sequence, floor, dials.end)
    _copy(annealer.kept_played, played, floor, dials.end + 1)
    sums = played[dials.end]
    dials.path_length, terms.known_energy = 0, -inf if sums.faults else energy
    survey(machine, played, dials.floor, dials.end)
    terms.steps += (dials.end - dials.floor) // 8
    merit = energy - terms.ends_rate * sums.ends
    if merit < dials.best_merit - 1e-12 * abs(merit):
        dials.best_merit = merit
        _copy(annealer.best, machine.sequence, 0, dials.end)
        _copy(annealer.best_played, played, 0, dials.end + 1)
        for position in range(dials.end):
            for index in range(machine.sources.shape[1]):
                annealer.best_sources[position, index] = machine.sources[position, index]
