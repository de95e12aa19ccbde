"""How much time to keep in hand in front of each wait limit, and what a broken one costs."""

from collections import defaultdict
from collections.abc import Iterable
from math import sqrt
from statistics import fmean

from daemon.core.context import Context
from planner.model.state import WaitMargins

_DEVIATIONS = 2.0
"""The margin, in standard deviations."""
_RUNS_TO_REMAKE = 4


def wait_margins(context: Context) -> WaitMargins | None:
    """The risk at a limit is that of the maker, and of the run ahead on the taker's unit."""
    plant = context.belief.plant
    limited = [
        name
        for name, material in plant.materials.items()
        if material.max_wait is not None or material.shelf_life is not None
    ]
    if not limited:
        return None
    of_makers: defaultdict[str, list[float]] = defaultdict(list)
    on_units: defaultdict[str, list[float]] = defaultdict(list)
    takers_units: defaultdict[str, set[str]] = defaultdict(set)
    for name, task in plant.tasks.items():
        for unit in task.durations:
            size = task.sizes[unit].most if task.sizes else None
            variance = context.durations.deviation(name, unit, size) ** 2
            on_units[unit].append(variance)
            for material in task.produces:
                of_makers[material].append(variance)
            for material in task.consumes:
                takers_units[material].add(unit)
    least, margins = round(context.policy.safety_margin * plant.time_unit), {}
    for name in limited:
        ahead = _mean(each for unit in sorted(takers_units[name]) for each in on_units[unit])
        if margin := max(least, round(_DEVIATIONS * sqrt(_mean(of_makers[name]) + ahead))):
            margins[name] = margin
    return WaitMargins(margins, broken_wait_price(context)) if margins else None


def broken_wait_price(context: Context) -> float:
    if context.policy.broken_wait_price is not None:
        return context.policy.broken_wait_price
    plant = context.belief.plant
    weight, prices = _mean(o.weight for o in context.belief.orders.values()), plant.objective
    rate = prices.makespan + weight * (prices.tardiness + prices.completion)
    return rate * _RUNS_TO_REMAKE * context.typical_run / plant.time_unit


def _mean(values: Iterable[float]) -> float:
    return fmean(list(values) or [0.0])
