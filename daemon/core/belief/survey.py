"""Replace the belief by a snapshot, but keep what is known to have happened since."""

from datetime import datetime

from daemon.core.belief import runs
from daemon.core.belief.effect import Effect, Impact, notice
from daemon.core.belief.ledger import Ledger
from daemon.core.belief.materials import recount
from daemon.core.belief.operations import has_started
from daemon.core.belief.outages import expect_end, is_down, report_down, report_up
from daemon.core.belief.parts import Ended, Job, Outcome, Run, Stamp
from daemon.protocol.events import ReportedBatch, ReportedOutage, ReportedRun, Snapshot
from daemon.protocol.fields import amount_of
from daemon.protocol.replies import NoticeType
from planner.model.plant import Plant
from planner.model.quantities import Amount, Ticks
from planner.model.state import HeldBatch, Lot, Residue

_CANCEL_PATIENCE_SECONDS = 5.0
_DIFFERENCES_NAMED = 8


def batch_size(plant: Plant, material: str, unit: str) -> Amount | None:
    """The size of a batch that the unit holds, or None if no task makes the material there."""
    makers = (t for t in plant.tasks.values() if material in t.produces and unit in t.durations)
    return next((task.produces[material] for task in makers), None)


def surveyed(ledger: Ledger, event: Snapshot, stamp: Stamp, effect: Effect) -> None:
    if ledger.before_survey(stamp):
        return
    before = _outline(ledger)
    if event.down is not None:
        _replace_outages(ledger, event.down, stamp)
    if event.runs is not None:
        _replace_runs(ledger, event.runs, stamp, effect)
    if event.held is not None:
        _replace_held(ledger, event.held, stamp)
    if event.stocks is not None:
        _replace_stocks(ledger, event, stamp)
    for unit, family in (event.families or {}).items():
        believed = ledger.residues.get(unit)
        unchanged_since = ledger.last_start.get(unit, 0) <= stamp.at
        if unchanged_since and (believed is None or believed.family != family):
            ledger.residues[unit] = Residue(family)
    _settle_doubts(ledger, event, stamp)
    after = _outline(ledger)
    differing = sorted(key for key in before | after if before.get(key) != after.get(key))
    effect.doubt = None
    effect.raise_to(Impact.UPSET if differing else Impact.NEWS)
    if differing:
        more = " and more" if len(differing) > _DIFFERENCES_NAMED else ""
        message = f"a snapshot corrected {', '.join(differing[:_DIFFERENCES_NAMED])}{more}"
        effect.notices.append(notice(ledger, NoticeType.STATE_CORRECTED, message))


def _outline(ledger: Ledger) -> dict[str, object]:
    return {
        **{f"the stock of {name}": tank.level for name, tank in ledger.tanks.items()},
        **{f"the batch in {unit}": batch.material for unit, batch in ledger.held.items()},
        **{f"the run on {run.unit}": run.id for run in ledger.runs.values()},
        **{f"the state of {unit}": True for unit in ledger.outages if is_down(ledger, unit)},
    }


def _by(ledger: Ledger, moment: datetime | None, stamp: Stamp) -> Ticks:
    return min(ledger.clock.ticks(moment), stamp.at) if moment else stamp.at


def _replace_outages(ledger: Ledger, down: list[ReportedOutage], stamp: Stamp) -> None:
    for unit in ledger.outages.keys() - {outage.unit for outage in down}:
        report_up(ledger, unit, stamp)
    for outage in down:
        report_down(ledger, outage, stamp)


def _replace_runs(ledger: Ledger, listed: list[ReportedRun], stamp: Stamp, effect: Effect) -> None:
    inferred = Stamp(stamp.at)
    names = {entry.operation for entry in listed}
    for run in list(ledger.runs.values()):
        if run.id not in names and run.started <= stamp.at:
            runs.end(ledger, run, inferred, Outcome.PRESUMED, None, effect)
    for entry in listed:
        name, ended = entry.operation, ledger.ended.get(entry.operation)
        if ended and ended.outcome is Outcome.PRESUMED and ended.ended < stamp.at:
            del ledger.ended[name]
        if not has_started(ledger, name):
            family = None if entry.task else entry.family
            job = Job(id=name, unit=entry.unit, task=entry.task, family=family)
            command = ledger.commands.get(name)
            runs.begin(ledger, job, inferred, effect)
            if name in ledger.runs and (entry.started or command):
                run = ledger.runs[name]
                planned = min(command.start, stamp.at) if command else stamp.at
                run.started = _by(ledger, entry.started, stamp) if entry.started else planned
                ledger.last_start[run.unit] = run.anchor = run.started
        if name in ledger.runs and entry.expected_end:
            expect_end(ledger, ledger.runs[name], ledger.clock.ticks(entry.expected_end), stamp.at)


def _replace_held(ledger: Ledger, listed: list[ReportedBatch], stamp: Stamp) -> None:
    believed = ledger.held
    ledger.held = {unit: batch for unit, batch in believed.items() if batch.made > stamp.at}
    emptied = {unit for run in ledger.runs.values() for unit in ledger.units_of(run)}
    jobs: list[Run | Ended] = [*ledger.runs.values(), *ledger.ended.values()]
    for job in jobs:
        if job.started > stamp.at and has_started(ledger, job.id):
            emptied |= {job.unit, *job.sources.values()}
    for entry in listed:
        if entry.unit in emptied or entry.unit in ledger.held:
            continue
        batch = believed.get(entry.unit)
        if batch is None or batch.material != entry.material:
            size = batch_size(ledger.plant, entry.material, entry.unit) or 0
            batch = HeldBatch(entry.material, size, stamp.at)
        made = _by(ledger, entry.made, stamp) if entry.made else batch.made
        ledger.held[entry.unit] = batch._replace(made=made)


def _replace_stocks(ledger: Ledger, event: Snapshot, stamp: Stamp) -> None:
    for material in ledger.tanks:
        entry, lots = (event.stocks or {}).get(material, 0.0), None
        if isinstance(entry, list):
            lots = [Lot(_by(ledger, lot.made, stamp), amount_of(lot.quantity)) for lot in entry]
            level = sum(lot.quantity for lot in lots)
            lots = lots if all(lot.made for lot in entry) else None
        else:
            level = amount_of(entry)
        recount(ledger, material, level, stamp, lots, event.shipped)


def _settle_doubts(ledger: Ledger, event: Snapshot, stamp: Stamp) -> None:
    for source in ledger.sources.values():
        source.forgive()
    if event.runs is None:
        return
    ledger.missing_batches.clear()
    ledger.presumed.clear()
    ledger.early = {k: n for k, n in ledger.early.items() if n.ended and n.ended.at > stamp.at}
    patience = ledger.clock.span(_CANCEL_PATIENCE_SECONDS)
    for command in list(ledger.commands.values()):
        # The plant is there, does not run it, and leaves its cancel unanswered: it is gone.
        if command.cancelled is not None and command.cancelled + patience < stamp.at:
            del ledger.commands[command.id]
            runs.record_end(ledger, command, stamp.at, stamp.at, Outcome.REFUSED)
    if event.stocks is None:
        return
    for ended in ledger.ended.values():
        if ended.outcome is Outcome.PRESUMED and ended.ended <= stamp.at:
            ended.outcome = Outcome.FINISHED
    if stamp.reported:
        ledger.surveyed = stamp.at
    if event.source_seq is not None:
        ledger.sources[event.source or ""].surveyed = event.source_seq
