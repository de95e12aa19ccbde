"""The task network without time or units: what each run takes and gives."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from math import inf
from typing import NamedTuple

from planner.automata.network import Flows, Stock, Structure
from planner.model.quantities import Amount
from planner.runtime.interruption import paced


class Recipe(NamedTuple):
    """Flows here are of items: a tank stock, or an in-unit stock in one batch size."""

    takes: Flows
    """Those that can wait come first."""
    patient: int
    """How many of `takes` can wait."""
    gives: Flows
    fills: Flows
    """The net room it needs in finite tanks."""


@dataclass(frozen=True, eq=False)
class Recipes:
    by_task: list[Recipe]
    stocks: list[Stock]
    """By item."""
    urgent: list[bool]
    """By item: it blocks a unit or spoils, so none may be left over."""
    batch_items: dict[tuple[int, Amount], int]
    makers: dict[int, list[int]]
    """By item, the cheapest route first."""
    takers: dict[int, list[int]]
    efforts: list[float]
    """By task, a rough price of one run."""


@lru_cache(maxsize=4)
def recipes_of(structure: Structure) -> Recipes:
    stocks = list(structure.stocks)
    batch_items: dict[tuple[int, Amount], int] = {}

    def items(flows: Flows) -> Flows:
        for flow in flows:
            if stocks[flow[0]].in_units and flow not in batch_items:
                batch_items[flow] = len(stocks)
                urgent.append(True)
                stocks.append(stocks[flow[0]]._replace(capacity=None))
        return tuple([(batch_items.get(flow, flow[0]), flow[1]) for flow in flows])

    urgent = [stock.max_wait is not None for stock in stocks]
    makers: dict[int, list[int]] = defaultdict(list)
    takers: dict[int, list[int]] = defaultdict(list)
    by_task, efforts = [], []
    for index, task in paced(enumerate(structure.tasks)):
        mode = structure.modes[task.modes[0]]
        takes, gives = mode.takes, mode.gives
        if structure.places:
            takes, gives = items(takes), items(gives)
        net = dict(gives)
        for item, amount in takes:
            net[item] = net.get(item, 0) - amount
        for item, amount in net.items():
            if amount or urgent[item]:
                (makers if amount > 0 else takers)[item].append(index)
        patient = [flow for flow in takes if not urgent[flow[0]]]
        takes = (*patient, *[flow for flow in takes if urgent[flow[0]]])
        fills = [
            flow for flow in net.items() if flow[1] > 0 and stocks[flow[0]].capacity is not None
        ]
        by_task.append(Recipe(takes, len(patient), gives, tuple(fills)))
        shortest = min([structure.modes[each].duration for each in task.modes])
        efforts.append(
            mode.price + shortest * (structure.makespan_rate or 1e-3 / structure.time_unit)
        )
    recipes = Recipes(by_task, stocks, urgent, batch_items, dict(makers), dict(takers), efforts)
    if any(len(tasks) > 1 for tasks in makers.values()):
        _rank_routes(recipes)
    return recipes


def _rank_routes(recipes: Recipes) -> None:
    """Sort each item's makers by the effort of making one unit of it from raw materials."""
    unit_effort = dict.fromkeys(recipes.makers, inf)

    def route_effort(task: int, item: int) -> float:
        recipe = recipes.by_task[task]
        inputs = sum(unit_effort.get(taken, 0) * amount for taken, amount in recipe.takes)
        return (recipes.efforts[task] + inputs) / dict(recipe.gives)[item]

    # Start from the last run alone, so that recycles have a finite effort to refine.
    for item, tasks in recipes.makers.items():
        unit_effort[item] = min(
            recipes.efforts[task] / dict(recipes.by_task[task].gives)[item] for task in tasks
        )
    for _ in range(4):
        for item, tasks in recipes.makers.items():
            unit_effort[item] = min(route_effort(task, item) for task in tasks)
    for item, tasks in recipes.makers.items():
        tasks.sort(key=lambda task: route_effort(task, item))
