"""Cost-optimal reachability (Algorithm 1 of Subbiah et al.), one successor at a time."""

from typing import Final

from planner.exact.kernel.choices import next_choices
from planner.exact.kernel.guards import avoid_downtime, find_start
from planner.exact.kernel.heads import must_be_taken
from planner.exact.kernel.layout import (
    END,
    HEAD_WORDS,
    LARGEST,
    MOST_COLUMNS,
    MOST_ROWS,
    MOST_SLOTS,
    NONE,
    Array,
    Record,
    Store,
)
from planner.exact.kernel.moves import make_move
from planner.exact.kernel.outlook import cost_so_far, least_cost
from planner.exact.kernel.passed import LEVELS, add_marking, add_passed, find_marking, is_covered
from planner.exact.kernel.reductions import list_candidates
from planner.exact.kernel.sweeps import add_to_sweeps, next_in_sweep
from planner.exact.kernel.waiting import pop, push
from planner.exact.kernel.zones import load_zone, store_zone
from planner.runtime.compilation import inlined, kernel, subroutine

WORDS_OF_A_NODE: Final = MOST_COLUMNS * (HEAD_WORDS + MOST_ROWS) + LEVELS + MOST_SLOTS
_MOST_VARIANTS: Final = 1000
_SHARE_OF_SWEEPS: Final = 0.75
_WEIGHT_OF_STRAIN: Final = 0.1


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
        if progress.nodes >= len(store.nodes) or progress.words + WORDS_OF_A_NODE > len(
            store.words
        ):
            progress.full = True
            break
        if progress.candidate < state.candidate_count:
            _follow_candidate(net, state, store, progress)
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
    progress.parent, progress.candidate, progress.variants = index, 0, 0
    _load(net, state, store, node)
    list_candidates(net, state)


@inlined
def _follow_candidate(net: Record, state: Record, store: Store, progress: Record) -> None:
    candidate, parent = state.candidates[progress.candidate], store.nodes[progress.parent]
    if candidate.dropped:
        progress.candidate += 1
        return
    move = net.moves[candidate.move]
    _load(net, state, store, parent)
    state.effort += 30 + net.slot_count + state.rows * state.columns
    state.asked = 0
    gifts = move.end_give - move.first_give + 1
    too_large = state.rows + gifts >= MOST_ROWS or state.columns + gifts >= MOST_COLUMNS
    if too_large or state.zone[END, 0] > LARGEST or progress.variants == _MOST_VARIANTS:
        progress.abandoned = min(progress.abandoned, parent.bound)
    elif find_start(net, state, move) and avoid_downtime(net, state, move):
        make_move(net, state, move)
        _admit(net, state, store, progress, candidate.move)
    progress.variants += 1
    if not next_choices(state):
        progress.candidate, progress.variants = progress.candidate + 1, 0


@inlined
def _is_target(net: Record, state: Record) -> bool:
    slot = net.slot_count - 1
    while slot >= 0 and not must_be_taken(net, state, slot):
        slot -= 1
    return bool(slot < 0)


@subroutine
def _admit(net: Record, state: Record, store: Store, progress: Record, move: int) -> None:
    """Make the state a node, unless it is covered or cannot beat the best cost known."""
    zone = progress.words
    end = store_zone(state, store.words, zone)
    load_zone(net, state, store.words, zone)
    bound, is_target = cost_so_far(net, state), _is_target(net, state)
    if not is_target:
        if net.lookahead:
            bound = least_cost(net, state)
        if progress.parent != NONE:
            bound = max(bound, store.nodes[progress.parent].bound)
    if bound >= progress.cutoff:
        return
    marking = find_marking(net, state, store, progress)
    if marking != NONE and not is_target and is_covered(net, state, store, marking, zone):
        return
    index, node = progress.nodes, store.nodes[progress.nodes]
    progress.nodes, progress.words = index + 1, end
    node.parent, node.move, node.depth, node.zone = progress.parent, move, state.depth, zone
    node.cost, node.bound, node.closed = state.cost, bound, False
    if is_target:
        progress.found = index
        return
    node.marking = add_marking(net, state, store, progress) if marking == NONE else marking
    add_passed(store, index)
    if net.deepest_first:
        push(store.waiting, progress, index, -float(node.depth), bound)
    else:
        push(store.waiting, progress, index, bound, -float(node.depth))
        node.promise = bound + _WEIGHT_OF_STRAIN * state.strain
        add_to_sweeps(store.nodes, progress, index)
