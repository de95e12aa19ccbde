"""Find the limits that stand in the way: lift them all, and put back as many as can be."""

from collections.abc import Callable
from typing import Final

from planner.analysis.diagnosis.limits import Limit, limits_of, without
from planner.analysis.diagnosis.obstacles import structural_obstacle
from planner.analysis.diagnosis.wording import orders_held_up
from planner.analysis.lifting import with_unlimited, without_prices
from planner.automata.network import Network
from planner.exact.budget import Budget
from planner.exact.method import Method
from planner.exact.refutation import hopeless_part
from planner.exact.search import ExactSearch
from planner.runtime.interruption import never

_WORK_PER_SLICE: Final = 40
_SLICES_PER_TRIAL: Final = 50
_SLICES_IN_ALL: Final = 1000
_MEMORY_BYTES: Final = 64 << 20


def explain_infeasible(network: Network, should_stop: Callable[[], bool] = never) -> str:
    """Why a network that is known to have no schedule has none.

    The answer names limits without which there is a schedule. It is less precise if stopped early.
    """
    if obstacle := structural_obstacle(network):
        return obstacle
    part = _smallest_part(network, should_stop)
    trials, every_limit = _Trials(part, should_stop), limits_of(network)
    # Supply is lifted last, since unlimited feed makes the trials harder.
    choices = ([limit for limit in every_limit if limit.lift is not with_unlimited], every_limit)
    culprits = trials.fewest([], next(filter(trials.succeeds_without, choices), []))
    if not culprits:
        stocks = [order.stock for order in part.orders]
        return f"{orders_held_up(network, stocks)}: every way to run the tasks reaches a dead end"
    stocks = [stock for limit in culprits for stock in limit.stocks]
    causes = "; ".join(limit.cause for limit in culprits)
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


class _Trials:
    def __init__(self, network: Network, should_stop: Callable[[], bool]) -> None:
        # Any schedule will do, but a price on time keeps the search from wandering.
        self._network = without_prices(network, makespan_rate=1 / network.structure.time_unit)
        self._should_stop = should_stop
        self._slices_left = _SLICES_IN_ALL

    def fewest(self, lifted: list[Limit], suspects: list[Limit]) -> list[Limit]:
        """Those suspects that must be lifted as well, given that lifting all of them is enough."""
        if len(suspects) <= 1:
            return suspects
        first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
        for half in (second, first):
            if self.succeeds_without(lifted + half):
                return self.fewest(lifted, half)
        first = self.fewest(lifted + second, first)
        return first + self.fewest(lifted + first, second)

    def succeeds_without(self, limits: list[Limit]) -> bool:
        if self._is_over() or structural_obstacle(network := without(self._network, limits)):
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
