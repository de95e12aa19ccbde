"""The levels that one tank can reach, if time, units and all other stocks are no object."""

from collections.abc import Iterator
from typing import Final

from planner.analysis.diagnosis.wording import listed
from planner.analysis.scope import LONGER_RUNS, RESTRICTIONS, STOCK_PRICES
from planner.analysis.supply import supply_of
from planner.automata.features import Feature, features_of
from planner.automata.network import Network, RoomLimit, Structure
from planner.model.quantities import Amount, as_quantity

HOLDS_FOR: Final = RESTRICTIONS | LONGER_RUNS | STOCK_PRICES | Feature.RUNS_ON_POOLS
_MOST_LEVELS: Final = 500


def room_for(structure: Structure, stock: int) -> RoomLimit | None:
    """The smallest that the stock must fit into."""
    return min(structure.rooms.get(stock, ()), key=lambda room: room.total, default=None)


def room_text(room: RoomLimit) -> str:
    total = as_quantity(room.total)
    return f"the {total} of its store {room.name}" if room.name else f"its capacity of {total}"


def starved_tasks(network: Network, secured: list[Amount]) -> Iterator[tuple[int, str]]:
    """The tasks that take more at once than a tank can ever hold, each with the cause."""
    if features_of(network) not in HOLDS_FOR:
        return
    supply = supply_of(network.structure)
    for index, stock in enumerate(network.structure.stocks):
        if stock.in_units or index in network.receipts or not supply.makers[index]:
            continue
        room = room_for(network.structure, index)
        levels = _levels(network, index, secured[index], room.total) if room else None
        if not room or not levels or levels == [0]:  # Then it is the makers that cannot run.
            continue
        makers = listed([network.structure.tasks[task].name for task in supply.makers[index]], "or")
        for task in supply.takers[index]:
            if (amount := dict(supply.recipes[task].takes)[index]) > levels[-1]:
                shown = listed([str(as_quantity(level)) for level in levels], "or", keep_last=True)
                yield (
                    task,
                    f"takes {as_quantity(amount)} {stock.name} at once, but that tank only ever "
                    f"holds {shown}: a further batch of {makers} would exceed {room_text(room)}",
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
