"""One search, and the choice among its results."""

from collections.abc import Set
from dataclasses import dataclass, replace

from daemon.core.books import Books
from daemon.core.planning import calm
from daemon.core.planning.backlog import Backlog
from daemon.core.planning.naming import Namer
from daemon.core.step import PlanRequest
from planner.model.quantities import Ticks
from planner.model.schedule import Schedule, Status


def near_until(books: Books, now: Ticks) -> Ticks:
    window = books.policy.calm_window
    return now + (
        books.typical_run if window is None else round(window * books.ledger.plant.time_unit)
    )


@dataclass(eq=False)
class Search:
    books: Books
    namer: Namer
    request: PlanRequest
    answers: Backlog
    named_after: Schedule | None
    """The schedule whose ids its results take."""
    spent: Set[str]
    """The ids that had been commanded or started when it began."""
    promised: Set[str]
    """The ids of the last settled plan. Only those are kept calm."""
    protected: bool = False
    """Events do not stop it, since they have cut short every search for a while."""
    overtaken: bool = False
    """The daemon has acted on an earlier plan meanwhile, which its results know nothing of."""
    offered: Schedule | None = None
    """The latest result, if it has not been weighed yet."""
    best: Schedule | None = None
    published: Schedule | None = None
    proved: bool = False

    def weigh(self) -> None:
        """Make the offered result the best one, unless it would unsettle the plan for little."""
        offered, self.offered, best = self.offered, None, self.best
        if offered is None:
            return
        self.proved = offered.status is Status.OPTIMAL
        if best and offered.cost == best.cost and calm.shortfall(offered) == calm.shortfall(best):
            self._take_findings(best, offered, offered.status)
            return
        request = self.request
        named = self.namer.name(offered, request.state, best or self.named_after, self.spent)
        if (
            best is None
            or calm.worth_moving(best, named, request.plant, request.state, self.books.policy)
            or not self.disturbs(best, named, self.promised)
        ):
            self.best = named
        else:
            self._take_findings(best, offered, Status.FEASIBLE)

    def disturbs(self, before: Schedule, after: Schedule, promised: Set[str]) -> bool:
        until = near_until(self.books, self.request.state.now)
        return calm.disturbs(before, after, promised, until, self.books.typical_run // 10)

    def _take_findings(self, best: Schedule, offered: Schedule, status: Status) -> None:
        """Keep the schedule, with what has since been proved about it."""
        self.best = replace(best, status=status, bound=offered.bound)
        if self.published is best and status is best.status:
            self.published = self.best
