"""Replace the belief by a snapshot, but keep what is known to have happened since."""

from datetime import datetime

from daemon.core.belief import runs
from daemon.core.belief.batches import is_sized, largest_batch
from daemon.core.belief.effect import Effect, Impact, notice
from daemon.core.belief.materials import recount
from daemon.core.belief.model import Belief
from daemon.core.belief.operations import has_started, reported_job
from daemon.core.belief.outages import (
    away,
    is_down,
    is_same_outage,
    open_outages,
    report_down,
)
from daemon.core.belief.records import Ended, Outcome, Run, Stamp
from daemon.core.belief.residues import UNKNOWN, families_of, note_residue, with_family
from daemon.core.belief.rounding import snapped
from daemon.core.belief.working_time import expect_end
from daemon.protocol.events import ReportedBatch, ReportedOutage, ReportedRun, Snapshot
from daemon.protocol.fields import amount_of
from daemon.protocol.replies import NoticeType
from planner.model.quantities import Ticks
from planner.model.state import HeldBatch, Lot

_CANCEL_PATIENCE_SECONDS = 5.0
_ID_REUSED_SECONDS = 1.0
"""A run that is listed so long after the end of its id is a new one."""
_DIFFERENCES_NAMED = 8


def replace_belief(belief: Belief, event: Snapshot, stamp: Stamp, effect: Effect) -> None:
    if belief.before_snapshot(stamp):
        return
    before, residues = _summary(belief), dict(belief.residues)
    if event.down is not None:
        _replace_outages(belief, event.down, stamp)
    if event.runs is not None:
        _replace_runs(belief, event.runs, stamp, effect)
    if event.held is not None:
        _replace_held(belief, event.held, stamp)
    if event.stocks is not None:
        _replace_stocks(belief, event, stamp, effect)
    for unit, family in (event.families or {}).items():
        _replace_family(belief, unit, family, stamp)
    for unit, count in (event.runs_since_cleaning or {}).items():
        _replace_wash_count(belief, unit, count, stamp)
    _clear_doubts(belief, event, stamp)
    after = _summary(belief)
    differing = sorted(key for key in before | after if before.get(key) != after.get(key))
    effect.doubt = None
    changed = differing or belief.residues != residues
    effect.raise_to(Impact.DISTURBANCE if changed else Impact.OPPORTUNITY)
    if differing:
        more = " and more" if len(differing) > _DIFFERENCES_NAMED else ""
        message = f"a snapshot corrected {', '.join(differing[:_DIFFERENCES_NAMED])}{more}"
        effect.notices.append(notice(belief, NoticeType.STATE_CORRECTED, message))


def _summary(belief: Belief) -> dict[str, object]:
    running: dict[str, set[str]] = {}
    for run in belief.runs.values():
        running.setdefault(run.unit, set()).add(run.id)
    return {
        **{f"the stock of {name}": tank.level for name, tank in belief.tanks.items()},
        **{f"the batch in {unit}": batch[:2] for unit, batch in belief.held.items()},
        **{f"the run on {unit}": names for unit, names in running.items()},
        **{f"the state of {unit}": True for unit in belief.outages if is_down(belief, unit)},
    }


def _by(belief: Belief, moment: datetime | None, stamp: Stamp) -> Ticks:
    return min(belief.clock.ticks(moment), stamp.at) if moment else stamp.at


def _replace_outages(belief: Belief, down: list[ReportedOutage], stamp: Stamp) -> None:
    for unit in belief.outages:
        listed = [each for each in down if each.unit == unit]
        for outage in open_outages(belief, unit, stamp.at):
            if not any(is_same_outage(outage, each.outage, away(belief, each)) for each in listed):
                outage.until, outage.settled = stamp.at, True
        if not listed:
            belief.repaired_at[unit] = max(stamp.at, belief.repaired_at.get(unit, 0))
            belief.refusals.pop(unit, None)
    for report in down:
        report_down(belief, report, stamp)


def _replace_runs(belief: Belief, listed: list[ReportedRun], stamp: Stamp, effect: Effect) -> None:
    inferred = Stamp(stamp.at)
    names = {entry.operation for entry in listed}
    for run in list(belief.runs.values()):
        if run.id not in names and run.started <= stamp.at:
            runs.end(belief, run, inferred, Outcome.PRESUMED, None, effect)
    for entry in listed:
        name, ended = entry.operation, belief.ended.get(entry.operation)
        if ended and ended.outcome is Outcome.PRESUMED and ended.ended < stamp.at:
            if (ended.task, ended.unit) == (entry.task, entry.unit):
                runs.resume(belief, ended)
            else:
                del belief.ended[name]
        elif ended and ended.ended + belief.clock.span(_ID_REUSED_SECONDS) < stamp.at:
            del belief.ended[name]
        if not has_started(belief, name):
            job = reported_job(belief, entry, entry.unit, effect)
            command = belief.commands.get(name)
            runs.begin(belief, job, inferred, effect)
            if name in belief.runs and (entry.started or command):
                run = belief.runs[name]
                planned = min(command.start, stamp.at) if command else stamp.at
                run.started = _by(belief, entry.started, stamp) if entry.started else planned
                belief.last_start[run.unit] = run.anchor = run.started
                if run.task is None:
                    belief.residue_at.pop(run.unit, None)
        if name in belief.runs and entry.expected_end:
            expect_end(belief, belief.runs[name], belief.clock.ticks(entry.expected_end), stamp.at)


