"""Make a move at `state.start`: the successor of a symbolic state."""

from planner.exact.kernel.choices import choose
from planner.exact.kernel.layout import (
    END,
    FIRST_TOKEN,
    NEVER,
    NONE,
    NOW,
    ORDER,
    ORIGIN,
    Record,
)
from planner.exact.kernel.zones import binds
from planner.runtime.compilation import inlined, subroutine


@subroutine
def make_move(net: Record, state: Record, move: Record) -> None:
    """Leaves the tokens out of order and unlinked: the zone is to be stored next."""
    _pull_past_along(net, state)
    for row in range(state.rows + 1):
        state.zone[NOW, row] = state.start[row]
        state.zone[END, row] = max(state.zone[END, row], state.start[row] + move.duration)
    state.depth += 1
    state.cost += move.price
    for index in range(move.first_take, move.first_give):
        _take(state, net.arcs[index])
    _forget_the_past(net, state)
    for index in range(move.first_give, move.end_give):
        _give(net, state, net.arcs[index])
    if move.residue != NONE:
        state.levels[move.residue] = move.family
    if move.order != NONE and net.slots[move.order].open_rate + net.slots[move.order].late_rate:
        _add_token(state, move.order, 0, 0)
    _charge_orders(net, state)
    if state.zone[NOW, 0] > net.timeless_from:
        _turn_clock_back(state, net.timeless_from)


@inlined
def _turn_clock_back(state: Record, to: int) -> None:
    """So that a cycle of runs comes back to a zone it has seen. Far upper limits are lifted."""
    shift = state.zone[NOW, 0] - to
    for column in range(NOW, state.columns):
        state.zone[column, 0] -= shift
    for row in range(1, state.rows + 1):
        limit = state.zone[ORIGIN, row] + shift
        state.zone[ORIGIN, row] = limit if limit > -3 * to else NEVER


@inlined
def order_price(order: Record, completion: int) -> float:
    price: float = order.open_rate * completion + order.late_rate * max(0, completion - order.due)
    return price


@inlined
def _pull_past_along(net: Record, state: Record) -> None:
    """No open deadline may precede this start, so what led to those lots moves later with it.

    One more row gets the distances from the start itself: the row of any deadline it creates.
    """
    zone, start, own = state.zone, state.start, state.rows
    for column in range(state.columns):
        distance = -state.latest if column == ORIGIN else NEVER
        for row in range(1, own):
            distance = max(distance, zone[column, row])
        zone[column, own] = distance
        if binds(distance):
            for row in range(own):
                zone[column, row] = max(zone[column, row], start[row] + distance)
    start[own] = 0
    if net.immediate:
        start[own], zone[ORIGIN, own] = NEVER, -start[0]


@inlined
def _take(state: Record, arc: Record) -> None:
    column = state.first_token[arc.slot]
    while column != NONE:
        token = state.tokens[column]
        through = state.levels[arc.slot] if token.next == NONE else state.tokens[token.next].ahead
        gone = through <= arc.amount if token.row else token.ahead < arc.amount
        if gone:
            token.slot = NONE
        token.ahead = max(0, token.ahead - arc.amount)
        column = token.next
    state.levels[arc.slot] -= arc.amount


@inlined
def _forget_the_past(net: Record, state: Record) -> None:
    """No later move starts before this one, so it no longer matters how long a token has waited."""
    for column in range(FIRST_TOKEN, state.columns):
        token = state.tokens[column]
        if token.slot == NONE or net.slots[token.slot].kind == ORDER:
            continue
        pending = token.row != 0
        for row in range(state.rows + 1):
            pending |= state.zone[column, row] > state.start[row] and binds(state.zone[column, row])
            state.zone[column, row] = max(state.zone[column, row], state.start[row])
        if not pending:
            token.slot = NONE


@subroutine
def _give(net: Record, state: Record, arc: Record) -> None:
    slot, ahead = net.slots[arc.slot], state.levels[arc.slot]
    behind = _place_in_queue(net, state, arc)
    if behind != NONE:
        ahead = state.tokens[behind].ahead
    while behind != NONE:
        token = state.tokens[behind]
        token.ahead += arc.amount
        if token.ahead >= slot.ceiling:
            token.slot = NONE
        behind = token.next
    state.levels[arc.slot] = min(slot.ceiling, state.levels[arc.slot] + arc.amount)
    if slot.window != NONE:
        token = _add_token(state, arc.slot, ahead, arc.delay)
        token.row, token.shift = state.rows, arc.delay + slot.window
    elif arc.delay and ahead < slot.ceiling:
        _add_token(state, arc.slot, ahead, arc.delay)


@inlined
def _place_in_queue(net: Record, state: Record, arc: Record) -> int:
    """The token that the new lot goes in front of, or NONE for the back.

    Where the zone leaves open which lot is older, each place is tried. A wrong guess does no harm:
    if lots can be taken within their windows in any order, they can be taken oldest first.
    """
    window, count = net.slots[arc.slot].window, 0
    column = state.first_token[arc.slot]
    while column != NONE:
        token = state.tokens[column]
        if token.slot != NONE:
            older, newer = _compare_with_new_lot(state, column, arc.delay)
            if token.row:
                reach = max(state.start[token.row], state.start[0] + state.zone[ORIGIN, token.row])
                older = reach + arc.delay + window >= 0
                newer = newer and net.immediate != 0
            if count or not older:
                state.ranking[count] = column
                count += 1
                if newer:
                    return int(state.ranking[choose(state, count)])
        column = token.next
    state.ranking[count] = NONE
    return int(state.ranking[choose(state, count + 1)])


@inlined
def _compare_with_new_lot(state: Record, column: int, delay: int) -> tuple[bool, bool]:
    older = newer = True
    for row in range(state.rows + 1):
        entry, new = state.zone[column, row], state.start[row] + delay
        older &= entry <= new or not binds(entry)
        newer &= entry >= new or not binds(new)
    return older, newer


@subroutine
def _add_token(state: Record, slot: int, ahead: int, delay: int) -> Record:
    token = state.tokens[state.columns]
    token.slot, token.ahead, token.born, token.row = slot, ahead, state.depth, 0
    for row in range(state.rows + 1):
        state.zone[state.columns, row] = state.start[row] + delay
    state.columns += 1
    return token


@inlined
def _charge_orders(net: Record, state: Record) -> None:
    """A completed order keeps its column for as long as some deadline can still move it."""
    for column in range(FIRST_TOKEN, state.columns):
        token = state.tokens[column]
        if token.slot == NONE or net.slots[token.slot].kind != ORDER:
            continue
        settled = True
        for other in range(FIRST_TOKEN, state.columns):
            lot = state.tokens[other]
            settled &= not (lot.slot != NONE and lot.row and binds(state.zone[column, lot.row]))
        if settled:
            state.cost += order_price(net.slots[token.slot], state.zone[column, 0])
            token.slot = NONE
