"""A lower bound on the cost of finishing from a state."""

import math

from planner.exact.layout import END, FOREVER, NONE, NOW, ORDER, Record
from planner.exact.lookahead.demand import force_runs
from planner.exact.lookahead.heads import find_heads, must_be_taken, pull_deadlines
from planner.exact.lookahead.loads import end_of_load
from planner.exact.lookahead.prices import (
    cost_so_far,
    end_of_holding,
    holding_cost,
    most_gain,
    order_price,
)
from planner.runtime.compilation import inlined, subroutine


@subroutine
def least_cost(net: Record, state: Record) -> float:
    """Infinite if the state is a dead end. Leaves the zone narrowed to what can still succeed."""
    price = force_runs(net, state)
    find_heads(net, state)
    if pull_deadlines(net, state):
        find_heads(net, state)
    cost, end = price + cost_so_far(net, state), _time_to_empty(net, state)
    if end >= FOREVER:
        return math.inf
    last_order = _end_of_loads(net, state)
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
    now, end = state.zone[NOW, 0], max(end, last_order)
    if end > net.horizon:
        return math.inf
    if net.has_holding_costs or net.has_gains:
        cost += holding_cost(net, state, now, end_of_holding(net, end))
        cost -= most_gain(net, state, now)
    return float(cost + net.makespan_rate * (end - state.zone[END, 0]))


@inlined
def _end_of_loads(net: Record, state: Record) -> int:
    now = state.zone[NOW, 0]
    longest, squares = 0, 0.0
    for index in range(net.group_count):
        left = max(0, end_of_load(net, state, net.groups[index]) - now)
        longest, squares = max(longest, left), squares + float(left) * left
    state.load_price = net.makespan_rate * (now + math.sqrt(squares / max(1, net.group_count)))
    return int(-(-(now + longest) // net.grain) * net.grain)


@inlined
def _time_to_empty(net: Record, state: Record) -> int:
    """Until each order is complete and each batch or perishable lot is used. FOREVER if never."""
    end: int = state.zone[END, 0]
    for slot in range(net.slot_count):
        estimate = state.slots[slot]
        if must_be_taken(net, state, slot):
            end = max(end, estimate.taken)
        short = estimate.wanted > max(0, state.levels[slot]) and net.slots[slot].kind != ORDER
        if short and estimate.arrival >= FOREVER:
            return FOREVER
    return end
