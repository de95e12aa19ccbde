"""The runs that the open orders force, found backwards from the orders."""

from planner.exact.layout import FOREVER, NONE, Record
from planner.runtime.compilation import inlined, subroutine


@inlined
def runs_for(state: Record, slot: int, amount: int, per_run: int) -> int:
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
        source, estimate = net.sources[index], state.sources[index]
        estimate.runs, estimate.tail, estimate.head = 0, 0, FOREVER
        for position in range(source.first_give, source.end_give):
            gift = net.arcs[position]
            runs = runs_for(state, gift.slot, state.slots[gift.slot].wanted, gift.amount)
            tail = net.slots[gift.slot].min_wait + state.slots[gift.slot].after
            if runs and (runs, tail) > (estimate.runs, estimate.tail):
                estimate.runs, estimate.tail = runs, tail
        price += estimate.runs * source.price
        after = source.duration + estimate.tail
        _want(net, state, source.first_take, source.first_give, estimate.runs, after)
    return price


@inlined
def _want(net: Record, state: Record, first: int, end: int, runs: int, after: int) -> None:
    for index in range(first, end if runs else first):
        estimate = state.slots[net.arcs[index].slot]
        estimate.wanted += runs * net.arcs[index].amount
        estimate.after = min(estimate.after, after)
