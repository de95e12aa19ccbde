"""What a state has cost so far, and what no way of going on from it can avoid."""

import math

from planner.exact.layout import END, FIRST_TOKEN, FOREVER, NONE, NOW, ORDER, Record
from planner.runtime.compilation import inlined, subroutine


@inlined
def order_price(order: Record, completion: int) -> float:
    price: float = order.open_rate * completion + order.late_rate * max(0, completion - order.due)
    return price


@subroutine
def cost_so_far(net: Record, state: Record) -> float:
    """Without the tallies' holding costs."""
    cost: float = state.cost + net.makespan_rate * state.zone[END, 0]
    for column in range(FIRST_TOKEN, state.columns):
        slot = net.slots[state.tokens[column].slot]
        if slot.kind == ORDER:
            cost += order_price(slot, state.zone[column, 0])
    return cost


@inlined
def end_of_holding(net: Record, makespan: int) -> int:
    return makespan if net.horizon >= FOREVER else int(net.horizon)


@subroutine
def holding_cost(net: Record, state: Record, time: int, or_later: int) -> float:
    """Up to this time, or as much later as the lookahead finds each stock untouched."""
    cost = 0.0
    for index in range(net.slot_count if net.has_holding_costs else 0):
        tally = net.slots[index]
        if tally.holding_rate:
            until = max(time, min(or_later, state.slots[tally.tallied].touched))
            held = float(state.levels[index]) * until
            for receipt in range(tally.first_receipt, tally.end_receipt):
                held += float(net.arcs[receipt].amount) * max(0, until - net.arcs[receipt].delay)
            cost += tally.holding_rate * held
    return cost


@subroutine
def most_gain(net: Record, state: Record, time: int) -> float:
    """From runs that start no sooner: each unit does what pays best, right up to the horizon."""
    gain = 0.0
    for index in range(net.slot_count if net.has_gains else 0):
        unit, free_at, column = net.slots[index], time, state.first_token[index]
        if unit.gain_rate == math.inf:
            return math.inf
        if unit.gain_rate:
            if column != NONE and state.tokens[column].ahead == 0:
                free_at = max(time, state.zone[column, 0] - unit.lag)
            gain += unit.gain_rate * max(0, net.horizon - free_at)
    return gain


@inlined
def final_cost(net: Record, state: Record) -> float:
    """Of the schedule that ends here."""
    end = end_of_holding(net, state.zone[END, 0])
    return cost_so_far(net, state) + holding_cost(net, state, end, end)


@inlined
def cost_without_lookahead(net: Record, state: Record, time: int) -> float:
    held = holding_cost(net, state, time, time)
    return cost_so_far(net, state) + held - most_gain(net, state, time)


@subroutine
def cost_of_waiting(net: Record, state: Record, time: int) -> float:
    """No schedule costs less whose next move starts at this time or later."""
    time = max(time, state.zone[NOW, 0])
    cost = cost_without_lookahead(net, state, time)
    cost += net.makespan_rate * max(0, time - state.zone[END, 0])
    for index in range(net.slot_count):
        if net.slots[index].kind == ORDER and state.levels[index]:
            cost += order_price(net.slots[index], time)
    return float(cost)
