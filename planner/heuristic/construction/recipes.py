"""The task network without time or units: what each run takes and gives.

Flows here are of materials. A material is a stock in a tank, under the stock's own index, or the
batches of one amount of a stock that waits in units, since those are taken whole.
"""

from collections import Counter
from functools import cached_property, lru_cache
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
        self._structure = structure
        self.tanks = tanks_by_stock(structure)
        self.must_go = [stock.in_units or stock.max_wait is not None for stock in self.stocks]
        """By stock: it blocks a unit or spoils, so none may be left over."""
        self.targets = {i: stock.target for i, stock in enumerate(self.stocks) if stock.target}
        self.holders = Counter([place.stock for place in structure.places])
        """By stock that waits in units: a limit on how many batches there can be."""
        self.modes = [structure.modes[task.modes[0]] for task in structure.tasks]
        """By task, one that stands for all."""
        self.sized = any(mode.sizing for mode in self.modes)
        self.by_task = [self.of_flows(mode.takes, mode.gives) for mode in paced(self.modes)]
        """For a task with sizes, that of size 1."""
        self.makers: dict[int, list[int]] = {}
        """By stock, the cheapest route first."""
        self.takers: dict[int, list[int]] = {}
        for task, recipe in enumerate(self.by_task):
            for material, amount in recipe.net:
                stock = material % self.stock_count
                if amount or self.must_go[stock]:
                    (self.makers if amount > 0 else self.takers).setdefault(stock, []).append(task)
        self.sole_makers = {
            material: task
            for stock, (task, *others) in self.makers.items()
            if not (others or self.modes[task].sizing)
            for material, _ in self.by_task[task].gives
            if material % self.stock_count == stock
        }
        """By material that leaves no choice of task or size."""
        if any(len(tasks) > 1 for tasks in self.makers.values()):
            self._rank_routes()

    @cached_property
    def rates(self) -> list[dict[int, Amount]]:
        """By task and stock: the net change, for a run or for each unit of size."""
        return [_net(mode.takes, mode.gives) for mode in self.modes]

    @cached_property
    def efforts(self) -> list[float]:
        """By task, a rough price of one run."""
        structure = self._structure
        time_rate = structure.makespan_rate or 1e-3 / structure.time_unit
        return [
            min([_effort(structure.modes[index], time_rate) for index in task.modes])
            for task in paced(structure.tasks)
        ]

    def material(self, stock: int, amount: Amount) -> int:
        return stock + self.stock_count * amount if self.stocks[stock].in_units else stock

    def stock(self, material: int) -> int:
        return material % self.stock_count

    def of_run(self, task: int, size: Amount) -> Recipe:
        mode = self.modes[task]
        return self.of_flows(mode.inputs(size or None), mode.outputs(size or None))

    def of_flows(self, takes: Flows, gives: Flows = ()) -> Recipe:
        keeping, going, fills = [], [], []
        for flow in takes:
            if self.must_go[flow[0]]:
                going.append((self.material(*flow), flow[1]))
            else:
                keeping.append(flow)
        takes = (*keeping, *going)
        if self.holders:
            gives = tuple([(self.material(*flow), flow[1]) for flow in gives])
        net = _net(takes, gives)
        for material, _ in gives:
            if material in self.tanks and net[material] > 0:
                fills += [(material, tank) for tank in self.tanks[material]]
        return Recipe(takes, len(keeping), gives, tuple(net.items()), tuple(fills))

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
