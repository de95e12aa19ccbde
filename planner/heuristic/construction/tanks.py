"""The finite room of a plant: the tanks of single materials, and the stores that they share."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from planner.automata.network import Flows, Structure
from planner.model.quantities import Amount, as_quantity

Amounts: TypeAlias = Mapping[int, Amount] | Sequence[Amount]
"""By stock."""


class Tank(NamedTuple):
    """Room that is handed out in portions: whole tanks in a tank farm, and else any amount."""

    stocks: tuple[int, ...]
    portions: int
    portion: Amount
    name: str
    """As a reason says it."""

    def excess(self, levels: Amounts, dead: Amounts, changes: Flows = ()) -> int:
        """The portions that would be lacking after the changes. At most 0 if all fits.

        `dead` is what takes up room beside the levels.
        """
        lacking = -self.portions
        for stock in self.stocks:
            amount = levels[stock] + dead[stock]
            for changed, change in changes:
                if changed == stock:
                    amount += change
            if amount > 0:
                lacking -= -amount // self.portion
        return lacking

    def room(self, levels: Amounts, dead: Amounts, stock: int) -> Amount:
        """How much more of the stock fits."""
        in_last_portion = -max(0, levels[stock] + dead[stock]) % self.portion
        return in_last_portion - self.excess(levels, dead) * self.portion

    @property
    def capacity(self) -> Amount:
        return self.portions * self.portion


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
