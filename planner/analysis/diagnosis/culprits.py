"""Find the limits that stand in the way: lift them all, and put back as many as can be."""

from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto
from typing import Final, NamedTuple

from planner.analysis.diagnosis.obstacles import structural_obstacle
from planner.analysis.diagnosis.wording import listed, orders_held_up
from planner.analysis.supply import made_from, secured_lots, supply_of
from planner.automata.network import Network
from planner.exact.budget import Budget
from planner.exact.method import Method
from planner.exact.refutation import hopeless_part
from planner.exact.relaxations import (
    with_stocks,
    with_tanks,
    with_unlimited,
    without_downtime,
)
from planner.exact.search import ExactSearch
from planner.model.quantities import FOREVER, as_quantity, in_time_units
from planner.runtime.interruption import never

_WORK_PER_SLICE: Final = 40
_SLICES_PER_TRIAL: Final = 50
_SLICES_IN_ALL: Final = 1000
_MEMORY_BYTES: Final = 64 << 20


class _Kind(Enum):
    """Put back in this order, so that the last kind is blamed where either would do."""

    SUPPLY = auto()
    OUTAGE = auto()
    HOLDING = auto()
    CAPACITY = auto()
    WAIT = auto()


class _Limit(NamedTuple):
    kind: _Kind
    part: int
    """The index of a unit for an outage, else of a stock."""


def explain_infeasible(network: Network, should_stop: Callable[[], bool] = never) -> str:
    """Why a network that is known to have no schedule has none.

    The answer names limits without which there is a schedule. It is less precise if stopped early.
    """
    if obstacle := structural_obstacle(network):
        return obstacle
    part = _smallest_part(network, should_stop)
    trials, every_limit = _Trials(part, should_stop), _limits_of(network)
    # Supply is lifted last, since unlimited feed makes the trials harder.
    choices = ([limit for limit in every_limit if limit.kind is not _Kind.SUPPLY], every_limit)
    culprits = trials.fewest([], next(filter(trials.succeeds_without, choices), []))
    if not culprits:
        stocks = [order.stock for order in part.orders]
        return f"{orders_held_up(network, stocks)}: every way to run the tasks reaches a dead end"
    stocks = [stock for limit in culprits for stock in _stocks_held_up(network, limit)]
    causes = "; ".join(_describe(network, limit) for limit in culprits)
    return f"{orders_held_up(network, stocks)}: {causes}"


def _smallest_part(network: Network, should_stop: Callable[[], bool]) -> Network:
    """Trials on a large plant would find no schedule in time, and so blame too much."""
    budget = Budget()
    search = hopeless_part(network, budget, _MEMORY_BYTES)
    try:
        while not should_stop():
            budget.work = _WORK_PER_SLICE
            next(search)
    except StopIteration as end:
        return end.value or network
    return network


def _stocks_held_up(network: Network, limit: _Limit) -> list[int]:
    if limit.kind is not _Kind.OUTAGE:
        return [limit.part]
    modes = network.structure.modes
    stopped = [a for a in modes if a.unit == limit.part or limit.part in dict(a.uses)]
    return [stock for mode in stopped for stock, _ in mode.gives]


def _limits_of(network: Network) -> list[_Limit]:
    supply, secured = supply_of(network.structure), secured_lots(network)
    limits = [
        _Limit(_Kind.OUTAGE, index)
        for index, unit in enumerate(network.units)
        if unit.calendar.outages
    ]
    for index, stock in enumerate(network.structure.stocks):
        primes_recycle = (
            supply.recycled and index in secured and index in made_from(supply, [index])
        )
        is_bought = not supply.makers[index] or bool(primes_recycle)
        applies = {
            _Kind.SUPPLY: is_bought and not stock.unlimited,
            _Kind.HOLDING: stock.in_units,
            _Kind.CAPACITY: stock.capacity is not None,
            _Kind.WAIT: stock.max_wait is not None,
        }
        limits += [_Limit(kind, index) for kind in applies if applies[kind]]
    return sorted(limits, key=lambda limit: limit.kind.value)


class _Trials:
    def __init__(self, network: Network, should_stop: Callable[[], bool]) -> None:
        # Any schedule will do, but a price on time keeps the search from wandering.
        structure = replace(network.structure, makespan_rate=1 / network.structure.time_unit)
        self._network, self._should_stop = replace(network, structure=structure), should_stop
        self._slices_left = _SLICES_IN_ALL

    def fewest(self, lifted: list[_Limit], suspects: list[_Limit]) -> list[_Limit]:
        """Those suspects that must be lifted as well, given that lifting all of them is enough."""
        if len(suspects) <= 1:
            return suspects
        first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
        for half in (second, first):
            if self.succeeds_without(lifted + half):
                return self.fewest(lifted, half)
        first = self.fewest(lifted + second, first)
        return first + self.fewest(lifted + first, second)

    def succeeds_without(self, limits: list[_Limit]) -> bool:
        if self._is_over() or structural_obstacle(network := _without(self._network, limits)):
            return False
        search = ExactSearch(network, Method(), _MEMORY_BYTES)
        for _ in range(_SLICES_PER_TRIAL):
            if search.finished or self._is_over():
                break
            self._slices_left -= 1
            if search.advance(_WORK_PER_SLICE) is not None:
                return True
        return False

    def _is_over(self) -> bool:
        return self._slices_left <= 0 or self._should_stop()


def _without(network: Network, limits: list[_Limit]) -> Network:
    lifted = {kind: {limit.part for limit in limits if limit.kind is kind} for kind in _Kind}
    network = with_tanks(network, lifted[_Kind.HOLDING] | lifted[_Kind.SUPPLY])
    network = with_unlimited(network, lifted[_Kind.SUPPLY])
    network = without_downtime(network, lifted[_Kind.OUTAGE])
    network = with_stocks(network, lifted[_Kind.CAPACITY], capacity=None)
    return with_stocks(network, lifted[_Kind.WAIT], max_wait=None)


def _describe(network: Network, limit: _Limit) -> str:
    structure, supply = network.structure, supply_of(network.structure)
    if limit.kind is _Kind.OUTAGE:
        spans = [
            _span(*o[:2], structure.time_unit) for o in network.units[limit.part].calendar.outages
        ]
        return f"{structure.units[limit.part].name} is down {listed(spans)}"
    stock = structure.stocks[limit.part]
    makers = listed([structure.tasks[task].name for task in supply.makers[limit.part]], "or")
    takers = listed([structure.tasks[task].name for task in supply.takers[limit.part]], "or")
    route = f"on its way from {makers or 'stock'} to {takers or 'the orders'}"
    match limit.kind:
        case _Kind.SUPPLY:
            amount = sum(lot.quantity for lot in secured_lots(network).get(limit.part, ()))
            return f"{stock.name} is short, with {as_quantity(amount)} in stock or on its way"
        case _Kind.HOLDING:
            return f"{stock.name} blocks the unit it waits in, {route}"
        case _Kind.CAPACITY:
            capacity = as_quantity(stock.capacity or 0)
            return f"{stock.name} does not fit its capacity of {capacity} {route}"
        case _Kind.WAIT:
            wait = in_time_units(stock.max_wait or 0, structure.time_unit)
            return f"{stock.name} cannot be taken within its max_wait of {wait} {route}"


def _span(start: int, end: int, time_unit: int) -> str:
    until = f"to {in_time_units(end, time_unit)}" if end < FOREVER else "on"
    return f"from {in_time_units(start, time_unit)} {until}"
