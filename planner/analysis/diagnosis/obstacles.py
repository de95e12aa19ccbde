"""Proofs that there is no schedule which need no search, and take linear time."""

from planner.analysis.diagnosis.wording import listed, orders_held_up
from planner.analysis.supply import secured_lots, supply_of
from planner.automata.implied_cleanings import earliest_fit
from planner.automata.network import Mode, Network
from planner.model.quantities import FOREVER, Amount, as_quantity


def structural_obstacle(network: Network) -> str | None:
    """Why no schedule obeys the rules, if that is plain. None proves nothing."""
    balance = _Balance(network)
    return balance.oversized_order() or balance.shortage() or balance.leftover()


class _Balance:
    def __init__(self, network: Network) -> None:
        self.network, self.structure = network, network.structure
        self.stocks, self.supply = self.structure.stocks, supply_of(self.structure)
        self.secured = [0] * len(self.stocks)
        for stock, lots in secured_lots(network).items():
            self.secured[stock] = sum(lot.quantity for lot in lots)
        self.ordered = [0] * len(self.stocks)
        for order in network.orders:
            for stock, amount in order.takes:
                self.ordered[stock] += amount
        tasks = range(len(self.structure.tasks))
        self.hindrances = {task: cause for task in tasks if (cause := self._hindrance(task))}
        """Why a task can never run, whatever the stock."""
        for task in reversed(self.supply.sequence):
            if task not in self.hindrances and (cause := self._dead_end(task)):
                self.hindrances[task] = cause
        self.scarcest_input: dict[int, int] = {}
        self.most = self._most_there_can_be()

    def oversized_order(self) -> str | None:
        for order in self.network.orders:
            for stock, amount in order.takes:
                if cause := self._too_much_at_once(stock, amount):
                    return f"order {order.id} cannot be completed: it {cause}"
        return None

    def shortage(self) -> str | None:
        wanted = list(self.ordered)
        short = [stock for stock, amount in enumerate(wanted) if amount > self.most[stock]]
        for source in reversed(self.supply.sources):
            needed = [-((self.secured[s] - wanted[s]) // amount) for s, amount in source.gives]
            runs = 0 if self.hindrances.keys() >= set(source.tasks) else max([0, *needed])
            for stock, amount in source.takes if runs else ():
                wanted[stock] += runs * amount
                if wanted[stock] > self.most[stock] and self.most[stock] < FOREVER:
                    short.append(stock)
        if not short:
            return None
        stock = short[-1]  # The furthest upstream is the cause of the others.
        return (
            f"{orders_held_up(self.network, [stock])}: {self.stocks[stock].name} is short, with "
            f"{as_quantity(wanted[stock])} needed and {as_quantity(self.most[stock])} to be had: "
            f"{self._why_no_more(stock)}"
        )

    def leftover(self) -> str | None:
        for index, stock in enumerate(self.stocks):
            receipts = sum(lot.quantity for lot in self.network.receipts.get(index, ()))
            if self.secured[index] > receipts and (cause := self._never_taken(index)):
                return f"no schedule can end: there is {stock.name}, {cause}"
        return None

    def _hindrance(self, task: int) -> str | None:
        recipe = self.supply.recipes[task]
        for stock, amount in recipe.gives:
            name, capacity = self.stocks[stock].name, self.stocks[stock].capacity
            if capacity is not None and amount > capacity:
                return (
                    f"makes a batch of {as_quantity(amount)} {name}, "
                    f"which does not fit its capacity of {as_quantity(capacity)}"
                )
        for stock, amount in recipe.takes:
            if cause := self._too_much_at_once(stock, amount):
                return cause
        causes = []
        for mode in self.structure.tasks[task].modes:
            if not (cause := self._unit_hindrance(self.structure.modes[mode])):
                return None
            causes.append(cause)
        return listed(dict.fromkeys(causes), "or")

    def _unit_hindrance(self, mode: Mode) -> str | None:
        for unit, count in ((mode.unit, 1), *mode.uses):
            name, start = self.structure.units[unit].name, self.network.units[unit]
            if count > start.available:
                return f"needs {name}, which a paused run keeps"
            if earliest_fit(start.downtime, self.network.now, mode.duration) >= FOREVER:
                return f"needs {name}, which is down"
        if not all(mode.empties):
            batches = [self.stocks[s].name for s, _ in mode.takes if self.stocks[s].in_units]
            batch = batches[mode.empties.index(())]
            return f"can get no fitting batch of {batch} on {self.structure.units[mode.unit].name}"
        return None

    def _too_much_at_once(self, index: int, amount: Amount) -> str | None:
        stock = self.stocks[index]
        if stock.capacity is None or amount <= max(stock.capacity, self.secured[index]):
            return None
        if amount <= stock.capacity + sum(r.quantity for r in self.network.receipts.get(index, ())):
            return None
        return (
            f"takes {as_quantity(amount)} {stock.name} at once, "
            f"more than its capacity of {as_quantity(stock.capacity)}"
        )

    def _dead_end(self, task: int) -> str | None:
        for stock, _ in self.supply.recipes[task].gives:
            if cause := self._never_taken(stock):
                return f"makes {self.stocks[stock].name}, {cause}"
        return None

    def _never_taken(self, index: int) -> str | None:
        stock, takers = self.stocks[index], self.supply.takers[index]
        if not (stock.in_units or stock.max_wait is not None) or self.ordered[index]:
            return None
        if not self.hindrances.keys() >= set(takers):
            return None
        duty = "which must leave its unit" if stock.in_units else "which has a max_wait"
        if not takers:
            return f"{duty}, but nothing takes it"
        return f"{duty}, but {self.structure.tasks[takers[0]].name} {self.hindrances[takers[0]]}"

    def _most_there_can_be(self) -> list[Amount]:
        most, reachable = list(self.secured), self._reachable()
        for stock in self.supply.recycled & reachable:
            most[stock] = FOREVER
        for task in self.supply.sequence:
            if task in self.hindrances:
                continue
            recipe, runs = self.supply.recipes[task], FOREVER
            for stock, amount in recipe.takes:
                if most[stock] < FOREVER and most[stock] // amount < runs:
                    runs, self.scarcest_input[task] = most[stock] // amount, stock
            for stock, amount in recipe.gives:
                most[stock] = min(FOREVER, most[stock] + runs * amount)
        return most

    def _reachable(self) -> set[int]:
        """The stocks of which there can be any. A recycle has to be primed."""
        supply = self.supply
        found = {stock for stock, amount in enumerate(self.secured) if amount}
        if not supply.recycled:
            return found
        lacking = [{stock for stock, _ in recipe.takes} - found for recipe in supply.recipes]
        able = [task for task, stocks in enumerate(lacking) if not stocks]
        for task in able:
            made = () if task in self.hindrances else supply.recipes[task].gives
            for stock in [stock for stock, _ in made if stock not in found]:
                found.add(stock)
                for taker in supply.takers[stock]:
                    lacking[taker].remove(stock)
                    able += [] if lacking[taker] else [taker]
        return found

    def _why_no_more(self, stock: int) -> str:
        if not self.supply.makers[stock]:
            return "no task makes it"
        names, causes = self.structure.tasks, []
        for task in self.supply.makers[stock]:
            cause = self.hindrances.get(task) or f"runs out of {self._root_of_shortage(task)}"
            causes.append(f"{names[task].name} {cause}")
        return listed(causes)

    def _root_of_shortage(self, task: int) -> str:
        seen = set()
        while (stock := self.scarcest_input[task]) not in seen and self.supply.makers[stock]:
            seen.add(stock)
            task = self.supply.makers[stock][0]
            if task in self.hindrances:
                maker = self.structure.tasks[task].name
                return f"{self.stocks[stock].name}, since {maker} {self.hindrances[task]}"
            if task not in self.scarcest_input:
                break
        return self.stocks[stock].name
