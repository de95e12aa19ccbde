"""All runs on one problem, and the figures that follow from them."""

import math
from dataclasses import dataclass

from benchmarks.support.contenders import MILP, NOT_COVERED, OURS, PEER, Run
from benchmarks.support.problems import Problem

PEERS = (PEER, MILP)
"""Those that start from nothing, as we do."""
_SAME_COST = 1e-3


@dataclass(frozen=True)
class Entry:
    """Each figure is the best over the settings of the contenders that are asked for."""

    problem: Problem
    runs: list[Run]

    @property
    def plant(self) -> str:
        return self.problem.name

    def of(self, *contenders: str) -> list[Run]:
        return [r for r in self.runs if r.contender in contenders and r.status != NOT_COVERED]

    def first_schedule(self, *contenders: str) -> float | None:
        return min((run.trace[0][0] for run in self.of(*contenders) if run.trace), default=None)

    def cost(self, seconds: float, *contenders: str) -> float | None:
        costs = (run.cost_at(seconds) for run in self.of(*contenders))
        return min((cost for cost in costs if cost is not None), default=None)

    def ran_for(self, seconds: float, *contenders: str) -> bool:
        return any(run.time_limit >= seconds for run in self.of(*contenders))

    def best_known(self) -> float | None:
        """The published figure, or a better one from these runs."""
        costs = [self.problem.best, *(cost for run in self.runs for _, cost in run.trace)]
        return min((cost for cost in costs if cost is not None), default=None)

    def gap(self, seconds: float, *contenders: str) -> float:
        """To the published figure if there is one, so that one contender cannot move another's."""
        best = self.best_known() if self.problem.best is None else self.problem.best
        return excess(self.cost(seconds, *contenders), best)

    def bound_distance(self) -> float:
        """How far our bound is below the best known cost, as a share of that."""
        bounds = [run.bound for run in self.of(OURS) if run.bound is not None]
        best = self.best_known()
        return -excess(max(bounds), best) if bounds and best is not None else math.inf


def excess(cost: float | None, reference: float | None) -> float:
    """By what share a cost is worse, also if it is a profit. Without a schedule, infinity."""
    if cost is None or reference is None:
        return math.inf if reference is not None else 0 if cost is None else -math.inf
    if abs(cost - reference) <= _SAME_COST:
        return 0
    return (cost - reference) / abs(reference) if reference else math.copysign(math.inf, cost)


def cost_text(cost: float | None) -> str:
    return "none" if cost is None else f"{round(cost, 4):.10g}"


def share_text(share: float) -> str:
    return f"{share + 0:.1%}" if math.isfinite(share) else "none"
