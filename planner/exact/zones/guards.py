"""When a move can start: `state.start` gets its column, and `state.latest` its upper limit."""

from planner.exact.layout import FOREVER, NEVER, NONE, NOW, ORIGIN, Record
from planner.runtime.compilation import inlined, subroutine


@inlined
def is_enabled(net: Record, state: Record, move: Record) -> bool:
    """By the marking alone."""
    for index in range(move.first_take, move.first_give):
        if state.levels[net.arcs[index].slot] < net.arcs[index].amount:
            return False
    if move.expires != NONE:
        return bool(state.levels[move.expires])
    return bool(move.after == NONE or state.levels[move.after] == 0) and _is_clean(net, state, move)


@inlined
def _is_clean(net: Record, state: Record, move: Record) -> bool:
    count = state.levels[max(0, move.wash_count)]
    if move.wash_count != NONE and not move.least_count <= count <= move.most_count:
        return False
    if move.cleaning != NONE:
        return bool(_changeover(net, state, move) == move.cleaning)
    return bool(changeover_time(net, state, move) <= move.longest_changeover)


@inlined
def _changeover(net: Record, state: Record, move: Record) -> int:
    return int(net.changeovers[move.changeovers + state.levels[move.residue] * net.families])


@inlined
def implied_changeover(net: Record, state: Record, move: Record) -> int:
    """The mode of the changeover that is part of the move, or NONE."""
    is_implied = move.changeovers != NONE and move.cleaning == NONE
    return _changeover(net, state, move) if is_implied else NONE


@inlined
def changeover_time(net: Record, state: Record, move: Record) -> int:
    mode = implied_changeover(net, state, move)
    return 0 if mode == NONE else int(net.modes[mode].duration)


@subroutine
def find_start(net: Record, state: Record, move: Record) -> bool:
    """All that holds the move up apart from calendars. False if it cannot be the next to start."""
    for row in range(state.rows):
        state.start[row] = state.zone[NOW, row]
    state.start[0] = max(state.start[0], move.not_before)
    for index in range(move.first_take, move.first_give):
        arc = net.arcs[index]
        offset = -net.slots[arc.slot].lag
        if arc.slot == move.unit:
            offset += changeover_time(net, state, move)
        wait_for(state, arc.slot, arc.amount, offset)
    state.latest = move.not_after
    for index in range(move.first_room, move.first_need):
        room = net.rooms[net.arcs[index].slot]
        state.latest = min(state.latest, _room_until(net, state, move, room))
    return bool(state.start[0] <= latest_start(state))


@inlined
def wait_for(state: Record, slot: int, amount: int, offset: int) -> None:
    column = state.first_token[slot]
    while column != NONE and state.tokens[column].ahead < amount:
        for row in range(state.rows):
            state.start[row] = max(state.start[row], state.zone[column, row] + offset)
        column = state.tokens[column].next


@inlined
def latest_start(state: Record) -> int:
    """Within its own limit, and before every open deadline."""
    latest: int = state.latest
    for row in range(1, state.rows):
        latest = min(latest, NEVER if state.start[row] > 0 else -state.zone[ORIGIN, row])
    return latest


@inlined
def _room_until(net: Record, state: Record, move: Record, room: Record) -> int:
    """Receipts arrive whether or not there is room, so there may be some only until one does."""
    time = NEVER
    while time < FOREVER:
        used, next_receipt = 0, FOREVER
        for part in range(room.first_part, room.end_part):
            tally = net.arcs[part].slot
            amount = state.levels[tally]
            for index in range(move.first_tally, move.first_room):
                amount += net.arcs[index].amount * (net.arcs[index].slot == tally)
            for index in range(net.slots[tally].first_receipt, net.slots[tally].end_receipt):
                if net.arcs[index].delay <= time:
                    amount += net.arcs[index].amount
                else:
                    next_receipt = min(next_receipt, net.arcs[index].delay)
            used += amount if room.tank == 1 else -(-amount // room.tank)
        if used > room.capacity:
            return int(time - 1 + net.closed_limits)
        time = next_receipt
    return FOREVER
