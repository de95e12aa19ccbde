"""Batches that wait in units."""

from daemon.core.belief.model import Belief
from daemon.core.belief.records import Ended, MissingBatch, Stamp
from planner.model.state import HeldBatch

_MISSING_KEPT = 64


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
