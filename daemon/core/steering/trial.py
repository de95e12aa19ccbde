"""Plan a change without making it."""

import threading
from dataclasses import dataclass, replace
from typing import Any

from planner.model.plant import Plant
from planner.model.schedule import Schedule
from planner.model.state import PlantState
from planner.options import SearchOptions
from planner.planning import plan


@dataclass(frozen=True)
class Trial:
    """Its searches are limited by work and not by time, so a replay repeats them."""

    plant: Plant
    state: PlantState
    previous: Schedule | None
    horizon: int

    def first_schedule(self, **changes: Any) -> Schedule:
        """For the state with these fields replaced."""
        found = threading.Event()
        return plan(
            self.plant,
            replace(self.state, **changes),
            self._options(0),
            previous=self.previous,
            stop=found,
            on_improvement=lambda _: found.set(),
        )

    def searched(self, work: int, **changes: Any) -> list[Schedule]:
        """The first schedule, and each better one."""
        state, options, found = (
            replace(self.state, **changes),
            self._options(work),
            list[Schedule](),
        )
        plan(self.plant, state, options, previous=self.previous, on_improvement=found.append)
        return found

    def starting_from(self, schedule: Schedule) -> "Trial":
        return replace(self, previous=schedule)

    def _options(self, work: int) -> SearchOptions:
        return SearchOptions(time_limit=None, work_limit=work, threads=1, horizon=self.horizon)
