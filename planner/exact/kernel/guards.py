"""When a move can start: `state.start` gets its column, and `state.latest` its upper limit."""

from planner.exact.kernel.choices import choose
from planner.exact.kernel.layout import FOREVER, NEVER, NONE, NOW, ORIGIN, Record
from planner.exact.kernel.zones import binds
from planner.runtime.compilation import inlined, subroutine


@inlined
def has_inputs(net: Record, state: Record, move: Record) -> bool:
    for index in range(move.first_take, move.first_give):
        if state.levels[net.arcs[index].slot] < net.arcs[index].amount:
            return False
    return bool(move.after == NONE or state.levels[move.after] == 0)


@subroutine
def find_start(net: Record, state: Record, move: Record) -> bool:
    """All that holds the move up apart from downtime. False if it cannot be the next to start."""
    start = state.start
    for row in range(state.rows):
        start[row] = state.zone[NOW, row]
    start[0] = max(start[0], move.not_before)
    for index in range(move.first_take, move.first_give):
        arc = net.arcs[index]
        offset = -net.slots[arc.slot].lag
        if arc.slot == move.unit:
            offset += changeover(net, state, move)
        column = state.first_token[arc.slot]
        while column != NONE and state.tokens[column].ahead < arc.amount:
            for row in range(state.rows):
                start[row] = max(start[row], state.zone[column, row] + offset)
            column = state.tokens[column].next
    state.latest = FOREVER
    for index in range(move.first_give, move.end_give):
        state.latest = min(state.latest, _room_until(net, state, net.arcs[index]))
    return meets_deadlines(state)


@subroutine
def meets_deadlines(state: Record) -> bool:
    for row in range(1, state.rows):
        if state.start[row] > 0 or state.start[0] + state.zone[ORIGIN, row] > 0:
            return False
    return bool(state.start[0] <= state.latest)


@inlined
def changeover(net: Record, state: Record, move: Record) -> int:
    if move.changeovers == NONE:
        return 0
    duration: int = net.changeovers[move.changeovers + state.levels[move.residue]]
    return duration


@inlined
def _room_until(net: Record, state: Record, gift: Record) -> int:
    """A level counts all receipts, so there may be room until the last few of them arrive."""
    slot, until = net.slots[gift.slot], FOREVER
    excess, receipt = state.levels[gift.slot] - gift.room, slot.end_receipt
    while excess > 0 and receipt > slot.first_receipt:
        receipt -= 1
        excess -= net.arcs[receipt].amount
        until = net.arcs[receipt].delay - 1
    return NEVER if excess > 0 else until


@subroutine
def avoid_downtime(net: Record, state: Record, move: Record) -> bool:
    """Choose the gaps for the changeover and the run. False if they do not fit."""
    cleaning = changeover(net, state, move) if move.first_uptime < move.end_uptime else 0
    if cleaning and not _clean_in_gap(net, state, move, cleaning):
        return False
    if move.first_gap < move.end_gap:
        may_slip = False
        for row in range(1, state.rows):
            may_slip |= binds(state.start[row])
        for index in range(move.first_give, move.end_give):
            may_slip |= net.slots[net.arcs[index].slot].window != NONE and not net.immediate
        index = _choose_gap(net, state, move.first_gap, move.end_gap, state.start[0], 0, may_slip)
        if index == NONE:
            return False
        state.start[0] = max(state.start[0], net.gaps[index].first)
        state.latest = min(state.latest, net.gaps[index].last)
    return meets_deadlines(state)


@inlined
def _clean_in_gap(net: Record, state: Record, move: Record, duration: int) -> bool:
    zone, lag = state.zone, net.slots[move.unit].lag
    column = state.first_token[move.unit]
    if column == NONE:
        return True
    may_slip = False
    for row in range(1, state.rows):
        may_slip |= binds(zone[column, row])
    empty_at = zone[column, 0] - lag
    index = _choose_gap(
        net, state, move.first_uptime, move.end_uptime, empty_at, duration, may_slip
    )
    if index == NONE:
        return False
    gap = net.gaps[index]
    state.start[0] = max(state.start[0], gap.first + duration)
    for row in range(1, state.rows):
        zone[ORIGIN, row] = max(zone[ORIGIN, row], zone[column, row] - lag + duration - gap.last)
    return True


@subroutine
def _choose_gap(
    net: Record, state: Record, first: int, end: int, earliest: int, length: int, may_slip: bool
) -> int:
    """The first gap that fits is best, unless a deadline may yet pull the start out of it."""
    count = 0
    for index in range(first, end):
        gap = net.gaps[index]
        if gap.first > state.horizon or (count and not may_slip):
            break
        if max(earliest, gap.first) + length <= gap.last:
            state.ranking[count] = index
            count += 1
            if count == len(state.ranking):
                break
    chosen = choose(state, count)
    return int(state.ranking[chosen]) if chosen < count else NONE
