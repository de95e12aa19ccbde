"""What starting and ending do to the plant, also when they are heard in the wrong order."""

from dataclasses import replace

from daemon.core.belief.batches import holder_of, take_batch
from daemon.core.belief.durations import jitter
from daemon.core.belief.effect import Effect, Impact, notice
from daemon.core.belief.jobs import inputs, run_time
from daemon.core.belief.model import REORDER_SECONDS, Belief, remember
from daemon.core.belief.records import EarlyEvents, Ended, Job, Outcome, Run, Stamp
from daemon.core.belief.residues import UNKNOWN, cleaning_of, note_cleaning, note_start
from daemon.core.belief.working_time import expect_end, is_overtime
from daemon.core.belief.yields import Yield, book_yield, real_yield, rebook_yield
from daemon.protocol.replies import NoticeType
from planner.model.plant import Storage
from planner.model.quantities import Ticks

_LONGEST_SWAP_SECONDS = 60.0
"""How long an end without a `time` waits for its start."""


def begin(belief: Belief, job: Job, stamp: Stamp, effect: Effect, *, inferred: bool = True) -> None:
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
    job = replace(job, sources=_take_inputs(belief, job, stamp))
    run = _new_run(belief, job, stamp.at)
    run.start_inferred = inferred
    run.start_jitter = None if inferred else jitter(belief, stamp)
    run.overtime = not inferred and is_overtime(belief, run, stamp.at)
    note_start(belief, run, stamp)
    if overtaken_at is None and not belief.before_snapshot(stamp):
        _occupy(belief, run, effect)
    belief.runs[run.id] = run
    early = _early_events(belief, run, stamp)
    if early and early.expected_end is not None:
        expect_end(belief, run, early.expected_end, run.started)
    if early and early.ended:
        outcome = Outcome.FAILED if early.failed else Outcome.FINISHED
        end(belief, run, early.ended, outcome, early.produced, effect)
    elif belief.before_snapshot(stamp):
        end(belief, run, stamp, Outcome.FINISHED if run.task else Outcome.PRESUMED, None, effect)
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
    ended = record_end(belief, run, run.started, max(stamp.at, run.started), outcome)
    ended.start_inferred, ended.produced = run.start_inferred, {}
    if outcome is Outcome.FAILED:
        report_failure(belief, run, effect)
    elif run.task:
        book_yield(belief, ended, real_yield(belief, ended, produced, effect), stamp)
    if run.task is None:
        finished = outcome is Outcome.FINISHED
        note_cleaning(belief, run, stamp._replace(at=run.started), finished=finished)
        if finished and belief.residues.get(run.unit) == UNKNOWN and not run.wash:
            effect.raise_to(Impact.DISTURBANCE)


def record_end(belief: Belief, job: Job, started: Ticks, ended: Ticks, outcome: Outcome) -> Ended:
    entry = Ended(**job.description(), started=started, ended=ended, outcome=outcome)
    remember(belief.ended, job.id, entry)
    return entry


def resume(belief: Belief, job: Ended) -> None:
    """A run that was presumed to have finished turns out to be under way still."""
    rebook_yield(belief, job, {}, Stamp(job.ended))
    del belief.ended[job.id]
    belief.presumed.pop(job.id, None)
    belief.runs[job.id] = run = _new_run(belief, job, job.started)
    run.start_inferred = job.start_inferred


def report_failure(belief: Belief, job: Job, effect: Effect) -> None:
    effect.raise_to(Impact.DISTURBANCE)
    message = f"{job.task or 'the changeover'} on {job.unit} failed"
    subject = {"operation": job.id, "task": job.task, "unit": job.unit}
    effect.notices.append(notice(belief, NoticeType.OPERATION_FAILED, message, **subject))


def _early_events(belief: Belief, run: Run, stamp: Stamp) -> EarlyEvents | None:
    """What was heard ahead of this start, unless it was of an earlier run under the same id."""
    early = belief.early.pop(run.id, None)
    if early is None or early.ended is None:
        return early
    both_timed = stamp.reported and early.ended.reported
    slack = belief.clock.span(REORDER_SECONDS if both_timed else _LONGEST_SWAP_SECONDS)
    return early if stamp.at <= early.ended.at + slack else None


def _new_run(belief: Belief, job: Job, at: Ticks) -> Run:
    run = Run(**job.description(), started=at, anchor=at, work=0)
    if job.task:
        run.work, run.work_by_file = run_time(belief.plant, job), True
    else:
        cleaning = cleaning_of(belief.plant, job, belief.residues.get(job.unit))
        run.work, run.uses = cleaning.time, dict(cleaning.uses)
    return run


def _exclusive_units(belief: Belief, job: Job) -> set[str]:
    """What a changeover uses is only deduced, so nothing is presumed from it."""
    units = belief.units_of(job) if job.task else [job.unit]
    return {unit for unit in units if belief.plant.units[unit].count == 1}


def _end_conflicting_runs(belief: Belief, job: Job, stamp: Stamp, effect: Effect) -> Ticks | None:
    """End what must have ended first. Returns when the job itself must have ended, if so."""
    if belief.before_snapshot(stamp):
        return None
    units = _exclusive_units(belief, job)
    later = [at for unit in units if (at := belief.last_start.get(unit, 0)) > stamp.at]
    instant = job.task is not None and not run_time(belief.plant, job)
    for other in list(belief.runs.values()):
        in_the_way = other.unit in job.sources.values() or units & _exclusive_units(belief, other)
        # Of two that start at one instant, the one that takes no time was first.
        first = other.started < stamp.at if instant and other.work else other.started <= stamp.at
        if in_the_way and first:
            _presume_finished(belief, other, stamp, effect)
        elif units & _exclusive_units(belief, other):
            later.append(other.started)
    return min(later, default=None)


def _presume_finished(belief: Belief, run: Run, by: Stamp, effect: Effect) -> None:
    end(belief, run, by, Outcome.PRESUMED, None, effect)
    remember(belief.presumed, run.id, belief.now)


def _take_inputs(belief: Belief, job: Job, stamp: Stamp) -> dict[str, str]:
    """Returns the unit that each `storage: unit` input came from."""
    sources = {}
    for material, amount in inputs(belief.plant, job).items():
        storage = belief.plant.materials[material].storage
        if tank := belief.tank(material):
            tank.take(amount, stamp, belief.slack(stamp))
        elif storage is Storage.SAME_UNIT:
            take_batch(belief, material, job.unit, stamp)
        elif storage is Storage.UNIT:
            source = job.sources.get(material) or holder_of(belief, material, job.unit)
            take_batch(belief, material, source, stamp)
            if source:
                sources[material] = source
    return sources


def _occupy(belief: Belief, run: Run, effect: Effect) -> None:
    for unit in _exclusive_units(belief, run):
        belief.last_start[unit] = run.started
        if batch := belief.held.pop(unit, None):
            effect.raise_to(Impact.DISTURBANCE)
            effect.doubt = (
                f"{run.id} started on {unit}, which was believed to hold {batch.material}"
            )
