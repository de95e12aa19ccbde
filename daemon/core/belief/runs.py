"""What starting and ending do to the plant, also when they are heard in the wrong order."""

from daemon.core.belief.batches import holder_of, leave_batch, take_batch
from daemon.core.belief.effect import Effect, Impact, notice
from daemon.core.belief.model import Belief, remember
from daemon.core.belief.outages import expect_end
from daemon.core.belief.records import Ended, Job, Outcome, Run, Stamp
from daemon.protocol.fields import amount_of
from daemon.protocol.replies import NoticeType
from planner.model.plant import Storage
from planner.model.quantities import Amount, Ticks, as_quantity
from planner.model.state import HeldBatch, Residue

Yield = dict[str, float] | float | None


def changeover_time(belief: Belief, unit: str, before: str | None, family: str) -> Ticks:
    return belief.plant.units[unit].changeover(before, family).time if before else 0


def begin(belief: Belief, job: Job, stamp: Stamp, effect: Effect) -> None:
    command = belief.commands.pop(job.id, None)
    belief.ended.pop(job.id, None)
    belief.refusals.pop(job.unit, None)
    if command and command.unit == job.unit:
        job.sources = {**command.sources, **job.sources}
    for earlier in command.after_start + command.after if command else ():
        if earlier in belief.commands and not stamp.superseded:
            begin_commanded(belief, earlier, stamp, effect)
    for earlier in command.after if command else ():
        if earlier in belief.runs:
            _presume_finished(belief, belief.runs[earlier], stamp, effect)
    overtaken_at = _end_conflicting_runs(belief, job, stamp, effect)
    run = _new_run(belief, job, stamp.at)
    _take_inputs(belief, run, stamp)
    if overtaken_at is None and not belief.before_snapshot(stamp):
        _occupy(belief, run, effect)
    belief.runs[run.id] = run
    early = belief.early.pop(run.id, None)
    if early and early.expected_end is not None:
        expect_end(belief, run, early.expected_end, run.started)
    if early and early.ended:
        outcome = Outcome.FAILED if early.failed else Outcome.FINISHED
        end(belief, run, early.ended, outcome, early.produced, effect)
    elif belief.before_snapshot(stamp):
        end(belief, run, stamp, Outcome.FINISHED, None, effect)
    elif overtaken_at is not None:
        _presume_finished(belief, run, stamp._replace(at=overtaken_at), effect)


def begin_commanded(belief: Belief, operation: str, by: Stamp, effect: Effect) -> None:
    """Start a command that later news shows to have started, at the likeliest time."""
    command = belief.commands[operation]
    likely = max(command.start, belief.last_start.get(command.unit, 0), belief.surveyed or 0)
    begin(belief, command, by._replace(at=min(likely, by.at), reported=False), effect)


def end(
    belief: Belief, run: Run, stamp: Stamp, outcome: Outcome, produced: Yield, effect: Effect
) -> None:
    del belief.runs[run.id]
    record_end(belief, run, run.started, max(stamp.at, run.started), outcome)
    if outcome is Outcome.FAILED:
        report_failure(belief, run, effect)
    elif run.task:
        planned = belief.plant.tasks[run.task].produces
        for material, amount in real_yield(belief, run, produced, effect).items():
            if tank := belief.tank(material):
                tank.add(amount, stamp)
            elif amount and belief.waits_in_unit(material):
                leave_batch(belief, run, HeldBatch(material, planned[material], stamp.at), stamp)
    elif run.family and belief.last_start.get(run.unit, 0) <= run.started:
        belief.residues[run.unit] = Residue(run.family, cleaned=True)


def record_end(belief: Belief, job: Job, started: Ticks, ended: Ticks, outcome: Outcome) -> None:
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
    remember(belief.ended, job.id, entry)


