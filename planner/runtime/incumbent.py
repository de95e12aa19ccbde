"""The best schedule so far: nothing becomes it without passing the checker."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from math import inf

from planner.automata.cost import cost_of
from planner.automata.features import Feature, features_of_plant
from planner.automata.network import Network, Trace
from planner.automata.readout import schedule_of
from planner.checker import check
from planner.heuristic.postponing import postponed
from planner.heuristic.receipt_room import crowded_out
from planner.heuristic.solution import Solution, Standing
from planner.model.plant import Plant
from planner.model.schedule import Schedule, Status
from planner.model.state import PlantState
from planner.runtime.interruption import never, until
from planner.runtime.limits import Limits

_RELATIVE_TOLERANCE = 1e-12
_ROUNDING_OF_A_BOUND = 1e-7
_SHARE_FOR_CHECKING = 0.1
_CHECK_AFTER_STOP = 0.01
_NOTHING = Standing(unusable=True, shortfall=0, stranded=0, merit=inf)


class PlannerFaultWarning(RuntimeWarning):
    """The planner has caught a mistake of its own. Its answer is still right."""


class Incumbent:
    def __init__(
        self,
        plant: Plant,
        state: PlantState,
        network: Network,
        limits: Limits,
        on_improvement: Callable[[Schedule], None] | None,
    ) -> None:
        self.plant, self.state, self.network, self.limits = plant, state, network, limits
        self.on_improvement = on_improvement
        self.schedule: Schedule | None = None
        self.standing = _NOTHING
        self.flawless = False
        self.sunk_cost = sum(
            [order.open_rate * network.now for order in network.orders],
            network.structure.makespan_rate * network.now,
        )
        """What the time before now has cost, whatever the plan."""
        earns = Feature.STOCK_VALUES in features_of_plant(network.structure)
        self._trivial_bound = -inf if earns else self.sunk_cost
        self.bound = self._trivial_bound
        self.fault: str | None = None
        """After one, nothing is claimed to be proved."""
        self._best_offer = _NOTHING
        self._least_passed_over = inf
        """The least cost of a flawless schedule that leaves a receipt no room."""
        self._next_check_at = 0.0

    @property
    def cost_to_beat(self) -> float:
        return self.standing.merit if self.flawless else inf

    @property
    def improved_at(self) -> float:
        return self.schedule.trace[-1][0] if self.schedule else 0.0

    @property
    def may_check(self) -> bool:
        """Checking holds the interpreter's lock, so it gets only a share of the time."""
        return self.limits.seconds() >= self._next_check_at

    @property
    def proved(self) -> bool:
        return self.cost_to_beat <= self.bound + _RELATIVE_TOLERANCE * abs(self.cost_to_beat) < inf

    def raise_bound(self, bound: float, *, proof: bool = False) -> None:
        """With `proof`, a search has found nothing cheaper than what has been offered."""
        bound = min(self.cost_to_beat, self._least_passed_over) if proof else bound
        if bound < inf and not self.fault:
            self.bound = max(self.bound, bound)
            self._audit_bound()

    def may_check_once_more(self) -> bool:
        """Someone who raises the stop flag wants the answer now."""
        return not self.limits.stop.is_set() or self.limits.reserve < _CHECK_AFTER_STOP

    def offer(self, solution: Solution) -> None:
        usable = solution.flawless or (self.state.live and not solution.faults)
        if not (usable and _beats(solution.standing, self._best_offer)):
            return
        began, trace = self.limits.seconds(), solution.trace()
        cost, stocks = cost_of(self.network, trace), self.network.structure.stocks
        standing = solution.standing._replace(merit=cost + solution.penalty)
        standing = self._with_receipts(standing, trace, flawless=solution.flawless)
        if _beats(standing, self.standing):
            schedule = replace(
                self._schedule_of(trace, cost),
                blocked=solution.runs.blocked,
                broken_waits=solution.broken_waits() if solution.overdue else (),
                stranded=tuple(stocks[stock].name for stock in sorted(solution.stranded)),
            )
            self._adopt(schedule, standing, solution.flawless, began)
        self._best_offer = solution.standing

    def offer_trace(self, trace: Trace) -> None:
        """A trace that reaches the automata's target."""
        began = self.limits.seconds()
        standing = Standing(False, 0, 0, cost_of(self.network, trace))
        standing = self._with_receipts(standing, trace, flawless=True)
        if _beats(standing, self.standing):
            self._adopt(self._schedule_of(trace, standing.merit), standing, True, began)

    def result(self) -> Schedule | None:
        if self.schedule is None:
            return None
        cost = self.schedule.cost or 0.0
        if self.proved and not _is_below(self.cost_to_beat, cost, _RELATIVE_TOLERANCE):
            return replace(self.schedule, status=Status.OPTIMAL, bound=cost)
        # A live plan that breaks a rule may cost less than any that keeps them all.
        return replace(self.schedule, bound=min(self.bound, cost) if self.bound > -inf else None)

    def _with_receipts(self, standing: Standing, trace: Trace, *, flawless: bool) -> Standing:
        """A receipt without room counts like a stranded stock: after orders, and before cost."""
        crowded = len(crowded_out(self.network, trace))
        if crowded and flawless:
            self._least_passed_over = min(self._least_passed_over, standing.merit)
        return standing._replace(stranded=standing.stranded + crowded)

    def _schedule_of(self, trace: Trace, cost: float) -> Schedule:
        later = postponed(self.network, trace)
        return schedule_of(self.network, later, self.state, cost if later is trace else None)

    def _adopt(self, schedule: Schedule, standing: Standing, flawless: bool, began: float) -> None:
        if violation := check(self.plant, schedule, self.state):
            self._note_fault(f"the checker refused a schedule: {violation}")
            return
        now, cost = self.limits.seconds(), schedule.cost or 0.0
        self.limits.reserve = 1.5 * (now - began)
        self._next_check_at = began + (now - began) / _SHARE_FOR_CHECKING
        trace = (*(self.schedule.trace if self.schedule else ()), (now, cost))
        self.schedule = replace(schedule, trace=trace)
        self.standing, self.flawless = standing, flawless
        self._audit_bound()
        if self.on_improvement and (result := self.result()):
            with until(never):
                self.on_improvement(result)

    def _audit_bound(self) -> None:
        if _is_below(self.cost_to_beat, self.bound, _ROUNDING_OF_A_BOUND):
            wrong, self.bound = self.bound, self._trivial_bound
            self._note_fault(f"the bound {wrong} is above the checked cost {self.cost_to_beat}")

    def _note_fault(self, fault: str) -> None:
        if self.fault != fault:
            self.fault = fault
            warnings.warn(fault, PlannerFaultWarning, stacklevel=1)


def _is_below(cost: float, other: float, tolerance: float) -> bool:
    return cost + tolerance * max(1.0, abs(cost)) < other


def _beats(standing: Standing, other: Standing) -> bool:
    if standing[:-1] != other[:-1]:
        return standing < other
    return _is_below(standing.merit, other.merit, _RELATIVE_TOLERANCE)
