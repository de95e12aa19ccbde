"""The events about operations."""

from daemon.core.belief import runs
from daemon.core.belief.effect import Effect, Impact, notice
from daemon.core.belief.model import Belief, remember
from daemon.core.belief.outages import expect_end
from daemon.core.belief.records import (
    Command,
    EarlyEvents,
    Ended,
    Job,
    Move,
    Outcome,
    Refusals,
    Stamp,
)
from daemon.protocol.events import (
    OperationDelayed,
    OperationFailed,
    OperationFinished,
    OperationRefused,
    OperationStarted,
)
from daemon.protocol.replies import NoticeType

_FIRST_BACKOFF_SECONDS = 0.25
_LONGEST_BACKOFF_SECONDS = 300.0


def has_started(belief: Belief, operation: str) -> bool:
    return operation in belief.runs or belief.outcome(operation) not in (None, Outcome.REFUSED)


def started(belief: Belief, event: OperationStarted, stamp: Stamp, effect: Effect) -> None:
    if has_started(belief, event.operation) or event.unit is None:
        return
    job = Job(
        id=event.operation,
        unit=event.unit,
        task=event.task,
        family=None if event.task else event.family,
        sources=dict(event.sources or {}),
    )
    effect.raise_to(Impact.PROGRESS)
    runs.begin(belief, job, stamp, effect)


def finished(belief: Belief, event: OperationFinished, stamp: Stamp, effect: Effect) -> None:
    _ended(belief, event.operation, stamp, Outcome.FINISHED, event.produced, effect)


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
    belief: Belief, name: str, stamp: Stamp, outcome: Outcome, produced: runs.Yield, effect: Effect
) -> None:
    if name in belief.commands:
        runs.begin_commanded(belief, name, stamp, effect)
    if run := belief.runs.get(name):
        effect.raise_to(Impact.PROGRESS)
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
    belief: Belief, job: Ended, stamp: Stamp, outcome: Outcome, produced: runs.Yield, effect: Effect
) -> None:
    """The planned yield has been counted already, so only the difference is left."""
    counted_at = job.ended
    job.outcome, job.ended = outcome, max(job.started, min(job.ended, stamp.at))
    belief.presumed.pop(job.id, None)
    effect.raise_to(Impact.PROGRESS)
    task = belief.plant.tasks.get(job.task or "")
    real = {}
    if outcome is Outcome.FAILED:
        runs.report_failure(belief, job, effect)
    elif task:
        real = runs.real_yield(belief, job, produced, effect)
    for material, planned in (task.produces if task else {}).items():
        batch = belief.held.get(job.unit)
        if tank := belief.tank(material):
            truly = stamp._replace(at=job.ended)
            tank.amend(Move(counted_at, planned), real.get(material, 0), truly)
        elif not real.get(material) and batch and batch == (material, planned, counted_at):
            del belief.held[job.unit]
