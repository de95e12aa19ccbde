"""Batches that wait in units."""

from daemon.core.belief.jobs import outputs
from daemon.core.belief.model import Belief
from daemon.core.belief.records import Ended, Job, MissingBatch, Stamp
from planner.model.plant import Plant
from planner.model.quantities import AMOUNT_PER_UNIT, Amount
from planner.model.state import HeldBatch

_MISSING_KEPT = 64


def batch_quantity(plant: Plant, maker: Job, material: str, real: Amount) -> Amount:
    """A batch counts as its real yield only where the next run can be sized to take that whole."""
    for task in plant.tasks.values() if maker.size else ():
        if task.sizes and (share := task.consumes.get(material)):
            size = round(real * AMOUNT_PER_UNIT / share)
            allowed = any(least <= size <= most for least, most in task.sizes.values())
            if allowed and size and not size % (task.size_step or 1):
                return task.inputs(size)[material]
    return outputs(plant, maker)[material]


def largest_batch(plant: Plant, material: str, unit: str) -> Amount | None:
    """What the unit holds of a batch that nobody measured; None if no task makes it there."""
    for task in plant.tasks.values():
        if material in task.produces and unit in task.durations:
            return task.outputs(task.sizes[unit].most if task.sizes else None)[material]
    return None


def is_sized(plant: Plant, material: str, unit: str) -> bool:
    """Whether the unit makes batches of it in more than one size."""
    return any(material in t.produces and unit in t.sizes for t in plant.tasks.values())


def holder_of(belief: Belief, material: str, preferred: str | None = None) -> str | None:
    """The preferred unit if it holds the material, or else the one with the oldest batch."""
    holders = [unit for unit, batch in belief.held.items() if batch.material == material]
    if preferred in holders:
        return preferred
    return min(holders, key=lambda unit: belief.held[unit].made, default=None)


def take_batch(belief: Belief, material: str, unit: str | None, stamp: Stamp) -> None:
    if belief.before_snapshot(stamp):
        return
    unit = unit or holder_of(belief, material)
    latest = stamp.at + belief.slack(stamp)
    batch = belief.held.get(unit) if unit else None
    if unit and batch and batch.material == material and batch.made <= latest:
        del belief.held[unit]
    else:
        missing = MissingBatch(material, unit, latest)
        belief.missing_batches = [*belief.missing_batches[1 - _MISSING_KEPT :], missing]


def leave_batch(belief: Belief, run: Ended, batch: HeldBatch, stamp: Stamp) -> None:
    """Put what a run made in its unit, unless it is already known to have left again."""
    for missing in belief.missing_batches:
        same = missing.material == batch.material and missing.unit in (run.unit, None)
        if same and stamp.at <= missing.at:
            belief.missing_batches.remove(missing)
            return
    if not belief.before_snapshot(stamp) and belief.last_start.get(run.unit, 0) <= run.started:
        belief.held[run.unit] = batch
