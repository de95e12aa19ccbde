"""In a live plant, find the receipts for which a plan's runs leave no room.

The rules allow that, since a receipt arrives regardless. So it binds no bound and no proof.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from planner.automata.network import Network, Trace
from planner.heuristic.construction.recipes import recipes_of
from planner.heuristic.construction.tanks import Tank
from planner.model.quantities import Amount, Ticks


class _Change(NamedTuple):
    at: Ticks
    stock: int
    amount: Amount
    is_receipt: bool = False
    is_planned: bool = False


def crowded_out(network: Network, trace: Trace) -> dict[tuple[int, Ticks], Ticks]:
    """By stock and arrival: the latest time from which to keep room, so that the receipt fits."""
    if not (network.live and network.receipts):
        return {}
    recipes = recipes_of(network.structure)
    tanks = {tank: None for stock in network.receipts for tank in recipes.tanks.get(stock, ())}
    found: dict[tuple[int, Ticks], Ticks] = {}
    for tank in tanks:
        if any(recipes.makers.get(stock) for stock in tank.stocks):
            for receipt, since in _crowded_out_of(tank, network, trace):
                key = receipt.stock, receipt.at
                found[key] = min(since, found.get(key, since))
    return found


def _crowded_out_of(tank: Tank, network: Network, trace: Trace) -> Iterator[tuple[_Change, Ticks]]:
    # Receipts come first at an instant, but with `room: at_end` need only fit once it is over.
    receipts_last = any(network.structure.stocks[stock].room_at_end for stock in tank.stocks)
    changes = [each for each in _changes(network, trace) if each.stock in tank.stocks]
    changes.sort(key=lambda each: (each.at, each.is_receipt == receipts_last))
    levels, stalled = Counter[int](), Counter(network.reserved)
    fills: list[_Change] = []
    for change in changes:
        arriving = ((change.stock, change.amount),)
        if change.is_receipt and tank.excess(levels, stalled, arriving) > 0:
            without = levels.copy()
            for fill in reversed(fills):
                without[fill.stock] -= fill.amount
                if tank.excess(+without, stalled, arriving) <= 0:
                    yield change, fill.at
                    break
        levels[change.stock] += change.amount
        if change.is_planned and change.amount > 0:
            fills.append(change)


def _changes(network: Network, trace: Trace) -> Iterator[_Change]:
    """Of the room that is taken."""
    stocks, past = network.structure.stocks, network.now - 1
    for stock, lots in network.lots.items():
        yield _Change(past, stock, sum(lot.quantity for lot in lots))
    for stock, lots in network.receipts.items():
        yield from (_Change(at, stock, amount, is_receipt=True) for at, amount in lots)
    for run in network.running:
        for stock, amount in network.modes[run.mode].outputs(run.size):
            yield _Change(run.end if stocks[stock].room_at_end else past, stock, amount)
    for step in trace:
        mode = network.modes[step.mode]
        yield from (_Change(step.at, stock, -amount) for stock, amount in mode.inputs(step.size))
        for stock, amount in mode.outputs(step.size):
            at = step.end if stocks[stock].room_at_end else step.at
            yield _Change(at, stock, amount, is_planned=True)
