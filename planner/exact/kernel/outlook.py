"""A lower bound on the cost of finishing from a state: `planner.bounds`, for every node."""

import math

from planner.compiled import inlined, subroutine
from planner.exact.kernel.layout import (
    END,
    FIRST_TOKEN,
    FOREVER,
    NONE,
    NOW,
    ORDER,
    UNIT,
    Record,
)
from planner.exact.kernel.moves import order_price


@subroutine
def cost_so_far(net: Record, state: Record) -> float:
    cost: float = state.cost + net.makespan_rate * state.zone[END, 0]
    for column in range(FIRST_TOKEN, state.columns):
        slot = net.slots[state.tokens[column].slot]
        if slot.kind == ORDER:
            cost += order_price(slot, state.zone[column, 0])
    return cost


@subroutine
def cost_to_come(net: Record, state: Record) -> float:
    """Infinite if the state is a dead end."""
    cost = force_runs(net, state)
    _find_heads(net, state)
    end = _time_to_empty(net, state)
    if end >= FOREVER:
        return math.inf
    last_order = state.zone[NOW, 0]
    for index in range(net.group_count):
        last_order = max(last_order, _group_end(net, state, net.groups[index]))
    last_order = -(-last_order // net.grain) * net.grain
    being_last = math.inf
    for index in range(net.move_count - 1, -1, -1):
        order = net.moves[index].order
        if order == NONE:
            break
        if state.levels[order]:
            price = order_price(net.slots[order], state.slots[order].taken)
            cost += price
            being_last = min(being_last, order_price(net.slots[order], last_order) - price)
    if 0 < being_last < math.inf:
        cost += being_last
    return float(cost + net.makespan_rate * (max(end, last_order) - state.zone[END, 0]))


@inlined
def must_be_taken(net: Record, state: Record, slot: int) -> bool:
    """Whether the slot keeps the state from being a target. A receipt after the end does not."""
    if not (net.slots[slot].must_empty and state.levels[slot]):
        return False
    column, ready_at_end = state.first_token[slot], state.zone[END, 0] + net.slots[slot].min_wait
    if column == NONE:
        return True
    while column != NONE and state.zone[column, 0] > ready_at_end:
        column = state.tokens[column].next
    return bool(column != NONE)


@inlined
def _runs_for(state: Record, slot: int, amount: int, per_run: int) -> int:
    return int(max(0, -((state.levels[slot] - amount) // per_run)))


@subroutine
def force_runs(net: Record, state: Record) -> float:
    """Find how often each source must still run, and its tail. Returns the price of that."""
    for slot in range(net.slot_count):
        state.slots[slot].wanted, state.slots[slot].after = 0, FOREVER
    for index in range(net.move_count - 1, -1, -1):
        move = net.moves[index]
        if move.order == NONE:
            break
        _want(net, state, move.first_take, move.first_give, state.levels[move.order], 0)
    price = 0.0
    for index in range(net.source_count - 1, -1, -1):
        source, outlook = net.sources[index], state.sources[index]
        outlook.runs, outlook.tail, outlook.head = 0, 0, FOREVER
        for position in range(source.first_give, source.end_give):
            gift = net.arcs[position]
            runs = _runs_for(state, gift.slot, state.slots[gift.slot].wanted, gift.amount)
            tail = net.slots[gift.slot].min_wait + state.slots[gift.slot].after
            if runs and (runs, tail) > (outlook.runs, outlook.tail):
                outlook.runs, outlook.tail = runs, tail
        price += outlook.runs * source.price
        after = source.duration + outlook.tail
        _want(net, state, source.first_take, source.first_give, outlook.runs, after)
    return price


@inlined
def _want(net: Record, state: Record, first: int, end: int, runs: int, after: int) -> None:
    for index in range(first, end if runs else first):
        outlook = state.slots[net.arcs[index].slot]
        outlook.wanted += runs * net.arcs[index].amount
        outlook.after = min(outlook.after, after)


@inlined
def _ready(net: Record, state: Record, slot: int, amount: int) -> int:
    arrival: int = state.slots[slot].arrival
    if state.levels[slot] < amount:
        return arrival
    ready: int = state.zone[NOW, 0]
    column = state.first_token[slot]
    while column != NONE and state.tokens[column].ahead < amount:
        ready = max(ready, state.zone[column, 0] - net.slots[slot].lag)
        column = state.tokens[column].next
    return ready if net.slots[slot].kind == UNIT else min(ready, arrival)


@subroutine
def _find_heads(net: Record, state: Record) -> None:
    now = state.zone[NOW, 0]
    for slot in range(net.slot_count):
        at_once = net.slots[slot].recycled or net.slots[slot].kind == UNIT
        state.slots[slot].arrival, state.slots[slot].taken = now if at_once else FOREVER, FOREVER
    for column in range(FIRST_TOKEN, state.columns):
        holder = net.slots[state.tokens[column].slot].holder
        if holder != NONE:
            state.slots[holder].arrival = state.zone[column, 0]
    for index in range(net.move_count):
        move = net.moves[index]
        head = max(now, move.not_before)
        for position in range(move.first_take, move.first_give):
            head = max(head, _ready(net, state, net.arcs[position].slot, net.arcs[position].amount))
            if head >= FOREVER:
                break
        head = _past_downtime(net, move, head)
        if head < FOREVER:
            _note_head(net, state, move, head)


@inlined
def _past_downtime(net: Record, move: Record, head: int) -> int:
    for index in range(move.first_gap, move.end_gap):
        if head <= net.gaps[index].last:
            return int(max(head, net.gaps[index].first))
    return FOREVER if move.first_gap < move.end_gap else head


@inlined
def _note_head(net: Record, state: Record, move: Record, head: int) -> None:
    if move.order != NONE:
        head = max(head, _order_ready(net, state, move))
    if move.source != NONE:
        state.sources[move.source].head = min(state.sources[move.source].head, head)
    for index in range(move.first_take, move.first_give):
        outlook = state.slots[net.arcs[index].slot]
        outlook.taken = min(outlook.taken, head + move.duration)
    for index in range(move.first_give, move.end_give):
        gift = net.arcs[index]
        if net.slots[gift.slot].kind != UNIT:
            state.slots[gift.slot].arrival = min(state.slots[gift.slot].arrival, head + gift.delay)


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
    slot, ready = net.slots[product.slot], _ready(net, state, product.slot, amount)
    if slot.source == NONE or state.levels[product.slot] >= amount:
        return ready
    source = net.sources[slot.source]
    rounds = -(-_runs_for(state, product.slot, amount, slot.per_run) // source.units)
    return int(
        max(ready, state.sources[slot.source].head + rounds * source.duration + slot.min_wait)
    )


@inlined
def _time_to_empty(net: Record, state: Record) -> int:
    """Until each order is complete and each batch or perishable lot is used. FOREVER if never."""
    end: int = state.zone[END, 0]
    for slot in range(net.slot_count):
        outlook = state.slots[slot]
        if must_be_taken(net, state, slot):
            end = max(end, outlook.taken)
        short = outlook.wanted > state.levels[slot] and net.slots[slot].kind != ORDER
        if short and outlook.arrival >= FOREVER:
            return FOREVER
    return end


@subroutine
def _group_end(net: Record, state: Record, group: Record) -> int:
    """The most that head, load and tail add up to, over every set of the group's runs."""
    count = 0
    for index in range(group.first_member, group.end_member):
        outlook = state.sources[net.arcs[index].slot]
        if outlook.runs:
            rank = count
            while (
                rank and state.sources[net.arcs[state.ranking[rank - 1]].slot].tail < outlook.tail
            ):
                state.ranking[rank] = state.ranking[rank - 1]
                rank -= 1
            state.ranking[rank] = index
            count += 1
    state.effort += count * count // 4
    end = 0
    for first in range(count):
        head, load = state.sources[net.arcs[state.ranking[first]].slot].head, 0
        for rank in range(count):
            member = net.arcs[state.ranking[rank]]
            outlook = state.sources[member.slot]
            if outlook.head >= head:
                load += outlook.runs * member.amount * net.sources[member.slot].duration
                share = load if group.size == 1 else -(-load // group.size)
                end = max(end, head + share + outlook.tail)
    return end
