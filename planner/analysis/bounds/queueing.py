"""What it costs that orders must queue for the bottleneck.

Any k orders take at least the load of the k lightest. And lateness is least if the k-th completion
goes to the k-th due date.
"""

from itertools import accumulate
from typing import Final, NamedTuple

from planner.analysis.bounds.relaxation import Relaxation
from planner.analysis.supply import Group, least_time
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
        structure, units = relaxation.structure, set(group.units)
        self._loads = [FOREVER] * len(structure.tasks)
        self._durations = list(self._loads)
        for mode in structure.modes:
            taken = (mode.unit in units) + sum([n for unit, n in mode.uses if unit in units])
            self._loads[mode.task] = min(self._loads[mode.task], taken * least_time(mode))
            self._durations[mode.task] = min(self._durations[mode.task], least_time(mode))
        tails, self._to_order = self._tails()
        loaded = [task for task, tail in tails.items() if self._loads[task]]
        head = min([relaxation.task_heads[task] for task in loaded], default=0)
        self._overhead = head + min([tails[task] for task in loaded], default=0)
        self.content = self._contents()
        """By stock: the least load on the group that goes into making one millionth."""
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

    def _tails(self) -> tuple[dict[int, Ticks], dict[int, Ticks]]:
        """The least time to an order, from each task's end and each stock that can lead to one."""
        network, supply = self._relaxation.network, self._relaxation.supply
        stocks, tails = network.structure.stocks, {}
        to_order = dict.fromkeys([*supply.recycled, *[order.stock for order in network.orders]], 0)
        for task in reversed(supply.sequence):
            recipe = supply.recipes[task]
            ways = [stocks[s].min_wait + to_order[s] for s, _ in recipe.gives if s in to_order]
            if ways:
                tails[task] = min(ways)
                for stock, _ in recipe.takes:
                    way = self._durations[task] + tails[task]
                    to_order[stock] = min(way, to_order.get(stock, way))
        return tails, to_order

    def _contents(self) -> list[float]:
        """No run adds more content to the plant than its own load."""
        supply = self._relaxation.supply
        content: dict[int, float] = dict.fromkeys(supply.recycled, 0.0)
        for task in supply.sequence:
            takes = supply.least_takes[task]
            whole = self._loads[task] + sum([content.get(s, 0) * n for s, n in takes])
            outputs = [flow for flow in supply.most_gives[task] if flow[0] in self._to_order]
            for stock, amount in outputs:
                share = whole / (len(outputs) * amount)
                content[stock] = min(share, content.get(stock, share))
        return [content.get(stock, 0.0) for stock in range(len(supply.makers))]
