"""Batches that wait in units."""

from daemon.core.belief.ledger import Ledger
from daemon.core.belief.parts import MissingBatch, Run, Stamp
from planner.model.state import HeldBatch

_MISSING_KEPT = 64


def holder_of(ledger: Ledger, material: str, preferred: str | None = None) -> str | None:
    """The preferred unit if it holds the material, or else the one with the oldest batch."""
    holders = [unit for unit, batch in ledger.held.items() if batch.material == material]
    if preferred in holders:
        return preferred
    return min(holders, key=lambda unit: ledger.held[unit].made, default=None)


def take_batch(ledger: Ledger, material: str, unit: str | None, stamp: Stamp) -> None:
    if ledger.before_survey(stamp):
        return
    unit = unit or holder_of(ledger, material)
    latest = stamp.at + ledger.slack(stamp)
    batch = ledger.held.get(unit) if unit else None
    if unit and batch and batch.material == material and batch.made <= latest:
        del ledger.held[unit]
    else:
        missing = MissingBatch(material, unit, latest)
        ledger.missing_batches = [*ledger.missing_batches[1 - _MISSING_KEPT :], missing]


def leave_batch(ledger: Ledger, run: Run, batch: HeldBatch, stamp: Stamp) -> None:
    """Put what a run made in its unit, unless it is already known to have left again."""
    for missing in ledger.missing_batches:
        same = missing.material == batch.material and missing.unit in (run.unit, None)
        if same and stamp.at <= missing.at:
            ledger.missing_batches.remove(missing)
            return
    if not ledger.before_survey(stamp) and ledger.last_start.get(run.unit, 0) <= run.started:
        ledger.held[run.unit] = batch
