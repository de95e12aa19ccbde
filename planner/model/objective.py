"""What a schedule costs."""

from typing import NamedTuple

from planner.model.quantities import Ticks


class Objective(NamedTuple):
    """Prices per `time_unit`."""

    makespan: float = 1.0
    tardiness: float = 100.0
    completion: float = 0.0
    horizon: Ticks | None = None
    """Everything ends within this span from now."""
