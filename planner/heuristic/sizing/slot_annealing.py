"""Simulated annealing of a list of slots."""

from math import inf, log

from planner.automata.network import NONE
from planner.automata.packing.tables import Records
from planner.heuristic.decoder.state import Decoder
from planner.heuristic.neighbourhoods.random_numbers import below, uniform
from planner.heuristic.sizing.moves import BALANCE_OUT, MOVES, REMOVE, change
from planner.heuristic.sizing.playing import play
from planner.heuristic.sizing.pricing import final_level
from planner.heuristic.sizing.slots import SKIPPED, Slots
from planner.model.quantities import FOREVER
from planner.runtime.compilation import inlined, kernel, subroutine

_STEPS_PER_MOVE = 8


@kernel
def anneal_slots(decoder: Decoder, slots: Slots, steps: int) -> None:
    """Try moves for about `steps` steps. While the energy is infinite, adopt the list first."""
    state, context = slots.annealing[0], decoder.context[0]
    until, tidies = context.steps + steps, state.tidying > 0
    while state.energy == inf or (context.steps < until and tidies == (state.tidying > 0)):
        context.steps += _STEPS_PER_MOVE
        first = 0 if state.energy == inf else _propose(decoder, slots)
        if first == NONE:
            _restore(slots, state.focus, min(state.focus + 1, state.length))
            continue
        first = min(first, state.valid) if state.current_loop == state.current_length else 0
        while first and not slots.current[first].resumable:
            first -= 1
        state.valid = first
        energy = play(decoder, slots, first)
        if energy < state.energy - state.temperature * log(uniform(state)):
            state.energy = energy
            _accept(decoder, slots)
        elif state.energy == inf:
            return
        else:
            _restore(slots, state.valid, state.current_length)


@inlined
def _propose(decoder: Decoder, slots: Slots) -> int:
    state = slots.annealing[0]
    first = state.frozen
    if state.tidying:
        state.focus, move = (state.tidying - 1) // 2, BALANCE_OUT if state.tidying % 2 else REMOVE
        movable = first <= state.focus < state.length
        changed = change(decoder, slots, move, state.focus) if movable else NONE
        state.tidying -= 1
        return changed
    # Sweeping backwards means that play seldom resumes from further back than the move itself.
    state.focus = first + (state.focus - first - below(state, 4)) % (state.length + 1 - first)
    move, share = 0, uniform(state)
    while move < MOVES - 1 and slots.shares[move] < share:
        move += 1
    return change(decoder, slots, move, state.focus)


@subroutine
def _copy(target: Records, source: Records, first: int, end: int) -> None:
    for index in range(first, end):
        target[index] = source[index]


@inlined
def _restore(slots: Slots, first: int, end: int) -> None:
    state = slots.annealing[0]
    state.length, state.loop = state.current_length, state.current_loop
    _copy(slots.trial, slots.current, first, end)


@subroutine
def _accept(decoder: Decoder, slots: Slots) -> None:
    state, trial, context = slots.annealing[0], slots.trial, decoder.context[0]
    state.cost, state.violation = state.trial_cost, state.trial_violation
    if not state.violation and state.cost < state.best_cost - 1e-10 * abs(state.cost):
        state.best_cost, state.best_length = state.cost, state.played
        _copy(slots.best, trial, 0, state.played)
    last = max(decoder.placed[state.placed].makespan, state.horizon % FOREVER)
    for stock in range(len(slots.balances)):
        balance = slots.balances[stock]
        balance.surplus = final_level(decoder, slots, stock, last) - balance.wanted
    if state.loop == state.length:
        _settle(decoder, slots)
    _copy(slots.current, trial, state.valid, state.length + 1)
    reach = position = state.placed
    for index in range(state.length, -1, -1):
        while position > trial[index].position:
            position -= 1
            reach = min(reach, decoder.placed[position].reach)
        slots.current[index].resumable = reach == position
    state.current_length, state.current_loop, state.valid = state.length, state.loop, state.length
    context.steps += state.length // 4


@inlined
def _settle(decoder: Decoder, slots: Slots) -> None:
    """Let the caps say what play has found, and drop some of the slots that were skipped."""
    state, trial = slots.annealing[0], slots.trial
    kept = state.valid
    for index in range(state.valid, state.length):
        slot = trial[index]
        is_run = decoder.plant.modes[slot.mode].unit != NONE
        slot.cap = min(FOREVER if slot.uncapped else slot.cap, slot.trimmed)
        if slot.size != SKIPPED:
            slots.owners[slot.position], slot.overflows = kept, slot.overflowed
        elif not slot.cap or (is_run and uniform(state) <= state.forgetting):
            state.frozen -= kept < state.frozen
            continue
        trial[kept] = slot
        kept += 1
    trial[kept].position = trial[state.length].position
    state.length = state.loop = kept
