"""What it costs that orders must queue for the bottleneck.

Any k orders take at least the load of the k lightest. And lateness is least if the k-th completion
goes to the k-th due date.
"""

from functools import lru_cache
from itertools import accumulate
from typing import Final, NamedTuple

from planner.analysis.bounds.relaxation import Relaxation
from planner.analysis.supply import Group, least_time, supply_of, tails_to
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
        head = min([relaxation.task_heads[task] for task in load.tasks], default=0)
        self._overhead, self.content = head + load.tail, load.content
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
    supply, group, loads = supply_of(structure), set(units), [FOREVER] * len(structure.tasks)
    for mode in structure.modes:
        taken = sum([count for unit, count in mode.needs if unit in group])
        loads[mode.task] = min(loads[mode.task], taken * least_time(mode))
    tails = tails_to(structure, [(structure.stocks[stock].min_wait, stock) for stock in products])
    to_order = {*products, *[stock for task in tails for stock, _ in supply.recipes[task].takes]}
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
