"""What starting and ending do to the plant, also when they are heard in the wrong order."""

from daemon.core.belief.batches import holder_of, leave_batch, take_batch
from daemon.core.belief.effect import Effect, Impact, notice
from daemon.core.belief.ledger import Ledger, remember
from daemon.core.belief.outages import expect_end
from daemon.core.belief.parts import Ended, Job, Outcome, Run, Stamp
from daemon.protocol.fields import amount_of
from daemon.protocol.replies import NoticeType
from planner.model.plant import Storage
from planner.model.quantities import Amount, Ticks, as_quantity
from planner.model.state import HeldBatch, Residue

Yield = dict[str, float] | float | None


def changeover_time(ledger: Ledger, unit: str, before: str | None, family: str) -> Ticks:
    return ledger.plant.units[unit].changeover(before, family).time if before else 0


def begin(ledger: Ledger, job: Job, stamp: Stamp, effect: Effect) -> None:
    command = ledger.commands.pop(job.id, None)
    ledger.ended.pop(job.id, None)
    ledger.refusals.pop(job.unit, None)
    if command and command.unit == job.unit:
        job.sources = {**command.sources, **job.sources}
    for earlier in command.after_start + command.after if command else ():
        if earlier in ledger.commands and not stamp.superseded:
            begin_commanded(ledger, earlier, stamp, effect)
    for earlier in command.after if command else ():
        if earlier in ledger.runs:
            _presume_finished(ledger, ledger.runs[earlier], stamp, effect)
    overtaken_at = _clear_the_way(ledger, job, stamp, effect)
    run = _new_run(ledger, job, stamp.at)
    _take_inputs(ledger, run, stamp)
    if overtaken_at is None and not ledger.before_survey(stamp):
        _occupy(ledger, run, effect)
    ledger.runs[run.id] = run
    early = ledger.early.pop(run.id, None)
    if early and early.expected_end is not None:
        expect_end(ledger, run, early.expected_end, run.started)
    if early and early.ended:
        outcome = Outcome.FAILED if early.failed else Outcome.FINISHED
        end(ledger, run, early.ended, outcome, early.produced, effect)
    elif ledger.before_survey(stamp):
        end(ledger, run, stamp, Outcome.FINISHED, None, effect)
    elif overtaken_at is not None:
        _presume_finished(ledger, run, stamp._replace(at=overtaken_at), effect)


def begin_commanded(ledger: Ledger, operation: str, by: Stamp, effect: Effect) -> None:
    """Start a command that later news shows to have started, at the likeliest time."""
    command = ledger.commands[operation]
    likely = max(command.start, ledger.last_start.get(command.unit, 0), ledger.surveyed or 0)
    begin(ledger, command, by._replace(at=min(likely, by.at), reported=False), effect)


def end(
    ledger: Ledger, run: Run, stamp: Stamp, outcome: Outcome, produced: Yield, effect: Effect
) -> None:
    del ledger.runs[run.id]
    record_end(ledger, run, run.started, max(stamp.at, run.started), outcome)
    if outcome is Outcome.FAILED:
        report_failure(ledger, run, effect)
    elif run.task:
        planned = ledger.plant.tasks[run.task].produces
        for material, amount in real_yield(ledger, run, produced, effect).items():
            if tank := ledger.tank(material):
                tank.add(amount, stamp)
            elif amount and ledger.waits_in_unit(material):
                leave_batch(ledger, run, HeldBatch(material, planned[material], stamp.at), stamp)
    elif run.family and ledger.last_start.get(run.unit, 0) <= run.started:
        ledger.residues[run.unit] = Residue(run.family, cleaned=True)


def record_end(ledger: Ledger, job: Job, started: Ticks, ended: Ticks, outcome: Outcome) -> None:
    entry = Ended(
        id=job.id,
        unit=job.unit,
        task=job.task,
        family=job.family,
        sources=job.sources,
        started=started,
        ended=ended,
        outcome=outcome,
    )
    remember(ledger.ended, job.id, entry)


