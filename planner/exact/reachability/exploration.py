"""Cost-optimal reachability (Algorithm 1 of Subbiah et al.), one successor at a time."""

import math
from typing import Final

from planner.exact.layout import (
    END,
    FOREVER,
    HEAD_WORDS,
    LARGEST,
    MOST_COLUMNS,
    MOST_ROWS,
    MOST_SLOTS,
    NEVER,
    NONE,
    NOW,
    Array,
    Record,
    Store,
)
from planner.exact.lookahead.heads import must_be_taken
from planner.exact.lookahead.least_cost import least_cost
from planner.exact.lookahead.prices import cost_of_waiting, cost_without_lookahead, final_cost
from planner.exact.reachability.passed import (
    LEVELS,
    add_marking,
    add_passed,
    find_marking,
    is_covered,
)
from planner.exact.reachability.sweeps import add_to_sweeps, next_in_sweep
from planner.exact.reachability.waiting import pop, push
from planner.exact.reductions.candidates import list_candidates
from planner.exact.zones.choices import next_choices
from planner.exact.zones.guards import find_start
from planner.exact.zones.storage import load_zone, store_zone
from planner.exact.zones.successor import make_move
from planner.exact.zones.windows import enter_window
from planner.runtime.compilation import inlined, kernel, subroutine

WORDS_OF_A_NODE: Final = MOST_COLUMNS * (HEAD_WORDS + MOST_ROWS) + LEVELS + MOST_SLOTS
_MOST_VARIANTS: Final = 1000
_SHARE_OF_SWEEPS: Final = 0.75
_WEIGHT_OF_LOAD: Final = 0.1


@kernel
def explore(nets: Array, states: Array, store: Store, progresses: Array, effort: int) -> bool:
    """Go on until the effort is spent, a cheaper target is found or the store is full.

    Returns False once nothing is waiting. On the first call, the state is the initial one.
    """
    net, state, progress = nets[0], states[0], progresses[0]
    state.effort = 0
    if not progress.words:
        _admit(net, state, store, progress, progress.parent)
    while state.effort < effort and progress.found == NONE:
        lacks_words = progress.words + WORDS_OF_A_NODE > len(store.words)
        if lacks_words or progress.nodes >= len(store.nodes):
            progress.full = True
            break
        if progress.candidate < state.candidate_count:
            if _can_start(net, state, store, progress):
                move = state.candidates[progress.candidate].move
                make_move(net, state, net.moves[move])
                _admit(net, state, store, progress, move)
            _next_variant(state, progress)
        elif progress.waiting:
            _select(net, state, store, progress)
        else:
            return False
    return True


@subroutine
def _load(net: Record, state: Record, store: Store, node: Record) -> None:
    state.cost, state.depth = node.cost, node.depth
    for slot in range(net.slot_count):
        state.levels[slot] = store.words[node.marking + LEVELS + slot]
    load_zone(net, state, store.words, node.zone)


@inlined
def _select(net: Record, state: Record, store: Store, progress: Record) -> None:
    index = NONE
    if not net.deepest_first and progress.swept <= _SHARE_OF_SWEEPS * progress.explored:
        index = next_in_sweep(store.nodes, progress)
    is_swept = index != NONE
    if not is_swept:
        index = pop(store.waiting, progress)
    node = store.nodes[index]
    state.effort += 20
    if node.bound >= progress.cutoff and not net.deepest_first and not is_swept:
        progress.waiting = 0
    if node.closed or node.bound >= progress.cutoff:
        return
    progress.swept += is_swept
    node.closed = True
    progress.explored += 1
    progress.parent, progress.candidate, progress.window, progress.variants = index, 0, NEVER, 0
    _load(net, state, store, node)
    list_candidates(net, state)


@inlined
def _can_start(net: Record, state: Record, store: Store, progress: Record) -> bool:
    """Loads the parent, and finds the start of its present candidate."""
    candidate, parent = state.candidates[progress.candidate], store.nodes[progress.parent]
    state.asked, state.next_window = 0, FOREVER
    if candidate.dropped:
        return False
    move = net.moves[candidate.move]
    _load(net, state, store, parent)
    state.effort += 30 + net.slot_count + state.rows * state.columns
    gifts = move.first_tally - move.first_give + 1
    too_large = state.rows + gifts >= MOST_ROWS or state.columns + gifts >= MOST_COLUMNS
    if too_large or state.zone[END, 0] > LARGEST or progress.variants == _MOST_VARIANTS:
        bound = max(parent.bound, cost_of_waiting(net, state, progress.window - 1))
        progress.abandoned = min(progress.abandoned, bound)
        return False
    return find_start(net, state, move) and enter_window(net, state, progress, move)


@inlined
def _next_variant(state: Record, progress: Record) -> None:
    progress.variants += 1
    if not next_choices(state):
        progress.window = state.next_window
    if progress.window == FOREVER:
        progress.candidate, progress.window, progress.variants = progress.candidate + 1, NEVER, 0


@inlined
def _is_target(net: Record, state: Record) -> bool:
    for slot in range(net.slot_count - 1, -1, -1):
        if must_be_taken(net, state, slot) or state.levels[slot] < net.slots[slot].least:
            return False
    return bool(state.zone[END, 0] <= net.horizon)


@subroutine
def _admit(net: Record, state: Record, store: Store, progress: Record, move: int) -> None:
    """Make the state a node, unless it is covered or cannot beat the best cost known."""
    zone = progress.words
    end = store_zone(state, store.words, zone)
    load_zone(net, state, store.words, zone)
    cost = final_cost(net, state) if _is_target(net, state) else math.inf
    is_best, marking = cost < progress.cutoff, find_marking(net, state, store)
    if marking != NONE and not is_best and is_covered(net, state, store, marking, zone):
        return
    # Where stock has a price, a schedule that could end here may gain by going on.
    goes_on = cost == math.inf or net.has_gains or net.has_holding_costs
    bound = math.inf
    if goes_on and net.lookahead:
        bound = least_cost(net, state)
    elif goes_on:
        bound = cost_without_lookahead(net, state, state.zone[NOW, 0])
    if progress.parent != NONE:
        bound = max(bound, store.nodes[progress.parent].bound)
    if bound >= progress.cutoff and not is_best:
        return
    index, node = progress.nodes, store.nodes[progress.nodes]
    progress.nodes, progress.words = index + 1, end
    node.parent, node.move, node.depth, node.zone = progress.parent, move, state.depth, zone
    node.duration, node.cleaning = state.duration, state.cleaning
    node.cost, node.bound, node.closed = state.cost, bound, False
    if is_best:
        progress.found, progress.found_cost = index, cost
    if bound >= progress.cutoff:
        return
    node.marking = add_marking(net, state, store, progress) if marking == NONE else marking
    add_passed(store, index)
    if net.deepest_first:
        push(store.waiting, progress, index, -float(node.depth), bound)
    else:
        push(store.waiting, progress, index, bound, -float(node.depth))
        node.priority = bound + _WEIGHT_OF_LOAD * state.load_price
        add_to_sweeps(store.nodes, progress, index)
