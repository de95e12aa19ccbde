"""Which of the tasks that make a material, or that take it, to try first."""

from collections.abc import Callable, Mapping
from random import Random

from planner.automata.network import Network, OrderAutomaton
from planner.heuristic.construction.runs import RECEIVE, Routes
from planner.heuristic.construction.stock_levels import StockLevels
from planner.model.quantities import FOREVER, Amount, Ticks


def by_urgency(network: Network) -> list[int]:
    """The entries that complete the orders, the most urgent first."""
    first = len(network.structure.tasks)
    keys = [_urgency(order) for order in network.orders]
    return [first + index for index in sorted(range(len(keys)), key=keys.__getitem__)]


def _urgency(order: OrderAutomaton) -> tuple[Ticks, Ticks, float]:
    due = order.due if order.due is not None and order.late_rate else FOREVER
    rate = order.open_rate / (order.takes[0][1] if order.takes else 1)
    return max(min(due, order.deadline), order.not_before), order.not_before, -rate


class RouteChoice:
    def __init__(
        self,
        network: Network,
        routes: Routes,
        totals: Mapping[int, Amount],
        stock: StockLevels,
        needed_entries: Callable[[], list[int]],
    ) -> None:
        self._network, self._quotas, self._stock = network, routes.quotas, stock
        self._totals, self._needed_entries = totals, needed_entries
        """Lists a plan that lets leftovers be, and so has only what the orders need."""
        self._needs: dict[int, list[int]] | None = None
        self._orders_for: dict[int, list[int]] | None = None
        self.random = Random(routes.shuffle) if routes.shuffle else None
        self.choices: set[tuple[int, ...]] = set()
        self.exits: dict[int, set[int]] = {}
        """By material that is in a unit now: the only tasks that can take it from there."""
        self.urgent_first = self.orders = by_urgency(network)
        if self.random and self.random.random() < 0.5:
            self.orders = self.random.sample(self.orders, len(self.orders))

    def makers(self, material: int) -> list[int]:
        recipes, receipts = self._stock.recipes, self._stock.receipts.get(material)
        makers = recipes.makers.get(material % recipes.stock_count, [])
        if len(makers) > 1 and material >= recipes.stock_count:
            makers = [task for task in makers if self._can_handle(task, material)]
        if receipts:
            soon = self._quotas or not makers or receipts[-1].made <= self._made_by(makers[0])
            makers = [RECEIVE, *makers] if soon else [*makers, RECEIVE]
        return self._ranked(makers) if len(makers) > 1 else makers

    def takers(self, material: int) -> list[int]:
        recipes, counts = self._stock.recipes, self._stock.counts
        takers = recipes.takers.get(recipes.stock(material), [])
        if material >= recipes.stock_count:
            takers = [task for task in takers if self._can_handle(task, material)]
        if material in self.exits:
            takers = [task for task in takers if task in self.exits[material]]
        if len(takers) > 1:
            takers = self._ranked(sorted(takers, key=self._next_need))
        if self._orders_for is None:
            self._orders_for = {}
            for entry in self.orders:
                product = self._network.orders[entry - len(recipes.by_task)].stock
                self._orders_for.setdefault(product, []).append(entry)
        return [entry for entry in self._orders_for.get(material, ()) if not counts[entry]] + takers

    def _can_handle(self, task: int, batch: int) -> bool:
        recipes = self._stock.recipes
        return bool(recipes.modes[task].sizing) or batch in dict(recipes.by_task[task].net)

    def _made_by(self, task: int) -> Ticks:
        """A guess at when a run of the task, listed now, would end."""
        rounds = 1 + len(self._stock.entries) // len(self._network.units)
        return self._network.now + self._stock.recipes.modes[task].duration * rounds

    def _ranked(self, tasks: list[int]) -> list[int]:
        self.choices.add(tuple(sorted(tasks)))
        if self.random and self.random.random() < 0.5:
            return self.random.sample(tasks, len(tasks))
        quotas, counts, totals = self._quotas, self._stock.counts, self._totals
        if totals and RECEIVE not in tasks:  # What must run anyway may leave less to the others.
            tasks = sorted(tasks, key=lambda task: self._stock.totals[task] >= totals.get(task, 0))
        return sorted(
            tasks, key=lambda task: task == RECEIVE or counts[task] >= quotas.get(task, 0)
        )

    def _next_need(self, task: int) -> tuple[float, float]:
        """Where the task's next run stands among those that the orders need; then its effort."""
        if self._needs is None:
            self._needs = {}
            for position, entry in enumerate(self._needed_entries()):
                self._needs.setdefault(entry, []).append(position)
        positions, done = self._needs.get(task, []), self._stock.counts[task]
        position = positions[done] if done < len(positions) else FOREVER
        return position, self._stock.recipes.efforts[task]
