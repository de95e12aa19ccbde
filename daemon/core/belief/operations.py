"""The events about operations."""

from daemon.core.belief import runs
from daemon.core.belief.durations import note_duration
from daemon.core.belief.effect import Effect, Impact, notice
from daemon.core.belief.model import Belief, remember
from daemon.core.belief.records import (
    Command,
    EarlyEvents,
    Ended,
    Job,
    Outcome,
    Refusals,
    Stamp,
)
from daemon.core.belief.residues import UNKNOWN, note_cleaning
from daemon.core.belief.working_time import expect_end
from daemon.core.belief.yields import Yield, real_yield, rebook_yield
from daemon.protocol.events import (
    OperationCorrected,
    OperationDelayed,
    OperationFailed,
    OperationFinished,
    OperationRefused,
    OperationStarted,
    ReportedRun,
)
from daemon.protocol.fields import amount_of
from daemon.protocol.replies import NoticeType

_FIRST_BACKOFF_SECONDS = 0.25
_LONGEST_BACKOFF_SECONDS = 300.0


def has_started(belief: Belief, operation: str) -> bool:
    return operation in belief.runs or belief.outcome(operation) not in (None, Outcome.REFUSED)


def reported_job(
    belief: Belief, report: OperationStarted | ReportedRun, unit: str, effect: Effect
) -> Job:
    job = Job(id=report.operation, unit=unit, task=report.task)
    if report.task is None:
        job.family, job.wash = report.family, bool(report.wash)
    elif belief.plant.tasks[report.task].sizes:
        job.size = amount_of(report.size or 0)
    effect.ignored += ["size"] if report.size is not None and job.size is None else []
    effect.ignored += ["wash"] if report.wash and not job.wash else []
    return job


def started(belief: Belief, event: OperationStarted, stamp: Stamp, effect: Effect) -> None:
    if has_started(belief, event.operation):
        (belief.runs.get(event.operation) or belief.ended[event.operation]).start_inferred = False
        return
    if event.unit is None:
        return
    job = reported_job(belief, event, event.unit, effect)
    job.sources = dict(event.sources or {})
    if event.task and event.family not in (None, belief.plant.tasks[event.task].family):
        effect.ignored.append("family")
    effect.raise_to(Impact.PROGRESS)
    runs.begin(belief, job, stamp, effect, inferred=False)
    if (run := belief.runs.get(job.id)) and event.time and stamp.at == 0:
        # All else that is older than the journal counts from time 0, but this run ends sooner.
        run.started = run.anchor = min(belief.clock.ticks(event.time), 0)
        belief.last_start[run.unit] = run.started
        if run.task is None:
            belief.residue_at.pop(run.unit, None)


def finished(belief: Belief, event: OperationFinished, stamp: Stamp, effect: Effect) -> None:
    _ended(belief, event.operation, stamp, Outcome.FINISHED, event.produced, effect)


def corrected(belief: Belief, event: OperationCorrected, _: Stamp, effect: Effect) -> None:
    job = belief.ended[event.operation]
    job.outcome = Outcome.FINISHED
    belief.presumed.pop(job.id, None)
    rebook_yield(belief, job, real_yield(belief, job, event.produced, effect), Stamp(job.ended))


def failed(belief: Belief, event: OperationFailed, stamp: Stamp, effect: Effect) -> None:
    _ended(belief, event.operation, stamp, Outcome.FAILED, None, effect)


def delayed(belief: Belief, event: OperationDelayed, stamp: Stamp, effect: Effect) -> None:
    end = belief.clock.ticks(event.expected_end)
    if run := belief.runs.get(event.operation):
        if stamp.at >= run.anchor:
            expect_end(belief, run, end, stamp.at)
            effect.raise_to(Impact.OPPORTUNITY)
    elif event.operation not in belief.ended:
        _early_events(belief, event.operation).expected_end = end


def refused(belief: Belief, event: OperationRefused, stamp: Stamp, effect: Effect) -> None:
    if event.operation in belief.runs or event.operation in belief.ended:
        return
    command = belief.commands.pop(event.operation, None)
    job = command or Job(id=event.operation, unit=event.unit or "")
    runs.record_end(belief, job, stamp.at, stamp.at, Outcome.REFUSED)
    if not job.unit:
        return
    effect.raise_to(Impact.DISTURBANCE)
    if command and _was_foreseen(belief, command):
        return
    _back_off(belief, job.unit)
    effect.doubt = f"the plant refused {job.id} on {job.unit}"
    message = f"{effect.doubt}: {event.reason or 'no reason given'}"
    subject = {"operation": job.id, "task": job.task, "unit": job.unit, "reason": event.reason}
    effect.notices.append(notice(belief, NoticeType.OPERATION_REFUSED, message, **subject))


def predecessor_failed(belief: Belief, command: Command) -> bool:
    """Whether an operation that it waits for has failed or was refused."""
    return any(belief.outcome(o) is Outcome.REFUSED for o in command.after_start) or any(
        belief.outcome(o) in (Outcome.FAILED, Outcome.REFUSED) for o in command.after
    )


def _was_foreseen(belief: Belief, command: Command) -> bool:
    expired = command.expires is not None and belief.now >= command.expires
    orphaned = any(belief.outcome(o) is Outcome.FAILED for o in command.after_start)
    return (
        command.cancelled is not None or expired or orphaned or predecessor_failed(belief, command)
    )


def _back_off(belief: Belief, unit: str) -> None:
    """Asking again at once would only be refused again, so wait twice as long each time."""
    before = belief.refusals[unit].times if unit in belief.refusals else 0
    seconds = min(_FIRST_BACKOFF_SECONDS * 2 ** min(before, 20), _LONGEST_BACKOFF_SECONDS)
    belief.refusals[unit] = Refusals(before + 1, belief.now + belief.clock.span(seconds))


def _ended(
    belief: Belief, name: str, stamp: Stamp, outcome: Outcome, produced: Yield, effect: Effect
) -> None:
    if name in belief.commands:
        runs.begin_commanded(belief, name, stamp, effect)
    if run := belief.runs.get(name):
        effect.raise_to(Impact.PROGRESS)
        if outcome is Outcome.FINISHED:
            note_duration(belief, run, stamp)
        runs.end(belief, run, stamp, outcome, produced, effect)
    elif belief.outcome(name) is Outcome.PRESUMED:
        _correct_presumption(belief, belief.ended[name], stamp, outcome, produced, effect)
    elif not has_started(belief, name):
        news = _early_events(belief, name)
        news.ended, news.failed, news.produced = stamp, outcome is Outcome.FAILED, produced


def _early_events(belief: Belief, operation: str) -> EarlyEvents:
    if operation not in belief.early:
        remember(belief.early, operation, EarlyEvents(belief.now))
    return belief.early[operation]


def _correct_presumption(
    belief: Belief, job: Ended, stamp: Stamp, outcome: Outcome, produced: Yield, effect: Effect
) -> None:
    """The planned yield has been counted already, so only the difference is left."""
    truly = stamp._replace(at=max(job.started, min(job.ended, stamp.at)))
    job.outcome = outcome
    belief.presumed.pop(job.id, None)
    effect.raise_to(Impact.PROGRESS)
    if outcome is Outcome.FAILED:
        runs.report_failure(belief, job, effect)
        rebook_yield(belief, job, {}, truly)
        return
    rebook_yield(belief, job, real_yield(belief, job, produced, effect), truly)
    if job.task is None and belief.residues.get(job.unit, UNKNOWN).family is None:
        note_cleaning(belief, job, Stamp(job.started), finished=True)
        effect.raise_to(Impact.OPPORTUNITY)
