"""Stock levels under a growing list of runs, any tail of which can be taken back."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import TypeAlias

from planner.automata.commanded_runs import Contents
from planner.automata.network import NONE, Flows, Network
from planner.heuristic.construction.recipes import Recipe, recipes_of
from planner.heuristic.construction.tanks import Tank
from planner.model.quantities import FOREVER, Amount
from planner.runtime.interruption import ITEMS_PER_CHECK, checkpoint

Mark: TypeAlias = tuple[int, int, int]


class StockLevels:
    """An entry is a task, or beyond the last task, the completion of an order."""

    def __init__(
        self, network: Network, contents: Contents, written_off: Mapping[int, Amount]
    ) -> None:
        self.recipes = recipes = recipes_of(network.structure)
        self.must_go = recipes.must_go
        self.by_entry = recipes.by_task + [recipes.of_flows(o.takes) for o in network.orders]
        self._first_order, self._stock_count = len(recipes.by_task), recipes.stock_count
        self.levels: dict[int, Amount] = defaultdict(int, contents.levels)
        """By material, what can be used."""
        for place, lot in contents.filled.items():
            stock = network.structure.places[place].stock
            self.levels[recipes.material(stock, lot.quantity)] += lot.quantity
        self.dead: dict[int, Amount] = defaultdict(int, network.reserved)
        """By stock, what only takes up room: expired lots, and the outputs of stalled runs."""
        for stock, amount in (*_expired(network), *written_off.items()):
            self.levels[stock] -= amount
            self.dead[stock] += amount
        self.reserved: dict[int, Amount] = defaultdict(int)
        self.stranded: dict[int, Amount] = {}
        self.leftovers = {
            material: None
            for material, level in sorted(self.levels.items())
            if level > 0 and self.must_go[recipes.stock(material)]
        }
        """The materials that must go and are in stock beyond what is stranded, in order."""
        self.receipts = {stock: list(reversed(lots)) for stock, lots in network.receipts.items()}
        """Those that the list has not reached, the next one last. They take no room yet."""
        self.entries: list[int] = []
        self.sizes: list[Amount] = []
        self.counts = [0] * len(self.by_entry)
        self.totals = [0] * len(self.by_entry)
        """By entry, the sum of its sizes."""
        self.breaks: list[int] = []
        """The lengths of `entries` at which there were no leftovers."""
        self.taken_back = 0
        self._undo: list[Callable[[], None]] = []

    def recipe(self, entry: int, size: Amount) -> Recipe:
        return self.recipes.of_run(entry, size) if size else self.by_entry[entry]

    def free(self, material: int) -> Amount:
        return self.levels[material] - self.reserved[material]

    def excess(self, tank: Tank, changes: Flows = ()) -> int:
        return tank.excess(self.levels, self.dead, changes)

    def room(self, stock: int) -> Amount:
        tanks = self.recipes.tanks.get(stock, ())
        return min([tank.room(self.levels, self.dead, stock) for tank in tanks], default=FOREVER)

    def shipped_since(self, listed: int) -> bool:
        return max(self.entries[listed:], default=NONE) >= self._first_order

    def enter(self, entry: int, size: Amount, recipe: Recipe, overflows: bool = False) -> None:
        self.counts[entry] += 1
        self.totals[entry] += size
        self.entries.append(entry)
        self.sizes.append(size)
        self._change(recipe.net)
        if len(self.entries) % ITEMS_PER_CHECK == 0:
            checkpoint()
        if not (self.leftovers or overflows):
            self.breaks.append(len(self.entries))

    def receive(self, stock: int) -> None:
        lot = self.receipts[stock].pop()
        self._change(((stock, lot.quantity),))

        def undo() -> None:
            self.receipts[stock].append(lot)
            self._change(((stock, -lot.quantity),))

        self._undo.append(undo)

    def strand(self, stock: int) -> None:
        """Let what is there of a perishable stock stay."""
        before = self.stranded.get(stock, 0)

        def leave(amount: Amount) -> None:
            self.stranded[stock] = amount
            self._change(((stock, 0),))

        leave(self.levels[stock])
        self._undo.append(lambda: leave(before))
        if self.entries and not self.leftovers and self.breaks[-1:] != [len(self.entries)]:
            self.breaks.append(len(self.entries))

    def mark(self) -> Mark:
        return len(self.entries), len(self._undo), len(self.breaks)

    def take_back(self, mark: Mark) -> None:
        while len(self.entries) > mark[0]:
            entry, size = self.entries.pop(), self.sizes.pop()
            self.taken_back += 1
            self.counts[entry] -= 1
            self.totals[entry] -= size
            self._change(tuple([(m, -amount) for m, amount in self.recipe(entry, size).net]))
        while len(self._undo) > mark[1]:
            self._undo.pop()()
        del self.breaks[mark[2] :]

    def _change(self, changes: Flows) -> None:
        levels = self.levels
        for material, amount in changes:
            levels[material] += amount
            if self.must_go[material % self._stock_count]:
                if levels[material] > self.stranded.get(material, 0):
                    self.leftovers[material] = None
                else:
                    self.leftovers.pop(material, None)


def _expired(network: Network) -> list[tuple[int, Amount]]:
    return [
        (stock, lot.quantity)
        for stock, lots in network.lots.items()
        if (life := network.structure.stocks[stock].shelf_life) is not None
        for lot in lots
        if lot.made + life < network.now
    ]
