"""How soon each move can start, and each slot be filled or taken from, if nothing competes."""

from planner.exact.layout import END, FIRST_TOKEN, FOREVER, NONE, NOW, ORIGIN, UNIT, Record
from planner.exact.lookahead.demand import runs_for
from planner.exact.zones.guards import changeover_time
from planner.exact.zones.working_time import soonest_work
from planner.runtime.compilation import inlined, subroutine


@inlined
def ready_at(net: Record, state: Record, slot: int, amount: int, cleaning: int) -> int:
    arrival: int = state.slots[slot].arrival
    if state.levels[slot] < amount:
        return arrival
    ready: int = state.zone[NOW, 0]
    column = state.first_token[slot]
    while column != NONE and state.tokens[column].ahead < amount:
        ready = max(ready, state.zone[column, 0] - net.slots[slot].lag + cleaning)
        column = state.tokens[column].next
    return ready if net.slots[slot].kind == UNIT else min(ready, arrival)


@subroutine
def find_heads(net: Record, state: Record) -> None:
    now = state.zone[NOW, 0]
    state.effort += 5 * net.move_count + net.slot_count
    for slot in range(net.slot_count):
        at_once = net.slots[slot].recycled or net.slots[slot].kind == UNIT
        estimate = state.slots[slot]
        estimate.arrival = now if at_once else FOREVER
        estimate.touched = estimate.taken = FOREVER
    for column in range(FIRST_TOKEN, state.columns):
        holder = net.slots[state.tokens[column].slot].holder
        if holder != NONE:
            state.slots[holder].arrival = state.zone[column, 0]
    for index in range(net.move_count):
        move = net.moves[index]
        head = max(now, move.not_before)
        for position in range(move.first_take, move.first_give):
            arc, cleaning = net.arcs[position], 0
            if arc.slot == move.unit:
                cleaning = min(changeover_time(net, state, move), net.slots[arc.slot].shortest_run)
            head = max(head, ready_at(net, state, arc.slot, arc.amount, cleaning))
            if head >= FOREVER:
                break
        if head >= FOREVER:
            continue
        if move.order != NONE:
            head = max(head, _order_ready(net, state, move))
        end = head + move.duration
        if move.first_need < move.end_need:
            head, end = soonest_work(net, move, head)
        if head < FOREVER and head <= move.not_after and end <= net.horizon:
            _note_head(net, state, move, head, end)


@inlined
def _note_head(net: Record, state: Record, move: Record, head: int, end: int) -> None:
    if move.source != NONE:
        state.sources[move.source].head = min(state.sources[move.source].head, head)
    for index in range(move.first_take, move.first_give):
        estimate = state.slots[net.arcs[index].slot]
        estimate.touched = min(estimate.touched, head)
        estimate.taken = min(estimate.taken, end)
    for index in range(move.first_give, move.first_tally):
        gift = net.arcs[index]
        if net.slots[gift.slot].kind != UNIT:
            arrival = (end if gift.from_end else head) + gift.delay
            state.slots[gift.slot].arrival = min(state.slots[gift.slot].arrival, arrival)


@inlined
def _order_ready(net: Record, state: Record, move: Record) -> int:
    """When enough can have been made for this order and for those that go before it."""
    if move.first_give - move.first_take < 2:
        return 0
    product = net.arcs[move.first_take + 1]
    amount, before = product.amount, move.after
    if before != NONE and state.levels[before]:
        amount += state.slots[before].wanted
    state.slots[move.order].wanted = amount
    slot, ready = net.slots[product.slot], ready_at(net, state, product.slot, amount, 0)
    if slot.source == NONE or state.levels[product.slot] >= amount:
        return ready
    source = net.sources[slot.source]
    rounds = -(-runs_for(state, product.slot, amount, slot.per_run) // source.units)
    return int(
        max(ready, state.sources[slot.source].head + rounds * source.duration + slot.min_wait)
    )


@inlined
def pull_deadlines(net: Record, state: Record) -> bool:
    """A lot's deadline is not before the first start that can take it. True if a time moves."""
    zone, moved = state.zone, False
    for lot in range(FIRST_TOKEN, state.columns):
        token = state.tokens[lot]
        touched = state.slots[token.slot].touched
        must_go = token.row and net.slots[token.slot].must_empty and _is_due(net, state, lot)
        if must_go and touched < FOREVER:
            if touched + zone[ORIGIN, token.row] > 0:
                zone[END, 0] = FOREVER
            for column in range(NOW, state.columns):
                moved |= touched + zone[column, token.row] > zone[column, 0]
                zone[column, 0] = max(zone[column, 0], touched + zone[column, token.row])
    return moved


@inlined
def _is_due(net: Record, state: Record, column: int) -> bool:
    """Whether the lot is there by the end."""
    return bool(
        state.zone[column, 0] <= state.zone[END, 0] + net.slots[state.tokens[column].slot].min_wait
    )


@inlined
def must_be_taken(net: Record, state: Record, slot: int) -> bool:
    """Whether the slot keeps the state from being a target. A receipt after the end does not."""
    if not (net.slots[slot].must_empty and state.levels[slot]):
        return False
    column = state.first_token[slot]
    if column == NONE:
        return True
    while column != NONE and not _is_due(net, state, column):
        column = state.tokens[column].next
    return bool(column != NONE)
