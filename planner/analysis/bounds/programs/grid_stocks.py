"""Stocks on a time grid: their levels, ages, room and prices, and the units that they hold."""

from math import inf
from typing import Final

from planner.analysis.bounds.programs.rules import (
    binding_horizon,
    holding_rate,
    is_used_up,
    quantity,
    stays_within,
)
from planner.analysis.bounds.programs.slots import Slots
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER
from planner.runtime.highs import ONE, scaled

_LONGEST_WAIT_KEPT: Final = 50


def add_stocks(on: Slots) -> None:
    _add_places(on)
    _limit_rooms(on, [_add_stock(on, index) for index in range(len(on.structure.stocks))])


def _add_stock(on: Slots, index: int) -> list[int]:
    """Returns its level at the end of each slot."""
    network, grid, stock = on.network, on.grid, on.structure.stocks[index]
    if stock.unlimited:
        return []
    made = [list(on.flows["made", index, slot]) for slot in on.slots]
    taken = [scaled(on.flows["taken", index, slot], -1) for slot in on.slots]
    wait = stock.min_wait // grid.slot
    ripe = [list(made[slot - wait]) if slot >= wait else [] for slot in on.slots]
    for at, amount in on.relaxation.lots.get(index, ()):
        for arrivals, time in ((made, at), (ripe, at + stock.min_wait)):
            if on.slot_of(time) <= grid.last_end and at <= binding_horizon(network):
                arrivals[on.slot_of(time)].append((ONE, quantity(amount)))
    levels = on.running_total(made, taken)
    if stock.min_wait:
        on.running_total(ripe, taken)
    if on.ends_are_known:
        has_horizon = binding_horizon(network) < FOREVER
        held = levels[: grid.last_end if has_horizon else grid.first_end]
        on.program.objective += [(n, holding_rate(network, index) * grid.slot) for n in held]
    if on.ends_are_known and stock.max_wait is not None and is_used_up(network, index):
        life = stock.max_wait // grid.slot
        for slot in on.slots if life <= _LONGEST_WAIT_KEPT else ():
            fresh = [term for terms in made[max(0, slot + 1 - life) : slot + 1] for term in terms]
            on.program.require([*fresh, (levels[slot], -1.0)], least=0)
    if not grid.is_open_ended:
        target = 0 if network.live else quantity(stock.target)
        on.program.require([(levels[-1], 1.0)], target, 0 if is_used_up(network, index) else inf)
        on.program.objective.append((levels[-1], -stock.value * AMOUNT_PER_UNIT))
    return levels


def _limit_rooms(on: Slots, levels: list[list[int]]) -> None:
    stocks, flows = on.structure.stocks, on.flows
    for room in on.structure.room_limits:
        if not stays_within(on.relaxation, room.stocks, room.total):
            continue
        tanked = [stock for stock in room.stocks if levels[stock]]
        kept = [stock for stock in tanked if on.ends_are_known or not stocks[stock].room_at_end]
        early = [stock for stock in kept if not stocks[stock].room_at_end]
        claims = [[t for s in early for t in flows["claimed", s, slot]] for slot in on.slots]
        ends = [scaled([t for s in early for t in flows["made", s, slot]], -1) for slot in on.slots]
        for slot, coming in enumerate(on.running_total(claims, ends)):
            filled = [(levels[stock][slot], 1.0) for stock in kept]
            on.program.require([*filled, (coming, 1.0)], most=quantity(room.total))


def _add_places(on: Slots) -> None:
    """A batch keeps its unit until some run takes one of its stock."""
    network, flows = on.network, on.flows
    for index in network.filled:
        flows["filled", index, 0].append((ONE, 1.0))
    for run in network.running:
        flows["filled", network.modes[run.mode].fills, on.slot_of(run.end)].append((ONE, 1.0))
    for index, place in enumerate(on.structure.places):
        emptied = [[(on.program.column(), -1.0)] for _ in on.slots]
        filled = [flows["filled", index, slot] for slot in on.slots]
        for slot, holds in enumerate(on.running_total(filled, emptied)):
            flows["holding", place.unit, slot].append((holds, 1.0))
            flows["batches taken", place.stock, slot] += emptied[slot]
    for stock in {place.stock for place in on.structure.places}:
        for slot in on.slots:
            on.program.require(flows["batches taken", stock, slot], 0, 0)
