"""When to work out the orders' waits: for a long plan, that would hold up the schedule."""

from daemon.core.context import Context
from daemon.core.planning.replanner import Replanner
from daemon.core.steering.waits import Wait, longest_waits
from planner.analysis.supply_chains import SupplyChains
from planner.model.quantities import FOREVER, Ticks

FEW_OPERATIONS = 100
_SECONDS_PER_OPERATION = 0.000_5
"""About a hundred times what the work takes."""


class Explanation:
    def __init__(self, context: Context, replanner: Replanner) -> None:
        self._context = context
        self._versions = replanner.versions
        self._chains: SupplyChains | None = None
        self._waits: dict[str, Wait] | None = None
        self.due: Ticks = FOREVER

    def waits(self) -> dict[str, Wait]:
        """By order. They may be those of an earlier plan until `due`."""
        if self._waits is None:
            self._waits = longest_waits(self._chains) if self._chains else {}
        return self._waits

    def advance(self) -> bool:
        """Returns whether it has moved on to a newer plan."""
        context, plan = self._context, self._versions.plan
        if plan is None or plan.chains is self._chains:
            return False
        if (size := len(plan.schedule.operations)) > FEW_OPERATIONS and context.now < self.due:
            self.due = min(self.due, context.now + context.span(size * _SECONDS_PER_OPERATION))
            return False
        self._chains, self._waits, self.due = plan.chains, None, FOREVER
        return True