def real_yield(ledger: Ledger, job: Job, produced: Yield, effect: Effect) -> dict[str, Amount]:
    planned = ledger.plant.tasks[job.task].produces if job.task else {}
    if not isinstance(produced, dict):
        produced = {} if produced is None or len(planned) != 1 else dict.fromkeys(planned, produced)
    real = {m: amount_of(produced[m]) if m in produced else planned[m] for m in planned}
    for material, amount in real.items():
        if amount != planned[material]:
            effect.raise_to(Impact.UPSET)
        if amount < planned[material]:
            made, meant = as_quantity(amount), as_quantity(planned[material])
            message = f"{job.task} on {job.unit} made {made} of {material}, not {meant}"
            subject = {"operation": job.id, "material": material, "quantity": made}
            effect.notices.append(notice(ledger, NoticeType.SHORT_YIELD, message, **subject))
    return real


def report_failure(ledger: Ledger, job: Job, effect: Effect) -> None:
    effect.raise_to(Impact.UPSET)
    message = f"{job.task or 'the changeover'} on {job.unit} failed"
    subject = {"operation": job.id, "task": job.task, "unit": job.unit}
    effect.notices.append(notice(ledger, NoticeType.OPERATION_FAILED, message, **subject))


def _new_run(ledger: Ledger, job: Job, at: Ticks) -> Run:
    if job.task:
        work = ledger.plant.tasks[job.task].durations[job.unit]
    else:
        residue = ledger.residues.get(job.unit)
        work = changeover_time(ledger, job.unit, residue and residue.family, job.family or "")
    return Run(
        id=job.id,
        unit=job.unit,
        task=job.task,
        family=job.family,
        sources=dict(job.sources),
        started=at,
        anchor=at,
        work=work,
    )


def _exclusive_units(ledger: Ledger, job: Job) -> set[str]:
    return {unit for unit in ledger.units_of(job) if ledger.plant.units[unit].count == 1}


def _clear_the_way(ledger: Ledger, job: Job, stamp: Stamp, effect: Effect) -> Ticks | None:
    """End what must have ended first. Returns when the job itself must have ended, if so."""
    if ledger.before_survey(stamp):
        return None
    units = _exclusive_units(ledger, job)
    later = [at for unit in units if (at := ledger.last_start.get(unit, 0)) > stamp.at]
    instant = job.task is not None and not ledger.plant.tasks[job.task].durations[job.unit]
    for other in list(ledger.runs.values()):
        in_the_way = other.unit in job.sources.values() or units & set(ledger.units_of(other))
        # Of two that start at one instant, the one that takes no time was first.
        first = other.started < stamp.at if instant and other.work else other.started <= stamp.at
        if in_the_way and first:
            _presume_finished(ledger, other, stamp, effect)
        elif units & set(ledger.units_of(other)):
            later.append(other.started)
    return min(later, default=None)


def _presume_finished(ledger: Ledger, run: Run, by: Stamp, effect: Effect) -> None:
    end(ledger, run, by, Outcome.PRESUMED, None, effect)
    remember(ledger.presumed, run.id, ledger.now)


def _take_inputs(ledger: Ledger, run: Run, stamp: Stamp) -> None:
    named, run.sources = run.sources, {}
    for material, amount in (ledger.plant.tasks[run.task].consumes if run.task else {}).items():
        storage = ledger.plant.materials[material].storage
        if tank := ledger.tank(material):
            tank.take(amount, stamp, ledger.slack(stamp))
        elif storage is Storage.SAME_UNIT:
            take_batch(ledger, material, run.unit, stamp)
        elif storage is Storage.UNIT:
            source = named.get(material) or holder_of(ledger, material, run.unit)
            take_batch(ledger, material, source, stamp)
            if source:
                run.sources[material] = source


def _occupy(ledger: Ledger, run: Run, effect: Effect) -> None:
    for unit in _exclusive_units(ledger, run):
        ledger.last_start[unit] = run.started
        if batch := ledger.held.pop(unit, None):
            effect.raise_to(Impact.UPSET)
            effect.doubt = (
                f"{run.id} started on {unit}, which was believed to hold {batch.material}"
            )
    if run.task and (family := ledger.plant.tasks[run.task].family):
        ledger.residues[run.unit] = Residue(family)
