"""Where the plant file and the plant disagree."""

from math import log
from typing import Final

from daemon.core.belief.model import Belief
from daemon.core.learning.estimator import Estimate
from daemon.core.learning.learned_durations import LearnedDurations
from daemon.protocol.state import LearnedDuration
from planner.model.plant import Plant
from planner.model.quantities import as_quantity

MOST_LISTED: Final = 20
_LEAST_DIFFERENCE = 0.05


def disagreements(belief: Belief, durations: LearnedDurations) -> list[LearnedDuration]:
    """Of the pairs that have run, the worst first."""
    plant = belief.plant
    estimates = [
        (name, unit, durations.estimate(name, unit))
        for name, task in plant.tasks.items()
        for unit in task.durations
        if unit in belief.timings
    ]
    off = [e for e in estimates if e[2].runs and abs(e[2].factor - 1) >= _LEAST_DIFFERENCE]
    off.sort(key=lambda each: -abs(log(each[2].factor)))
    return [_described(plant, *each) for each in off[:MOST_LISTED]]


def _described(plant: Plant, name: str, unit: str, estimate: Estimate) -> LearnedDuration:
    task = plant.tasks[name]
    size = task.sizes[unit].most if task.durations_per_size.get(unit) else None
    by_file = task.duration(unit, size) / plant.time_unit
    return LearnedDuration(
        task=name,
        unit=unit,
        size=None if size is None else as_quantity(size),
        file=by_file,
        learned=float(f"{by_file * estimate.factor:.4g}"),
        spread=float(f"{by_file * estimate.spread:.2g}"),
        runs=estimate.runs,
    )
