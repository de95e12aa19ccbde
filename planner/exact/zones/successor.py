"""Make a move at `state.start`: the successor of a symbolic state."""

from planner.exact.layout import END, FIRST_TOKEN, FOREVER, NEVER, NONE, NOW, ORDER, ORIGIN, Record
from planner.exact.lookahead.prices import order_price
from planner.exact.zones.choices import choose
from planner.exact.zones.guards import implied_changeover
from planner.exact.zones.storage import binds
from planner.runtime.compilation import inlined, subroutine


@subroutine
def make_move(net: Record, state: Record, move: Record) -> None:
    """Leaves the tokens out of order and unlinked: the zone is to be stored next."""
    _pull_past_along(net, state)
    for row in range(state.rows + 1):
        state.zone[NOW, row] = state.start[row]
        state.zone[END, row] = max(state.zone[END, row], state.start[row] + state.duration)
    state.depth += 1
    # Outputs are credited here up to the end of the run, and charged from time 0 by their tallies.
    state.cost += move.price + (move.holding_in - move.holding_out) * state.start[0]
    state.cost -= move.holding_out * state.duration
    for index in range(move.first_take, move.first_give):
        _take(state, net.arcs[index].slot, net.arcs[index].amount)
    if move.expires != NONE:
        _take(state, move.expires, _through(state, state.first_token[move.expires]))
    _forget_the_past(net, state)
    for index in range(move.first_give, move.first_tally):
        _give(net, state, net.arcs[index])
    for index in range(move.first_tally, move.first_room):
        state.levels[net.arcs[index].slot] += net.arcs[index].amount
    _note_cleaning(net, state, move)
    if move.order != NONE and net.slots[move.order].open_rate + net.slots[move.order].late_rate:
        _add_token(state, move.order, 0, 0)
    _charge_orders(net, state)
    if state.zone[NOW, 0] > net.timeless_from:
        _turn_clock_back(state, net.timeless_from)


@inlined
def _note_cleaning(net: Record, state: Record, move: Record) -> None:
    state.cleaning = implied_changeover(net, state, move)
    if state.cleaning != NONE:
        state.cost += net.modes[state.cleaning].price
    if move.residue != NONE:
        state.levels[move.residue] = move.family
    if move.wash_count != NONE:
        one_more = max(0, state.levels[move.wash_count]) + 1
        state.levels[move.wash_count] = one_more if move.new_count == FOREVER else move.new_count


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
def _through(state: Record, column: int) -> int:
    """How much lies in the token's slot up to the next token."""
    token = state.tokens[column]
    return int(state.levels[token.slot] if token.next == NONE else state.tokens[token.next].ahead)


@inlined
def _take(state: Record, slot: int, amount: int) -> None:
    column = state.first_token[slot]
    while column != NONE:
        token = state.tokens[column]
        gone = _through(state, column) <= amount if token.row else token.ahead < amount
        if gone:
            token.slot = NONE
        token.ahead = max(0, token.ahead - amount)
        column = token.next
    state.levels[slot] -= amount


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
    delay = arc.delay + arc.from_end * state.duration
    behind = _place_in_queue(net, state, arc.slot, delay)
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
        token = _add_token(state, arc.slot, ahead, delay)
        token.row, token.shift = state.rows, delay + slot.window
    elif delay and ahead < slot.ceiling:
        _add_token(state, arc.slot, ahead, delay)


@inlined
def _place_in_queue(net: Record, state: Record, slot: int, delay: int) -> int:
    """The token that the new lot goes in front of, or NONE for the back.

    Where the zone leaves open which lot is older, each place is tried. A wrong guess does no harm:
    if lots can be taken within their windows in any order, they can be taken oldest first.
    """
    window, count = net.slots[slot].window, 0
    column = state.first_token[slot]
    while column != NONE:
        token = state.tokens[column]
        if token.slot != NONE:
            older, newer = _compare_with_new_lot(state, column, delay)
            if token.row:
                reach = max(state.start[token.row], state.start[0] + state.zone[ORIGIN, token.row])
                older = reach + delay + window >= 0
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
