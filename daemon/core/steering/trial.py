"""Plan a change without making it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from planner.model.plant import Plant
from planner.model.schedule import Schedule
from planner.model.state import PlantState
from planner.options import SearchOptions
from planner.planning import plan


class _StopFlag(threading.Event):
    """A search looks at it every millisecond or so, which is the chance to make it pause."""

    def __init__(self, give_way: Callable[[], None]) -> None:
        super().__init__()
        self._give_way = give_way

    def is_set(self) -> bool:
        self._give_way()
        return super().is_set()


@dataclass(frozen=True)
class Trial:
    """Its searches are limited by work and not by time, so a replay repeats them."""

    plant: Plant
    state: PlantState
    previous: Schedule | None
    horizon: int
    give_way: Callable[[], None] = lambda: None
    """Is called often, and may wait for more urgent work."""

    def first_schedule(self, **changes: Any) -> Schedule:
        """For the state with these fields replaced."""
        found = _StopFlag(self.give_way)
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
        stop = _StopFlag(self.give_way)
        plan(
            self.plant,
            state,
            options,
            previous=self.previous,
            stop=stop,
            on_improvement=found.append,
        )
        return found

    def starting_from(self, schedule: Schedule) -> "Trial":
        return replace(self, previous=schedule)

    def _options(self, work: int) -> SearchOptions:
        return SearchOptions(time_limit=None, work_limit=work, threads=1, horizon=self.horizon)
