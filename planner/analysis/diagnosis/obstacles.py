"""Proofs that there is no schedule which need no search, and take linear time."""

from math import ceil
from typing import Final

from planner.analysis.diagnosis.dates import missed_date
from planner.analysis.diagnosis.equipment import Equipment
from planner.analysis.diagnosis.levels import room_for, room_text, starved_tasks
from planner.analysis.diagnosis.wording import listed, orders_held_up
from planner.analysis.scope import STOCK_PRICES, WAYS_TO_RUN
from planner.analysis.supply import Source, least_size, ordered_amounts, secured_amounts, supply_of
from planner.automata.features import features_of
from planner.automata.network import Network
from planner.model.quantities import FOREVER, Amount, as_quantity

HOLDS_FOR: Final = WAYS_TO_RUN | STOCK_PRICES
_FOR_ROUNDING: Final = 1e-9


def structural_obstacle(network: Network) -> str | None:
    """Why no schedule obeys the rules, if that is plain. None proves nothing."""
    if features_of(network) not in HOLDS_FOR:
        return None
    balance = _Balance(network)
    return balance.oversized() or balance.shortage() or balance.leftover() or missed_date(network)


class _Balance:
    def __init__(self, network: Network) -> None:
        self.network, self.structure = network, network.structure
        self.stocks, self.supply = self.structure.stocks, supply_of(self.structure)
        self.secured, self.ordered = secured_amounts(network), ordered_amounts(network)
        self.targets = [0 if network.live or s.unlimited else s.target for s in self.stocks]
        self.equipment = Equipment(network)
        tasks = range(len(self.structure.tasks))
        self.hindrances = {task: cause for task in tasks if (cause := self._hindrance(task))}
        """Why a task can never run, whatever the stock."""
        self.hindrances = dict(starved_tasks(network, self.secured)) | self.hindrances
        for task in reversed(self.supply.sequence):
            if task not in self.hindrances and (cause := self._dead_end(task)):
                self.hindrances[task] = cause
        self.scarcest_input: dict[int, int] = {}
        self.most = self._most_there_can_be()

    def oversized(self) -> str | None:
        for order in self.network.orders:
            for stock, amount in order.takes:
                if cause := self._too_much_at_once(stock, amount):
                    return f"order {order.id} cannot be completed: it {cause}"
        for stock, target in enumerate(self.targets):
            if target and (cause := self._too_much_at_once(stock, target, "asks for")):
                return f"no schedule can end: the target_stock {cause}"
        return None

    def shortage(self) -> str | None:
        wanted = [sum(needs) for needs in zip(self.ordered, self.targets, strict=True)]
        short = [stock for stock, amount in enumerate(wanted) if amount > self.most[stock]]
        for source in reversed(self.supply.sources):
            for stock, amount in self._forced_inputs(source, wanted).items():
                wanted[stock] += amount
                if wanted[stock] > self.most[stock] and self.most[stock] < FOREVER:
                    short.append(stock)
        if not short:
            return None
        stock = short[-1]  # The furthest upstream is the cause of the others.
        target = ", its target_stock included," if self.targets[stock] else ""
        return (
            f"{orders_held_up(self.network, [stock])}: {self.stocks[stock].name} is short, with "
            f"{as_quantity(wanted[stock])} needed{target} and {as_quantity(self.most[stock])} "
            f"to be had: {self._why_no_more(stock)}"
        )

    def leftover(self) -> str | None:
        for index, stock in enumerate(self.stocks):
            receipts = sum(lot.quantity for lot in self.network.receipts.get(index, ()))
            if self.secured[index] > receipts and (cause := self._never_taken(index)):
                return f"no schedule can end: there is {stock.name}, {cause}"
        return None

    def _forced_inputs(self, source: Source, wanted: list[Amount]) -> dict[int, Amount]:
        lacking = {stock: wanted[stock] - self.secured[stock] for stock, _ in source.gives}
        runs = max([0, *[-(-lacking[stock] // amount) for stock, amount in source.gives]])
        if not runs or self.hindrances.keys() >= set(source.tasks):
            return {}
        inputs = {stock: runs * amount for stock, amount in source.takes}
        if (recipe := self.supply.recipes[source.tasks[0]]).sizing and len(source.tasks) == 1:
            size = max([lacking[s] / amount for s, amount in recipe.gives if s in lacking])
            return {s: max(inputs[s], int(size * n + _FOR_ROUNDING)) for s, n in recipe.takes}
        return inputs

    def _hindrance(self, task: int) -> str | None:
        recipe, modes = self.supply.recipes[task], self.structure.tasks[task].modes
        sizes = [least_size(s) for mode in modes if (s := self.structure.modes[mode].sizing)]
        batch = "at least" if sizes else "a batch of"
        for stock, amount in recipe.outputs(min(sizes, default=None)):
            room = room_for(self.structure, stock)
            if room and amount > room.total and not self._may_pass_through(stock):
                made = f"{batch} {as_quantity(amount)} {self.stocks[stock].name}"
                return f"makes {made}, which does not fit {room_text(room)}"
        for stock, amount in self.supply.least_takes[task]:
            if cause := self._too_much_at_once(stock, amount):
                return cause
        return self.equipment.hindrance(task)

    def _may_pass_through(self, stock: int) -> bool:
        """What is taken at the instant it is made may need no room."""
        is_taken = self.supply.takers[stock] or self.ordered[stock]
        return self.stocks[stock].room_at_end and bool(is_taken)

    def _too_much_at_once(self, index: int, amount: Amount, verb: str = "takes") -> str | None:
        room = room_for(self.structure, index)
        if not room or self._may_pass_through(index) or amount <= self.secured[index]:
            return None
        if amount <= room.total + sum(r.quantity for r in self.network.receipts.get(index, ())):
            return None
        name = self.stocks[index].name
        return f"{verb} {as_quantity(amount)} {name} at once, more than {room_text(room)}"

    def _dead_end(self, task: int) -> str | None:
        for stock, _ in self.supply.recipes[task].gives:
            if cause := self._never_taken(stock):
                return f"makes {self.stocks[stock].name}, {cause}"
        return None

    def _never_taken(self, index: int) -> str | None:
        stock, takers = self.stocks[index], self.supply.takers[index]
        if not stock.must_empty or self.ordered[index]:
            return None
        # A task that gives some back cannot be the last to take it.
        able = [task for task in takers if task not in self.hindrances]
        if any(task not in self.supply.makers[index] for task in able):
            return None
        duty = "which must leave its unit" if stock.in_units else "which has a max_wait"
        if not takers:
            return f"{duty}, but nothing takes it"
        if able:
            names = listed([self.structure.tasks[task].name for task in able], "or")
            return f"{duty}, but only {names} takes it, and each run of that leaves some more"
        return f"{duty}, but {self.structure.tasks[takers[0]].name} {self.hindrances[takers[0]]}"

    def _most_there_can_be(self) -> list[Amount]:
        most, reachable = list(self.secured), self._reachable()
        for stock in self.supply.recycled & reachable:
            most[stock] = FOREVER
        for task in self.supply.sequence:
            if task in self.hindrances:
                continue
            recipe = self.supply.recipes[task]
            runs: float = FOREVER
            for (stock, amount), (_, least) in zip(
                recipe.takes, self.supply.least_takes[task], strict=True
            ):
                # With sizes, this counts units of size in place of runs.
                enough = most[stock] / amount if recipe.sizing else most[stock] // amount
                if most[stock] < FOREVER and (enough := enough * (most[stock] >= least)) < runs:
                    runs, self.scarcest_input[task] = enough, stock
            for stock, amount in recipe.gives:
                most[stock] = min(FOREVER, most[stock] + ceil(runs * amount))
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
        makers, takers = self.supply.makers[stock], self.supply.takers[stock]
        for task in [task for task in makers if task not in takers] or makers:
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
