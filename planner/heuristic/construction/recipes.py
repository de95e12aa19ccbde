"""The task network without time or units: what each run takes and gives.

Flows here are of materials. A material is a stock in a tank, under the stock's own index, or the
batches of one amount of a stock that waits in units, since those are taken whole.
"""

from collections import Counter, defaultdict
from functools import lru_cache
from math import inf
from typing import NamedTuple

from planner.automata.network import Flows, Mode, Structure
from planner.heuristic.construction.tanks import Tank, tanks_by_stock
from planner.model.quantities import Amount, as_quantity
from planner.runtime.interruption import paced


class Recipe(NamedTuple):
    takes: Flows
    """Those that keep come first."""
    keeping: int
    """How many of `takes` keep."""
    gives: Flows = ()
    net: Flows = ()
    fills: tuple[tuple[int, Tank], ...] = ()
    """Each stock that it raises, with each tank that this must fit."""


class Recipes:
    def __init__(self, structure: Structure) -> None:
        self.stocks, self.stock_count = structure.stocks, len(structure.stocks)
        self.tanks = tanks_by_stock(structure)
        self.must_go = [stock.in_units or stock.max_wait is not None for stock in self.stocks]
        """By stock: it blocks a unit or spoils, so none may be left over."""
        self.targets = {i: stock.target for i, stock in enumerate(self.stocks) if stock.target}
        self.holders = Counter([place.stock for place in structure.places])
        """By stock that waits in units: a limit on how many batches there can be."""
        self.modes = [structure.modes[task.modes[0]] for task in structure.tasks]
        """By task, one that stands for all."""
        self.sized = any(mode.sizing for mode in self.modes)
        self.by_task: list[Recipe] = []
        """For a task with sizes, that of size 1."""
        self.rates: list[dict[int, Amount]] = []
        """By task and stock: the net change, for a run or for each unit of size."""
        self.efforts: list[float] = []
        """By task, a rough price of one run."""
        makers: dict[int, list[int]] = defaultdict(list)
        takers: dict[int, list[int]] = defaultdict(list)
        time_rate = structure.makespan_rate or 1e-3 / structure.time_unit
        for task, mode in paced(enumerate(self.modes)):
            self.by_task.append(self.of_run(task, 0))
            self.rates.append(_net(mode.takes, mode.gives))
            for stock, amount in self.rates[task].items():
                if amount or self.must_go[stock]:
                    (makers if amount > 0 else takers)[stock].append(task)
            modes = [structure.modes[each] for each in structure.tasks[task].modes]
            self.efforts.append(min([_effort(each, time_rate) for each in modes]))
        self.makers: dict[int, list[int]] = dict(makers)
        """By stock, the cheapest route first."""
        self.takers: dict[int, list[int]] = dict(takers)
        if any(len(tasks) > 1 for tasks in makers.values()):
            self._rank_routes()

    def material(self, stock: int, amount: Amount) -> int:
        return stock + self.stock_count * amount if self.stocks[stock].in_units else stock

    def stock(self, material: int) -> int:
        return material % self.stock_count

    def of_run(self, task: int, size: Amount) -> Recipe:
        mode = self.modes[task]
        return self.of_flows(mode.inputs(size or None), mode.outputs(size or None))

    def of_flows(self, takes: Flows, gives: Flows = ()) -> Recipe:
        keeping = [flow for flow in takes if not self.must_go[flow[0]]]
        if len(keeping) < len(takes):
            others = [(self.material(*flow), flow[1]) for flow in takes if flow not in keeping]
            takes = (*keeping, *others)
        if not gives:
            return Recipe(takes, len(keeping), (), tuple([(m, -amount) for m, amount in takes]))
        gives = tuple([(self.material(*flow), flow[1]) for flow in gives])
        net = tuple(_net(takes, gives).items())
        fills = [(m, tank) for m, amount in net if amount > 0 for tank in self.tanks.get(m, ())]
        return Recipe(takes, len(keeping), gives, net, tuple(fills))

    def _rank_routes(self) -> None:
        """Sort each stock's makers by the effort of making one unit of it from raw materials."""
        unit_effort = dict.fromkeys(self.makers, inf)
        sizes = [mode.sizing.most if mode.sizing else None for mode in self.modes]
        takes = [mode.inputs(size) for mode, size in zip(self.modes, sizes, strict=True)]
        gives = [dict(mode.outputs(size)) for mode, size in zip(self.modes, sizes, strict=True)]

        def route_effort(task: int, stock: int) -> float:
            inputs = sum(unit_effort.get(taken, 0) * amount for taken, amount in takes[task])
            return (self.efforts[task] + inputs) / (gives[task][stock] or 1)

        # Start from the last run alone, so that recycles have a finite effort to refine.
        for stock, tasks in self.makers.items():
            unit_effort[stock] = min(self.efforts[t] / (gives[t][stock] or 1) for t in tasks)
        for _ in range(4):
            for stock, tasks in self.makers.items():
                unit_effort[stock] = min(route_effort(task, stock) for task in tasks)
        for stock, tasks in self.makers.items():
            tasks.sort(key=lambda task: route_effort(task, stock))


@lru_cache(maxsize=4)
def recipes_of(structure: Structure) -> Recipes:
    return Recipes(structure)


def _net(takes: Flows, gives: Flows) -> dict[int, Amount]:
    net = dict(gives)
    for material, amount in takes:
        net[material] = net.get(material, 0) - amount
    return net


def _effort(mode: Mode, time_rate: float) -> float:
    if not mode.sizing:
        return mode.price + mode.duration * time_rate
    most = mode.sizing.most
    return mode.price + mode.sizing.price * as_quantity(most) + mode.time(most) * time_rate
