"""The best schedule so far: nothing becomes it without passing the checker."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from math import inf

from planner.automata.implied_cleanings import with_cleanings
from planner.automata.network import Network, Trace
from planner.automata.readout import schedule_of
from planner.checker import check
from planner.heuristic.overstays import broken_waits
from planner.heuristic.solution import Solution
from planner.model.plant import Plant
from planner.model.schedule import Schedule, Status
from planner.model.state import PlantState
from planner.runtime.interruption import never, until
from planner.runtime.limits import Limits

Standing = tuple[bool, int, int, float]

_RELATIVE_TOLERANCE = 1e-12
_SHARE_FOR_CHECKING = 0.1
_CHECK_AFTER_STOP = 0.01


class RejectedScheduleWarning(RuntimeWarning):
    """A search produced a schedule that breaks a rule. This is a fault in the planner."""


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
        self.standing: Standing = (True, 0, 0, inf)
        self.flawless = False
        self.sunk_cost = sum(
            [order.open_rate * network.now for order in network.orders],
            network.structure.makespan_rate * network.now,
        )
        """What the time before now has cost, whatever the plan."""
        self.bound = self.sunk_cost
        self.rejection: str | None = None
        self._rested_at = 0.0

    @property
    def cost_to_beat(self) -> float:
        return self.standing[-1] if self.flawless else inf

    @property
    def rested(self) -> bool:
        """Checking holds the interpreter's lock, so it gets only a share of the time."""
        return self.limits.seconds() >= self._rested_at

    @property
    def proved(self) -> bool:
        return self.cost_to_beat <= self.bound + _RELATIVE_TOLERANCE * abs(self.bound) < inf

    def raise_bound(self, bound: float, *, proof: bool = False) -> None:
        """With `proof`, a search has found nothing cheaper than what has been offered."""
        if proof and not self.rejection:
            bound = self.cost_to_beat
        if bound < inf:
            self.bound = max(self.bound, bound)

    def may_check_once_more(self) -> bool:
        """Someone who raises the stop flag wants the answer now."""
        return not self.limits.stop.is_set() or self.limits.reserve < _CHECK_AFTER_STOP

    def offer(self, solution: Solution) -> None:
        usable = solution.flawless or (self.state.live and not solution.faults)
        if not (usable and self._beaten_by(solution.standing)):
            return
        began = self.limits.seconds()
        workload, trace = solution.workload, solution.trace(self.network)
        stocks, unsound = self.network.structure.stocks, solution.overstays or solution.stranded
        schedule = replace(
            schedule_of(self.network, with_cleanings(self.network, trace), self.state),
            blocked=workload.blocked,
            broken_waits=broken_waits(self.network, trace) if unsound else (),
            stranded=tuple(stocks[stock].name for stock in sorted(solution.stranded)),
        )
        self._adopt(schedule, solution.standing, solution.flawless, began)

    def offer_trace(self, trace: Trace) -> None:
        """A trace that reaches the automata's target."""
        began = self.limits.seconds()
        schedule = schedule_of(self.network, trace, self.state)
        standing = (False, 0, 0, schedule.cost or 0.0)
        if self._beaten_by(standing):
            self._adopt(schedule, standing, True, began)

    def _beaten_by(self, standing: Standing) -> bool:
        return (*standing[:-1], standing[-1] * (1 + _RELATIVE_TOLERANCE)) < self.standing

    def _adopt(self, schedule: Schedule, standing: Standing, flawless: bool, began: float) -> None:
        if violation := check(self.plant, schedule, self.state):
            if self.rejection != str(violation):
                self.rejection = str(violation)
                warnings.warn(self.rejection, RejectedScheduleWarning, stacklevel=1)
            return
        now, cost = self.limits.seconds(), schedule.cost or 0.0
        self.limits.reserve = 1.5 * (now - began)
        self._rested_at = began + (now - began) / _SHARE_FOR_CHECKING
        trace = (*(self.schedule.trace if self.schedule else ()), (now, cost))
        self.schedule = replace(schedule, trace=trace)
        self.standing, self.flawless = standing, flawless
        if self.on_improvement and (result := self.result()):
            with until(never):
                self.on_improvement(result)

    def result(self) -> Schedule | None:
        if self.schedule is None:
            return None
        cost = self.schedule.cost or 0.0
        if self.proved:
            return replace(self.schedule, status=Status.OPTIMAL, bound=cost)
        return replace(self.schedule, bound=min(self.bound, cost))
