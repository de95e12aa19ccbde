"""The daemon's core, with searches that take virtual time."""

from collections.abc import Callable
from typing import Final, NamedTuple

from daemon.core.core import Core
from daemon.core.step import Message, PlanRequest, Record, Step
from daemon.protocol.clock import PlantClock
from planner.model.quantities import Ticks
from planner.model.schedule import Schedule
from planner.planning import plan

WORK_PER_SECOND: Final = 20_000
"""About what one core gets through."""


class _Search(NamedTuple):
    request: PlanRequest
    began: Ticks
    ends: Ticks


class VirtualDaemon:
    """A search is charged its whole time limit, and does a fixed amount of work for each second.

    So the plant moves on while the daemon thinks, and yet a replay never depends on the machine.
    """

    def __init__(
        self,
        core: Core,
        clock: PlantClock,
        publish: Callable[[Message, Ticks], None],
        work_per_second: float = WORK_PER_SECOND,
    ) -> None:
        self.core = core
        self.journal: list[Record] | None = None
        """Give it a list to have the records kept."""
        self._clock = clock
        self._publish = publish
        self._work_per_second = work_per_second
        self._search: _Search | None = None

    @property
    def replanning(self) -> bool:
        searching = self._search is not None and not self._search.request.refining
        return searching or self.core.behind

    @property
    def next_moment(self) -> Ticks | None:
        moments = [self.core.wake_at, self._search.ends if self._search else None]
        return min((moment for moment in moments if moment is not None), default=None)

    def start(self, now: Ticks) -> None:
        self._carry_out(self.core.start(self._clock, now), now)
        self._carry_out(self.core.connected(now), now)

    def receive(self, payload: bytes, now: Ticks) -> None:
        self._carry_out(self.core.receive(payload, now), now)

    def wake(self, now: Ticks) -> None:
        """Do one thing that is due."""
        if self._search is not None and self._search.ends <= now:
            self._end_search(self._search, now)
        else:
            self._carry_out(self.core.tick(now), now)

    def _end_search(self, search: _Search, now: Ticks) -> None:
        """It runs only now that its length is known, so one cut short costs little."""
        self._search = None
        request = search.request
        share = (now - search.began) / max(1, self._allowance(request))
        options = request.with_work_limit(self._work_per_second * share)
        found: list[Schedule] = []
        arguments = request.plant, request.state, options
        best = plan(*arguments, previous=request.previous, on_improvement=found.append)
        # The first is the old plan repaired, which the core weighs the best against.
        for first in found[:1]:
            self._carry_out(self.core.planned(request, first, now, final=False), now)
        self._carry_out(self.core.planned(request, best, now, final=True), now)

    def _allowance(self, request: PlanRequest) -> Ticks:
        return self._clock.span(request.options.time_limit or 0)

    def _carry_out(self, step: Step, now: Ticks) -> None:
        if self.journal is not None:
            self.journal += step.records
        if step.request is not None:
            self._search = _Search(step.request, now, now + self._allowance(step.request))
        elif self._search is not None and self._search.request.stop.is_set():
            self._search = self._search._replace(ends=now)
        for message in step.messages:
            self._publish(message, now)
        for message in step.messages:
            if message.confirm is not None:
                self._carry_out(self.core.delivered(message.confirm, now), now)
        if step.enquiry is not None:
            self._carry_out(self.core.quoted(step.enquiry.quote(), now), now)
