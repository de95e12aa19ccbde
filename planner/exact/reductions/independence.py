"""Which runs and orders can be brought forward without harm: where the reductions are exact."""

from collections import Counter, defaultdict
from typing import Final

from planner.automata.features import Feature, features_of
from planner.automata.network import NONE, Network, OrderAutomaton
from planner.exact.layout import FIXED, MOVABLE, UNCONTESTED
from planner.model.quantities import FOREVER

_HOLDS_FOR: Final = (
    Feature.DEADLINES
    | Feature.CLEANING_PRICES
    | Feature.FORBIDDEN_CHANGEOVERS
    | Feature.WASHES
    | Feature.TRANSFERS
)


class Independence:
    def __init__(self, network: Network, tasks: list[int]) -> None:
        """`tasks` are those that may run at all."""
        self._structure = network.structure
        self._holds = features_of(network) in _HOLDS_FOR
        recipes = [self._structure.recipes[task] for task in tasks]
        self._makers = Counter(stock for recipe in recipes for stock, _ in recipe.gives)
        self._claims = Counter(unit for task in tasks for unit in self._units_of(task))
        self.order_before = _order_sequences(network.orders)
        """Each order, after the one that may be assumed to complete before it, or NONE."""
        firsts = [network.orders[i] for i, before in self.order_before.items() if before == NONE]
        takes = [recipe.takes for recipe in recipes] + [order.takes for order in firsts]
        self._takers = Counter(stock for flows in takes for stock, _ in flows)

    def of_task(self, task: int) -> int:
        """A run that is made sooner must take nothing that another needs in the meantime.

        That is stock, room in a tank, a unit to hold its batch, or time for a changeover. Nor may
        it start the clock of a `max_wait` sooner.
        """
        stocks, recipe = self._structure.stocks, self._structure.recipes[task]
        units = self._units_of(task)
        if (
            not self._holds
            or any(stocks[s].in_units or self._takers[s] > 1 for s, _ in recipe.takes)
            or any(stocks[s].must_empty for s, _ in recipe.gives)
            or any(stocks[s].capacity is not None and self._makers[s] > 1 for s, _ in recipe.gives)
            or any(self._structure.units[unit].needs_cleaning for unit in units)
        ):
            return FIXED
        no_choice = len(self._structure.tasks[task].modes) == 1
        return UNCONTESTED if no_choice and all(self._claims[u] == 1 for u in units) else MOVABLE

    def of_order(self, order: OrderAutomaton) -> int:
        is_contested = any(self._takers[stock] > 1 for stock, _ in order.takes)
        return UNCONTESTED if self._holds and not is_contested else FIXED

    def _units_of(self, task: int) -> list[int]:
        own = [self._structure.modes[a].unit for a in self._structure.tasks[task].modes]
        return own + [unit for unit, _ in self._structure.recipes[task].uses]


def _order_sequences(orders: tuple[OrderAutomaton, ...]) -> dict[int, int]:
    """Orders for the same amount can swap, so one whose delay never costs less goes first."""

    def due(index: int) -> int:
        order = orders[index]
        return FOREVER if order.due is None else order.due

    before: dict[int, int] = {}
    last_of_each: defaultdict[object, list[int]] = defaultdict(list)
    for index in sorted(range(len(orders)), key=due):
        order = orders[index]
        ends = last_of_each[order.stock, order.takes, order.not_before, order.deadline]
        dearer = (
            end
            for end in ends
            if orders[end].open_rate >= order.open_rate and orders[end].late_rate >= order.late_rate
        )
        before[index] = next(dearer, NONE)
        if before[index] != NONE:
            ends.remove(before[index])
        ends.append(index)
    return before
