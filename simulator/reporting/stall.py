"""When a plant with work left has stood still for so long that it will not move again."""

from typing import Final

from daemon.protocol.clock import PlantClock
from daemon.protocol.events import AnyEvent, OperationRefused, Snapshot
from daemon.protocol.schedule import SchedulePayload
from planner.model.plant import Plant
from planner.model.quantities import TICKS_PER_SECOND, Ticks

_MOST_POSTPONEMENTS: Final = 50
"""A daemon that puts its first step off so often, while nothing happens, will never take it."""


class StallTimer:
    def __init__(self, plant: Plant) -> None:
        self._allowance = 10 * _longest_idle_time(plant) + 600 * TICKS_PER_SECOND
        downtime = [span.end for unit in plant.units.values() for span in unit.downtime]
        self._counted_from = max(downtime, default=0)
        self._first_planned: Ticks = 0
        self._postponements = 0

    def restart(self, now: Ticks) -> None:
        self._counted_from, self._postponements = max(self._counted_from, now), 0

    def expect(self, schedule: SchedulePayload, clock: PlantClock, now: Ticks) -> None:
        """A wait that the plan means, as for a shift or for an order's date, is no stall."""
        moments = [work.start_at for work in (*schedule.operations, *schedule.changeovers)]
        moments += [order.completed_at for order in schedule.orders]
        ahead = [at for moment in moments if (at := clock.ticks(moment)) > now]
        first = min(ahead, default=self._first_planned)
        self._postponements += first > self._first_planned
        if self._postponements <= _MOST_POSTPONEMENTS:
            self._first_planned = first

    def observe(self, event: AnyEvent, now: Ticks) -> None:
        """A plant that stands still can refuse commands and report on itself without end."""
        if not isinstance(event, OperationRefused | Snapshot):
            self.restart(now)

    def expired(self, now: Ticks, grace: Ticks) -> bool:
        """`grace` is for the daemon's own delays."""
        return now > max(self._counted_from, self._first_planned) + self._allowance + grace


def _longest_idle_time(plant: Plant) -> Ticks:
    """A scale for how long a sound plan could leave the whole plant idle."""
    runs = [time for task in plant.tasks.values() for time in task.durations.values()]
    return max([*runs, *(material.min_wait for material in plant.materials.values())], default=0)