def _replace_held(belief: Belief, listed: list[ReportedBatch], stamp: Stamp) -> None:
    believed = belief.held
    belief.held = {unit: batch for unit, batch in believed.items() if batch.made > stamp.at}
    emptied = {unit for run in belief.runs.values() for unit in belief.units_of(run)}
    jobs: list[Run | Ended] = [*belief.runs.values(), *belief.ended.values()]
    for job in jobs:
        if job.started > stamp.at and has_started(belief, job.id):
            emptied |= {job.unit, *job.sources.values()}
    for entry in listed:
        if entry.unit in emptied or entry.unit in belief.held:
            continue
        batch = believed.get(entry.unit)
        if batch is None or batch.material != entry.material:
            size = largest_batch(belief.plant, entry.material, entry.unit) or 0
            batch = HeldBatch(entry.material, size, stamp.at)
            _infer_family(belief, entry, stamp)
        if entry.quantity and is_sized(belief.plant, entry.material, entry.unit):
            batch = batch._replace(quantity=snapped(amount_of(entry.quantity), batch.quantity))
        made = _by(belief, entry.made, stamp) if entry.made else batch.made
        belief.held[entry.unit] = batch._replace(made=made)


def _infer_family(belief: Belief, batch: ReportedBatch, stamp: Stamp) -> None:
    """A batch that nobody knew of has left its family in the unit."""
    tasks = belief.plant.tasks.values()
    families = {
        t.family for t in tasks if batch.material in t.produces and batch.unit in t.durations
    }
    if any(families):
        residue = with_family(belief, batch.unit, families.pop() if len(families) == 1 else None)
        counted = belief.plant.units[batch.unit].wash is not None
        note_residue(belief, batch.unit, residue._replace(runs=residue.runs + counted), stamp)


def _replace_family(belief: Belief, unit: str, family: str | None, stamp: Stamp) -> None:
    """Work that is under way on the unit decides its family itself."""
    for run in belief.runs.values():
        sets_family = belief.plant.tasks[run.task].family if run.task else not run.wash
        if run.unit == unit and sets_family and run.started <= stamp.at:
            return
    believed = belief.residues.get(unit)
    residue = with_family(
        belief, unit, family if family in families_of(belief.plant, unit) else None
    )
    note_residue(
        belief, unit, believed if believed and believed.family == family else residue, stamp
    )


def _replace_wash_count(belief: Belief, unit: str, count: int, stamp: Stamp) -> None:
    believed = belief.residues.get(unit)
    is_news = belief.residue_at.get(unit, stamp.at) <= stamp.at
    if belief.plant.units[unit].wash and is_news and (believed or count):
        belief.residues[unit] = (believed or UNKNOWN)._replace(runs=count)


def _replace_stocks(belief: Belief, event: Snapshot, stamp: Stamp, effect: Effect) -> None:
    effect.ignored += [name for name in event.stocks or () if name not in belief.tanks]
    for material in belief.tanks:
        entry, lots = (event.stocks or {}).get(material, 0.0), None
        if isinstance(entry, list):
            lots = [Lot(_by(belief, lot.made, stamp), amount_of(lot.quantity)) for lot in entry]
            level = sum(lot.quantity for lot in lots)
            lots = lots if all(lot.made for lot in entry) else None
        else:
            level = amount_of(entry)
        recount(belief, material, level, stamp, effect, lots, event.shipped)


def _clear_doubts(belief: Belief, event: Snapshot, stamp: Stamp) -> None:
    for source in belief.sources.values():
        source.close_gaps()
    if event.runs is None:
        return
    belief.missing_batches.clear()
    belief.presumed.clear()
    belief.early = {k: n for k, n in belief.early.items() if n.ended and n.ended.at > stamp.at}
    patience = belief.clock.span(_CANCEL_PATIENCE_SECONDS)
    for command in list(belief.commands.values()):
        # The plant is there, does not run it, and leaves its cancel unanswered: it is gone.
        if command.cancelled is not None and command.cancelled + patience < stamp.at:
            del belief.commands[command.id]
            runs.record_end(belief, command, stamp.at, stamp.at, Outcome.REFUSED)
    if event.stocks is None:
        return
    for ended in belief.ended.values():
        # Stocks settle what a run has made, but not whether a changeover was completed.
        if ended.task and ended.outcome is Outcome.PRESUMED and ended.ended <= stamp.at:
            ended.outcome = Outcome.FINISHED
    belief.surveyed = stamp.at
    if event.source_seq is not None:
        belief.sources[event.source or ""].surveyed = event.source_seq
