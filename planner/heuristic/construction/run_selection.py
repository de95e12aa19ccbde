"""Decide which runs a plan consists of, and a first order for them."""

from collections.abc import Iterable
from random import Random
from weakref import proxy

from planner.automata.commanded_runs import Contents, unit_supply
from planner.automata.network import Network
from planner.heuristic.construction.pulling import RECEIVE, DeadEndError, Supply
from planner.heuristic.construction.recipes import recipes_of
from planner.heuristic.construction.runs import Routes, Runs
from planner.heuristic.construction.stock_levels import Ledger
from planner.heuristic.construction.usable_modes import Equipment, equipment_of
from planner.model.quantities import FOREVER
from planner.model.schedule import Blocked

MOST_RUNS = 200_000
_RETREATS = 200


def select_runs(network: Network, routes: Routes) -> Runs:
    structure, supply = network.structure, list(unit_supply(network))
    stuck: set[int] = set()
    while True:
        equipment = equipment_of(structure, tuple(supply), routes.banned)
        planner = _Planner(network, equipment, routes, stuck)
        newly_stuck = planner.empty_the_units()
        if not newly_stuck:
            return planner.workload()
        stuck |= newly_stuck
        for place in newly_stuck:
            supply[structure.places[place].unit] = 0


class _Planner:
    def __init__(
        self,
        network: Network,
        equipment: Equipment,
        routes: Routes,
        stuck: set[int],
    ) -> None:
        self.network, self.equipment, self.routes, self.stuck = network, equipment, routes, stuck
        self.contents, self.tasks = Contents(network), network.structure.tasks
        for place in stuck:
            del self.contents.filled[place]
        self.recipes = recipes_of(network.structure)
        self.ledger = Ledger(network, self.recipes, self.contents)
        self.supply = Supply(self.ledger, self.recipes, proxy(self))  # No cycle to collect.
        self.supply.most_entries = MOST_RUNS
        self.obstacles = equipment.obstacles | dict(routes.banned)
        self.random = Random(routes.shuffle) if routes.shuffle else None
        self.choices: set[tuple[int, ...]] = set()
        self.exits: dict[int, set[int]] = {}
        self.needs: dict[int, list[int]] | None = None
        self.by_urgency = sorted(range(len(network.orders)), key=self._urgency)
        self.orders = list(self.by_urgency)
        if self.random and self.random.random() < 0.5:
            self.random.shuffle(self.orders)

    def _urgency(self, index: int) -> tuple[int, float]:
        order = self.network.orders[index]
        due = order.due if order.due is not None and order.late_rate else FOREVER
        return due, -order.open_rate / (order.takes[0][1] if order.takes else 1)

    def empty_the_units(self) -> set[int]:
        """List the runs that finish the batches now in units; return the places that stay full."""
        places, stuck = self.network.structure.places, set()
        by_item: dict[int, list[int]] = {}
        for place in sorted(self.contents.filled, key=self.contents.filled.__getitem__):
            if self.equipment.exits[place]:
                item = self.recipes.batch_items[places[place].stock, places[place].quantity]
                by_item.setdefault(item, []).append(place)
            else:
                stuck.add(place)
        if stuck:
            return stuck
        for item, held in by_item.items():
            self.exits = {item: set().union(*(self.equipment.exits[place] for place in held))}
            if self._attempt(None, [item]):
                return {held[-1]}
        self.exits = {}
        return set()

    def workload(self) -> Runs:
        ledger, orders, blocked = self.ledger, self.network.orders, {}
        self._use_up_stock()
        for index in self.orders:
            if reason := self._attempt(len(self.tasks) + index, None):
                blocked[index] = reason
        if blocked and len(blocked) < len(orders):  # The others' by-products may have helped.
            blocked = {
                index: reason
                for index, reason in blocked.items()
                if self._attempt(len(self.tasks) + index, None)
            }
        perishable = {
            item: lots for item, lots in ledger.receipts.items() if self.recipes.urgent[item]
        }
        for item, lots in perishable.items():
            while lots and lots[-1].made <= self.routes.receipts_until:
                ledger.receive(item)
                self._use_up_stock()
        stranded = {item for item, left in ledger.stranded.items() if left}
        stranded |= {self.network.structure.places[place].stock for place in self.stuck}
        return Runs(
            self.network.committed,
            self.equipment,
            ledger.entries,
            [],
            ledger.breaks,
            tuple(Blocked(orders[index].id, reason) for index, reason in sorted(blocked.items())),
            frozenset(stranded),
            {item: lots[-1].made for item, lots in perishable.items() if lots},
            self.routes,
            frozenset(self.choices),
            sum(1 << bit for bit, index in enumerate(self.by_urgency[::-1]) if index in blocked),
        )

    def _use_up_stock(self) -> None:
        for item in list(self.ledger.open):
            if item in self.ledger.open and self._attempt(None, [item]):
                self.ledger.strand(item)

    def _attempt(self, entry: int | None, items: list[int] | None) -> str | None:
        """Run the entry and use up what is open, or change nothing and say why not."""
        ledger, supply, reason = self.ledger, self.supply, None
        mark = ledger.mark()
        late_first = self.random is not None and self.random.random() < 0.3
        for supply.just_in_time in (late_first, not late_first):
            supply.retreats_left = _RETREATS
            try:
                if entry is not None and not ledger.counts[entry]:
                    supply.run(entry)
                if ledger.open:
                    supply.use_up(items)
            except (DeadEndError, RecursionError) as error:
                ledger.take_back(mark)
                reason = reason or str(error)
            else:
                return None
        return reason

    def obstacle(self, entry: int) -> str | None:
        return self.obstacles.get(entry)

    def name(self, entry: int) -> str:
        if entry < len(self.tasks):
            return self.tasks[entry].name
        return f"order {self.network.orders[entry - len(self.tasks)].id}"

    def makers(self, item: int) -> Iterable[int]:
        makers, receipts = self.recipes.makers.get(item, []), self.ledger.receipts.get(item)
        if receipts:
            soon = self.routes.quotas or not makers or receipts[-1].made <= self._made_by(makers[0])
            makers = [RECEIVE, *makers] if soon else [*makers, RECEIVE]
        return self._ranked(makers) if len(makers) > 1 else makers

    def _made_by(self, task: int) -> int:
        """A guess at when a run of the task, listed now, would end."""
        structure = self.network.structure
        duration = structure.modes[self.tasks[task].modes[0]].duration
        return self.network.now + duration * (1 + len(self.ledger.entries) // len(structure.units))

    def takers(self, item: int) -> Iterable[int]:
        takers = self.recipes.takers.get(item, [])
        if item in self.exits:
            takers = [task for task in takers if task in self.exits[item]]
        completions = [
            len(self.tasks) + index
            for index in self.orders
            if self.network.orders[index].stock == item
            and not self.ledger.counts[len(self.tasks) + index]
        ]
        if len(takers) > 1:
            takers = self._ranked(sorted(takers, key=self._next_need))
        return [*completions, *takers]

    def _ranked(self, tasks: list[int]) -> list[int]:
        self.choices.add(tuple(sorted(tasks)))
        if self.random and self.random.random() < 0.5:
            return self.random.sample(tasks, len(tasks))
        quotas, counts = self.routes.quotas, self.ledger.counts
        return sorted(
            tasks, key=lambda task: task == RECEIVE or counts[task] >= quotas.get(task, 0)
        )

    def _next_need(self, task: int) -> tuple[float, float]:
        """Where the task's next run stands in a plan that lets leftovers be; then its effort."""
        if self.needs is None:
            self.needs = self._bare_needs()
        positions, done = self.needs.get(task, []), self.ledger.counts[task]
        return positions[done] if done < len(positions) else FOREVER, self.recipes.efforts[task]

    def _bare_needs(self) -> dict[int, list[int]]:
        bare = _Planner(self.network, self.equipment, self.routes, self.stuck)
        bare.needs = {}
        bare.ledger.open.clear()
        bare.ledger.urgent = [False] * len(self.recipes.urgent)
        for index in self.orders:
            bare._attempt(len(self.tasks) + index, None)
        needs: dict[int, list[int]] = {}
        for position, entry in enumerate(bare.ledger.entries):
            needs.setdefault(entry, []).append(position)
        return needs
