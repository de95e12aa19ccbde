"""Which moves to follow from a state: `succ` and `reduce` of the reachability algorithm.

Each rule drops a move in favour of one that ranks before it by start time, then by index, so one
move always stays. The exact rules look at the state alone, and rest on the same exchange: any way
to finish that begins with the dropped move can begin with the favoured one instead, with as many
moves and none of them later. That is why they combine with each other and with `covers`.

The exchange needs a favoured run that is sure to be made later anyway, and that harms nothing by
being made now. The module `independence` has the conditions that depend on the plant. Those that
depend on the state are in `_independence_here`.
"""

from planner.exact.layout import EXACT, FIXED, FOREVER, NONE, STRICT, UNCONTESTED, Record
from planner.exact.lookahead.demand import force_runs
from planner.exact.zones.guards import find_start, is_enabled
from planner.exact.zones.storage import binds
from planner.exact.zones.working_time import end_of_work
from planner.runtime.compilation import inlined, subroutine


@subroutine
def list_candidates(net: Record, state: Record) -> None:
    force_runs(net, state)
    count = 0
    for index in range(net.move_count):
        move = net.moves[index]
        if is_enabled(net, state, move) and find_start(net, state, move):
            candidate = state.candidates[count]
            candidate.move, candidate.independence = index, _independence_here(net, state, move)
            for row in range(state.rows):
                candidate.start[row] = state.start[row]
            count += 1
    state.candidate_count = count
    state.effort += 2 * net.move_count + count * count
    for index in range(count):
        candidate = state.candidates[index]
        candidate.dropped = False
        for other in range(count):
            favoured = state.candidates[other]
            first = (favoured.start[0], other) < (candidate.start[0], index)
            if first and _displaces(net, state, favoured, candidate):
                candidate.dropped = True
                break


@inlined
def _independence_here(net: Record, state: Record, move: Record) -> int:
    """The orders must force another such run, and no downtime or receipt may lie in its way."""
    if move.order == NONE and (move.source == NONE or not state.sources[move.source].runs):
        return FIXED
    if move.independence != FIXED and move.first_need < move.end_need:
        end, last = end_of_work(net, move, state.start[0])
        if end >= FOREVER or last < FOREVER:
            return FIXED
    return FIXED if state.latest < FOREVER else int(move.independence)


@inlined
def _displaces(net: Record, state: Record, favoured: Record, candidate: Record) -> bool:
    move = net.moves[favoured.move]
    # Strict non-laziness. Not exact: it can pay to leave a unit idle for a more urgent run.
    if net.non_laziness == STRICT and favoured.start[0] < candidate.start[0]:
        return True
    # Strict sleep sets. Not exact: the favoured run may be one that is better never made.
    if net.sleep_sets == STRICT and _independent(net, move, net.moves[candidate.move]):
        return True
    # Normal sleep sets. Exact: nothing else wants the favoured run's units, so it can start first.
    if net.sleep_sets == EXACT and favoured.independence == UNCONTESTED:
        return _leads_by(state, favoured, candidate, 0)
    # Ordinary non-laziness. Exact: the favoured run is over before the other would start.
    if net.non_laziness == EXACT and favoured.independence != FIXED:
        return _leads_by(state, favoured, candidate, move.duration)
    return False


@inlined
def _leads_by(state: Record, favoured: Record, candidate: Record, lead: int) -> bool:
    """However far the open deadlines come to pull the two starts."""
    for row in range(state.rows):
        if binds(favoured.start[row]) and favoured.start[row] + lead > candidate.start[row]:
            return False
    return True


@inlined
def _independent(net: Record, move: Record, other: Record) -> bool:
    for index in range(move.first_take, move.first_give):
        for other_index in range(other.first_take, other.first_give):
            if net.arcs[index].slot == net.arcs[other_index].slot:
                return False
    return True
