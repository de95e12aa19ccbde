"""What it costs that orders must queue for the bottleneck.

Any k orders take at least the load of the k lightest. And lateness is least if the k-th completion
goes to the k-th due date.
"""

from functools import lru_cache
from itertools import accumulate
from typing import Final, NamedTuple

from planner.analysis.bounds.relaxation import Relaxation
from planner.analysis.supply import Group, least_time, supply_of
from planner.automata.network import Structure
from planner.model.quantities import FOREVER, Ticks

_MOST_LAYERS: Final = 4
_FOR_ROUNDING: Final = 1 - 1e-9


class _Claim(NamedTuple):
    rate: float
    due: Ticks
    alone: Ticks
    """The soonest completion, without queueing."""
    load: float


def price_of_queueing(relaxation: Relaxation) -> float:
    """Beyond the prices of the orders' soonest completions."""
    orders = relaxation.network.orders
    priced = sum(order.open_rate + order.late_rate > 0 for order in orders)
    if priced < 2 or (group := relaxation.bottleneck()) is None:
        return 0.0
    queue = _Queue(relaxation, group)
    being_open, being_late = [], []
    for order, alone in zip(orders, relaxation.completions, strict=True):
        load = sum([queue.content[stock] * amount for stock, amount in order.takes])
        being_open.append(_Claim(order.open_rate, 0, alone, load))
        being_late.append(_Claim(order.late_rate, order.due or 0, alone, load))
    return queue.price(being_open) + queue.price(being_late)


class _Queue:
    def __init__(self, relaxation: Relaxation, group: Group) -> None:
        self._relaxation, self._size = relaxation, group.size
        products = frozenset([order.stock for order in relaxation.network.orders])
        load = _load_on(relaxation.structure, group.units, products)
        self._overhead = (
            min([relaxation.task_heads[task] for task in load.tasks], default=0) + load.tail
        )
        self.content = load.content
        self._done = sum([self.content[s] * totals[-1] for s, totals in relaxation.totals.items()])

    def price(self, claims: list[_Claim]) -> float:
        """Unequal rates are split into layers, each of which its orders have in common."""
        rates = sorted({claim.rate for claim in claims if claim.rate})
        layers = rates[:: len(rates) // (_MOST_LAYERS + 1) + 1]
        return sum(
            (rate - below) * self._further_delay([c for c in claims if c.rate >= rate])
            for below, rate in zip([0.0, *layers], layers, strict=False)
        )

    def _further_delay(self, claims: list[_Claim]) -> Ticks:
        loads = accumulate(sorted([claim.load for claim in claims]))
        alone, dues = sorted([claim.alone for claim in claims]), sorted([c.due for c in claims])
        queued = sum(
            max(0, max(self._end_of(load), soonest) - due)
            for load, soonest, due in zip(loads, alone, dues, strict=True)
        )
        return max(0, queued - sum(max(0, claim.alone - claim.due) for claim in claims))

    def _end_of(self, load: float) -> Ticks:
        left = int((load * _FOR_ROUNDING - self._done) / self._size)
        return self._relaxation.on_grain(self._overhead + left) if left > 0 else 0


class _Load(NamedTuple):
    """Of the tasks that lead to an order, on some units."""

    tasks: list[int]
    tail: Ticks
    """The least time from the end of any of them to an order."""
    content: list[float]
    """By stock: the least load that goes into making one millionth."""


@lru_cache(maxsize=16)
def _load_on(structure: Structure, units: tuple[int, ...], products: frozenset[int]) -> _Load:
    supply, group = supply_of(structure), set(units)
    loads, durations = [FOREVER] * len(structure.tasks), [FOREVER] * len(structure.tasks)
    for mode in structure.modes:
        task, duration = mode.task, least_time(mode)
        taken = (mode.unit in group) + (
            sum([n for u, n in mode.uses if u in group]) if mode.uses else 0
        )
        loads[task], durations[task] = (
            min(loads[task], taken * duration),
            min(durations[task], duration),
        )
    tails, to_order = {}, dict.fromkeys([*supply.recycled, *products], 0)
    for task in reversed(supply.sequence):
        recipe = supply.recipes[task]
        if ways := [
            structure.stocks[s].min_wait + to_order[s] for s, _ in recipe.gives if s in to_order
        ]:
            tails[task] = min(ways)
            for stock, _ in recipe.takes:
                way = durations[task] + tails[task]
                to_order[stock] = min(way, to_order.get(stock, way))
    # No run adds more content to the plant than its own load.
    content: dict[int, float] = dict.fromkeys(supply.recycled, 0.0)
    for task in supply.sequence:
        whole = loads[task] + sum([content.get(s, 0) * n for s, n in supply.least_takes[task]])
        outputs = [flow for flow in supply.most_gives[task] if flow[0] in to_order]
        for stock, amount in outputs:
            share = whole / (len(outputs) * amount)
            content[stock] = min(share, content.get(stock, share))
    loaded = [task for task in tails if loads[task]]
    tail = min([tails[task] for task in loaded], default=0)
    return _Load(loaded, tail, [content.get(stock, 0.0) for stock in range(len(structure.stocks))])
