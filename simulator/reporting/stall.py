"""When a plant with work left has stood still for so long that it will not move again."""

from daemon.protocol.events import AnyEvent, OperationRefused, Snapshot
from planner.model.plant import Plant
from planner.model.quantities import TICKS_PER_SECOND, Ticks


class StallTimer:
    def __init__(self, plant: Plant) -> None:
        self._allowance = 10 * _longest_idle_time(plant) + 600 * TICKS_PER_SECOND
        downtime = [span.end for unit in plant.units.values() for span in unit.downtime]
        self._counted_from = max(downtime, default=0)

    def restart(self, now: Ticks) -> None:
        self._counted_from = max(self._counted_from, now)

    def observe(self, event: AnyEvent, now: Ticks) -> None:
        """A plant that stands still can refuse commands and report on itself without end."""
        if not isinstance(event, OperationRefused | Snapshot):
            self.restart(now)

    def expired(self, now: Ticks, grace: Ticks) -> bool:
        """`grace` is for the daemon's own delays."""
        return now > self._counted_from + self._allowance + grace


def _longest_idle_time(plant: Plant) -> Ticks:
    """A scale for how long a sound plan could leave the whole plant idle."""
    runs = [time for task in plant.tasks.values() for time in task.durations.values()]
    return max([*runs, *(material.min_wait for material in plant.materials.values())], default=0)
