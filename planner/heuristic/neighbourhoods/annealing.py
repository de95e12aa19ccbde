"""Simulated annealing of a sequence."""

from math import exp, inf, log

from planner.automata.network import NONE
from planner.automata.packing.tables import Record, Records
from planner.heuristic.decoder.retiming import evaluate
from planner.heuristic.decoder.slack import find_slack
from planner.heuristic.decoder.state import Decoder
from planner.heuristic.neighbourhoods.batch_moves import (
    gather,
    shift_batches,
    slide_batch,
    trade_slots,
)
from planner.heuristic.neighbourhoods.random_numbers import below, uniform
from planner.heuristic.neighbourhoods.run_moves import (
    critical_overtaking,
    overtake,
    random_overtaking,
    reassign,
    shift_run,
    swap_units,
    toggle_option,
)
from planner.heuristic.neighbourhoods.search_state import Annealer
from planner.runtime.compilation import inlined, kernel, subroutine

SHIFT, EXCHANGE, SHIFT_BLOCK, TRADE, GATHER, SLIDE, SWAP_UNITS, SHIFT_RUN = range(8)
TOGGLE, REASSIGN, OVERTAKE, CRITICAL_REASSIGN, CRITICAL_OVERTAKE, MOVES = range(8, 14)
_SHORT_BLOCKS, _LONG_BLOCKS = 0.15, 0.8
_STEERING = 0.05
_STEPS_PER_MOVE = 8


@kernel
def anneal(decoder: Decoder, annealer: Annealer, steps: int) -> None:
    """Try moves for about `steps` steps. While the energy is infinite, adopt the sequence first."""
    parameters, context = annealer.parameters[0], decoder.context[0]
    until = context.steps + steps
    while parameters.energy == inf or context.steps < until:
        context.steps += _STEPS_PER_MOVE
        first, end = parameters.frozen, parameters.end
        if parameters.energy < inf:
            first, end = _propose(decoder, annealer, _pick(annealer.shares, parameters))
        if first < end:
            first = min(first, parameters.valid)
            while first > parameters.frozen and not annealer.resumable[first]:
                first -= 1
            context.touched = end
            limit = parameters.energy - parameters.temperature * log(uniform(parameters))
            energy = evaluate(decoder, first, parameters.end, limit)
            _steer(decoder, annealer, energy)
            if energy < inf:
                _accept(decoder, annealer, first, energy)
            else:
                _copy(decoder.sequence, annealer.current, first, context.touched)
                parameters.valid = first


@subroutine
def _pick(shares: Records, parameters: Record) -> int:
    left = uniform(parameters)
    for move in range(MOVES - 1):
        left -= shares[move]
        if left <= 0:
            return move
    return MOVES - 1


@inlined
def _propose(decoder: Decoder, annealer: Annealer, move: int) -> tuple[int, int]:
    parameters = annealer.parameters[0]
    # Sweeping backwards means that decoding never resumes from further back than the move itself.
    focus, first = parameters.focus - below(parameters, 8), parameters.frozen
    if not first <= focus < parameters.horizon:
        focus = first + (focus - first) % (parameters.horizon - first)
    parameters.focus = focus
    if move <= SHIFT_BLOCK:
        growth = _LONG_BLOCKS if move == SHIFT_BLOCK else _SHORT_BLOCKS
        return shift_batches(decoder, annealer, move == EXCHANGE, growth)
    if move == TRADE:
        return trade_slots(decoder, annealer)
    if move == GATHER:
        return gather(decoder, annealer)
    if move == SLIDE:
        return slide_batch(decoder, annealer)
    if move == SWAP_UNITS:
        return swap_units(decoder, annealer)
    if move == SHIFT_RUN:
        return shift_run(decoder, annealer)
    if move == TOGGLE:
        return toggle_option(decoder, annealer)
    if move >= CRITICAL_REASSIGN:
        origin, target = critical_overtaking(decoder, annealer)
    else:
        origin, target = random_overtaking(decoder, annealer)
    if move in (REASSIGN, CRITICAL_REASSIGN):
        return reassign(decoder, annealer, origin)
    return overtake(decoder, annealer, origin, target)


@inlined
def _steer(decoder: Decoder, annealer: Annealer, energy: float) -> None:
    """Warm up after a refusal, and cool down after taking a sequence that really costs more."""
    parameters, context = annealer.parameters[0], decoder.context[0]
    if energy == inf:
        parameters.temperature *= exp(_STEERING * parameters.acceptance)
    elif energy > parameters.energy:
        ends = decoder.placed[context.reached].ends - annealer.current_placed[parameters.end].ends
        if energy - parameters.energy - context.ends_rate * ends > 1e-3 * parameters.temperature:
            parameters.temperature *= exp(-_STEERING * (1 - parameters.acceptance))


@subroutine
def _copy(target: Records, source: Records, first: int, end: int) -> None:
    for index in range(first, end):
        target[index] = source[index]


@inlined
def _accept(decoder: Decoder, annealer: Annealer, first: int, energy: float) -> None:
    parameters, context, placed = annealer.parameters[0], decoder.context[0], decoder.placed
    parameters.energy, parameters.valid = energy, context.reached
    reach = end = parameters.end
    for position in range(end - 1, first - 1, -1):
        entry = decoder.sequence[position]
        entry.release, entry.waived = 0, False
        if position >= context.reached:
            # It never started. Moves still need a mode and a cause to look at.
            placed[position] = placed[context.reached]
            placed[position].mode = decoder.plant.tasks[entry.task].first_mode
            placed[position].cause = placed[position].rival = placed[position].taker = NONE
            placed[position].reach = position
        elif parameters.fix_modes:
            entry.mode = placed[position].mode
        reach = min(reach, placed[position].reach)
        settled = reach == position and position < context.reached
        annealer.resumable[position] = settled and not context.retimes
    if context.reached < end:
        placed[end] = placed[context.reached]
        placed[end].faults += end - context.reached
        parameters.valid = first
    _copy(annealer.current, decoder.sequence, first, end)
    _copy(annealer.current_placed, placed, first, end + 1)
    parameters.path_length, context.known_energy = 0, -inf
    # A delay is passed on predictably only while every run stays behind the same others.
    if not (placed[end].faults or context.fills_gaps or context.retimes):
        context.known_energy = energy
        find_slack(decoder, parameters.frozen, end)
    context.steps += (end - parameters.frozen) // 8
    merit = energy - context.ends_rate * placed[end].ends
    if merit < parameters.best_merit - 1e-12 * abs(merit):
        parameters.best_merit = merit
        _copy(annealer.best, decoder.sequence, 0, end)
        _copy(annealer.best_placed, placed, 0, end + 1)
        for position in range(end):
            for index in range(decoder.sources.shape[1]):
                annealer.best_sources[position, index] = decoder.sources[position, index]
