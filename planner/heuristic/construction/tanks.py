"""The finite room of a plant: the tanks of single materials, and the stores that they share."""

from collections.abc import Mapping
from typing import NamedTuple

from planner.automata.network import Flows, Structure
from planner.model.quantities import Amount, as_quantity


class Tank(NamedTuple):
    """Room that is handed out in portions: whole tanks in a tank farm, and else any amount."""

    stocks: tuple[int, ...]
    portions: int
    portion: Amount
    name: str
    """As a reason says it."""

    def excess(self, taken_up: Mapping[int, Amount], changes: Flows = ()) -> int:
        """The portions that would be lacking after the changes. At most 0 if all fits."""
        change, used = dict(changes), 0
        for stock in self.stocks:
            used -= -max(0, taken_up[stock] + change.get(stock, 0)) // self.portion
        return used - self.portions

    def room(self, taken_up: Mapping[int, Amount], stock: int) -> Amount:
        """How much more of the stock fits."""
        return -self.excess(taken_up) * self.portion + -max(0, taken_up[stock]) % self.portion


def tanks_by_stock(structure: Structure) -> dict[int, list[Tank]]:
    tanks = {
        index: [Tank((index,), stock.capacity, 1, f"its tank of {as_quantity(stock.capacity)}")]
        for index, stock in enumerate(structure.stocks)
        if stock.capacity is not None and not stock.in_units
    }
    for store in structure.stores:
        portions, portion = (store.tanks, store.capacity) if store.tanks else (store.capacity, 1)
        shared = Tank(store.stocks, portions, portion, f"the store {store.name}")
        for index in store.stocks:
            tanks.setdefault(index, []).append(shared)
    return tanks