def real_yield(belief: Belief, job: Job, produced: Yield, effect: Effect) -> dict[str, Amount]:
    planned = belief.plant.tasks[job.task].produces if job.task else {}
    if not isinstance(produced, dict):
        produced = {} if produced is None or len(planned) != 1 else dict.fromkeys(planned, produced)
    real = {m: amount_of(produced[m]) if m in produced else planned[m] for m in planned}
    for material, amount in real.items():
        if amount != planned[material]:
            effect.raise_to(Impact.DISTURBANCE)
        if amount < planned[material]:
            made, meant = as_quantity(amount), as_quantity(planned[material])
            message = f"{job.task} on {job.unit} made {made} of {material}, not {meant}"
            subject = {"operation": job.id, "material": material, "quantity": made}
            effect.notices.append(notice(belief, NoticeType.SHORT_YIELD, message, **subject))
    return real


def report_failure(belief: Belief, job: Job, effect: Effect) -> None:
    effect.raise_to(Impact.DISTURBANCE)
    message = f"{job.task or 'the changeover'} on {job.unit} failed"
    subject = {"operation": job.id, "task": job.task, "unit": job.unit}
    effect.notices.append(notice(belief, NoticeType.OPERATION_FAILED, message, **subject))


def _new_run(belief: Belief, job: Job, at: Ticks) -> Run:
    if job.task:
        work = belief.plant.tasks[job.task].durations[job.unit]
    else:
        residue = belief.residues.get(job.unit)
        work = changeover_time(belief, job.unit, residue and residue.family, job.family or "")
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


def _exclusive_units(belief: Belief, job: Job) -> set[str]:
    return {unit for unit in belief.units_of(job) if belief.plant.units[unit].count == 1}


def _end_conflicting_runs(belief: Belief, job: Job, stamp: Stamp, effect: Effect) -> Ticks | None:
    """End what must have ended first. Returns when the job itself must have ended, if so."""
    if belief.before_snapshot(stamp):
        return None
    units = _exclusive_units(belief, job)
    later = [at for unit in units if (at := belief.last_start.get(unit, 0)) > stamp.at]
    instant = job.task is not None and not belief.plant.tasks[job.task].durations[job.unit]
    for other in list(belief.runs.values()):
        in_the_way = other.unit in job.sources.values() or units & set(belief.units_of(other))
        # Of two that start at one instant, the one that takes no time was first.
        first = other.started < stamp.at if instant and other.work else other.started <= stamp.at
        if in_the_way and first:
            _presume_finished(belief, other, stamp, effect)
        elif units & set(belief.units_of(other)):
            later.append(other.started)
    return min(later, default=None)


def _presume_finished(belief: Belief, run: Run, by: Stamp, effect: Effect) -> None:
    end(belief, run, by, Outcome.PRESUMED, None, effect)
    remember(belief.presumed, run.id, belief.now)


def _take_inputs(belief: Belief, run: Run, stamp: Stamp) -> None:
    named, run.sources = run.sources, {}
    for material, amount in (belief.plant.tasks[run.task].consumes if run.task else {}).items():
        storage = belief.plant.materials[material].storage
        if tank := belief.tank(material):
            tank.take(amount, stamp, belief.slack(stamp))
        elif storage is Storage.SAME_UNIT:
            take_batch(belief, material, run.unit, stamp)
        elif storage is Storage.UNIT:
            source = named.get(material) or holder_of(belief, material, run.unit)
            take_batch(belief, material, source, stamp)
            if source:
                run.sources[material] = source


def _occupy(belief: Belief, run: Run, effect: Effect) -> None:
    for unit in _exclusive_units(belief, run):
        belief.last_start[unit] = run.started
        if batch := belief.held.pop(unit, None):
            effect.raise_to(Impact.DISTURBANCE)
            effect.doubt = (
                f"{run.id} started on {unit}, which was believed to hold {batch.material}"
            )
    if run.task and (family := belief.plant.tasks[run.task].family):
        belief.residues[run.unit] = Residue(family)
