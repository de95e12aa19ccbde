"""The levels that one tank can reach, if time, units and all other stocks are no object."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from planner.analysis.diagnosis.wording import listed
from planner.analysis.scope import LONGER_RUNS, RESTRICTIONS, STOCK_PRICES
from planner.analysis.supply import supply_of
from planner.automata.features import Feature, features_of
from planner.automata.network import NONE, Network, Structure
from planner.model.quantities import Amount, as_quantity

HOLDS_FOR: Final = RESTRICTIONS | LONGER_RUNS | STOCK_PRICES | Feature.RUNS_ON_POOLS
_MOST_LEVELS: Final = 500


class Room(NamedTuple):
    amount: Amount
    text: str


def room_for(structure: Structure, index: int) -> Room | None:
    """The most of a stock that fits, if it has its store to itself."""
    stock, rooms = structure.stocks[index], []
    if stock.capacity is not None:
        rooms.append(Room(stock.capacity, f"its capacity of {as_quantity(stock.capacity)}"))
    if stock.store != NONE:
        store = structure.stores[stock.store]
        whole = store.capacity * (store.tanks or 1)
        rooms.append(Room(whole, f"the {as_quantity(whole)} of its store {store.name}"))
    return min(rooms, default=None)


def starved_tasks(network: Network, secured: list[Amount]) -> Iterator[tuple[int, str]]:
    """The tasks that take more at once than a tank can ever hold, each with the cause."""
    if features_of(network) not in HOLDS_FOR:
        return
    supply = supply_of(network.structure)
    for index, stock in enumerate(network.structure.stocks):
        if stock.in_units or index in network.receipts or not supply.makers[index]:
            continue
        room = room_for(network.structure, index)
        levels = _levels(network, index, secured[index], room.amount) if room else None
        if not room or not levels or levels == [0]:  # Then it is the makers that cannot run.
            continue
        makers = listed([network.structure.tasks[task].name for task in supply.makers[index]], "or")
        for task in supply.takers[index]:
            if (amount := dict(supply.recipes[task].takes)[index]) > levels[-1]:
                shown = listed([str(as_quantity(level)) for level in levels], "or", keep_last=True)
                yield (
                    task,
                    f"takes {as_quantity(amount)} {stock.name} at once, but that tank only ever "
                    f"holds {shown}: a further batch of {makers} would exceed {room.text}",
                )


def _levels(network: Network, stock: int, first: Amount, capacity: Amount) -> list[Amount] | None:
    """Rising, and counting what runs under way will add. None if there are too many."""
    supply = supply_of(network.structure)
    recipes = [supply.recipes[task] for task in {*supply.makers[stock], *supply.takers[stock]}]
    moves = {(dict(r.takes).get(stock, 0), dict(r.gives).get(stock, 0)) for r in recipes}
    moves |= {(n, 0) for order in network.orders for taken, n in order.takes if taken == stock}
    levels, seen = [first], {first}
    for level in levels:
        for taken, given in moves:
            after = level - taken + given
            if taken <= level and after <= max(capacity, level) and after not in seen:
                seen.add(after)
                levels.append(after)
        if len(levels) > _MOST_LEVELS:
            return None
    return sorted(levels)
