"""Stock levels under a growing list of runs, any tail of which can be taken back."""

from collections import Counter

from planner.automata.commanded_runs import Contents
from planner.automata.network import Network
from planner.heuristic.construction.recipes import Recipe, Recipes
from planner.model.quantities import Amount
from planner.runtime.interruption import ITEMS_PER_CHECK, checkpoint

Mark = tuple[int, int, int]


class Ledger:
    """An entry is a task, or beyond the last task, the completion of an order."""

    def __init__(self, network: Network, recipes: Recipes, contents: Contents) -> None:
        self.urgent = recipes.urgent
        self.recipes = recipes.by_task + [self._completion(order.takes) for order in network.orders]
        self._first_order = len(recipes.by_task)
        self.levels = [0] * len(recipes.stocks)
        for stock, level in contents.levels.items():
            self.levels[stock] = level
        for index in contents.filled:
            place = network.structure.places[index]
            self.levels[recipes.batch_items[place.stock, place.quantity]] += place.quantity
        self.reserved = [0] * len(self.levels)
        self.stranded: Counter[int] = Counter()
        self.kept_room = network.reserved
        self.open = {
            item: None for item, level in enumerate(self.levels) if level > 0 and self.urgent[item]
        }
        """The urgent items that are in stock beyond what is stranded, as an ordered set."""
        self.receipts = {stock: list(reversed(lots)) for stock, lots in network.receipts.items()}
        self._all_receipts = network.receipts
        self._received: list[int] = []
        self.entries: list[int] = []
        self.counts = [0] * len(self.recipes)
        self.breaks: list[int] = []
        """The lengths of `entries` at which nothing was open."""

    def _completion(self, takes: tuple[tuple[int, Amount], ...]) -> Recipe:
        return Recipe(takes, sum([not self.urgent[item] for item, _ in takes]), (), ())

    def free(self, item: int) -> Amount:
        return self.levels[item] - self.reserved[item]

    def awaited(self, item: int) -> Amount:
        return sum(lot.quantity for lot in self.receipts.get(item, ()))

    def shipped_since(self, listed: int) -> bool:
        return max(self.entries[listed:]) >= self._first_order

    def enter(self, entry: int) -> None:
        self._book(entry, 1)
        self.entries.append(entry)
        if len(self.entries) % ITEMS_PER_CHECK == 0:
            checkpoint()
        if not self.open:
            self.breaks.append(len(self.entries))

    def receive(self, item: int) -> None:
        self._received.append(item)
        self._change(item, self.receipts[item].pop().quantity)

    def strand(self, item: int) -> None:
        self.stranded[item] = self.levels[item]
        self._change(item, 0)

    def mark(self) -> Mark:
        return len(self.entries), len(self._received), len(self.breaks)

    def take_back(self, mark: Mark) -> None:
        while len(self.entries) > mark[0]:
            self._book(self.entries.pop(), -1)
        while len(self._received) > mark[1]:
            item = self._received.pop()
            self.receipts[item].append(self._all_receipts[item][-len(self.receipts[item]) - 1])
            self._change(item, -self.receipts[item][-1].quantity)
        del self.breaks[mark[2] :]

    def _book(self, entry: int, sign: int) -> None:
        self.counts[entry] += sign
        recipe = self.recipes[entry]
        for item, amount in recipe.takes:
            self._change(item, -sign * amount)
        for item, amount in recipe.gives:
            self._change(item, sign * amount)

    def _change(self, item: int, amount: Amount) -> None:
        self.levels[item] += amount
        if self.urgent[item]:
            if self.levels[item] > self.stranded.get(item, 0):
                self.open[item] = None
            else:
                self.open.pop(item, None)
