"""The events about operations."""

from daemon.core.belief import runs
from daemon.core.belief.effect import Effect, Impact, notice
from daemon.core.belief.ledger import Ledger, remember
from daemon.core.belief.outages import expect_end
from daemon.core.belief.parts import Command, EarlyNews, Ended, Job, Move, Outcome, Refusals, Stamp
from daemon.protocol.events import (
    OperationDelayed,
    OperationFailed,
    OperationFinished,
    OperationRefused,
    OperationStarted,
)
from daemon.protocol.replies import NoticeType

_FIRST_REST_SECONDS = 0.25
_LONGEST_REST_SECONDS = 300.0


def has_started(ledger: Ledger, operation: str) -> bool:
    return operation in ledger.runs or ledger.outcome(operation) not in (None, Outcome.REFUSED)


def started(ledger: Ledger, event: OperationStarted, stamp: Stamp, effect: Effect) -> None:
    if has_started(ledger, event.operation) or event.unit is None:
        return
    job = Job(
        id=event.operation,
        unit=event.unit,
        task=event.task,
        family=None if event.task else event.family,
        sources=dict(event.sources or {}),
    )
    effect.raise_to(Impact.PROGRESS)
    runs.begin(ledger, job, stamp, effect)


def finished(ledger: Ledger, event: OperationFinished, stamp: Stamp, effect: Effect) -> None:
    _ended(ledger, event.operation, stamp, Outcome.FINISHED, event.produced, effect)


def failed(ledger: Ledger, event: OperationFailed, stamp: Stamp, effect: Effect) -> None:
    _ended(ledger, event.operation, stamp, Outcome.FAILED, None, effect)


def delayed(ledger: Ledger, event: OperationDelayed, stamp: Stamp, effect: Effect) -> None:
    end = ledger.clock.ticks(event.expected_end)
    if run := ledger.runs.get(event.operation):
        if stamp.at >= run.anchor:
            expect_end(ledger, run, end, stamp.at)
            effect.raise_to(Impact.NEWS)
    elif event.operation not in ledger.ended:
        _early_news(ledger, event.operation).expected_end = end


def refused(ledger: Ledger, event: OperationRefused, stamp: Stamp, effect: Effect) -> None:
    if event.operation in ledger.runs or event.operation in ledger.ended:
        return
    command = ledger.commands.pop(event.operation, None)
    job = command or Job(id=event.operation, unit=event.unit or "")
    runs.record_end(ledger, job, stamp.at, stamp.at, Outcome.REFUSED)
    if not job.unit:
        return
    effect.raise_to(Impact.UPSET)
    if command and _was_foreseen(ledger, command):
        return
    _rest_unit(ledger, job.unit)
    effect.doubt = f"the plant refused {job.id} on {job.unit}"
    message = f"{effect.doubt}: {event.reason or 'no reason given'}"
    subject = {"operation": job.id, "task": job.task, "unit": job.unit, "reason": event.reason}
    effect.notices.append(notice(ledger, NoticeType.OPERATION_REFUSED, message, **subject))


def lost_its_footing(ledger: Ledger, command: Command) -> bool:
    """Whether an operation that it waits for has failed or was refused."""
    return any(ledger.outcome(o) is Outcome.REFUSED for o in command.after_start) or any(
        ledger.outcome(o) in (Outcome.FAILED, Outcome.REFUSED) for o in command.after
    )


def _was_foreseen(ledger: Ledger, command: Command) -> bool:
    expired = command.expires is not None and ledger.now >= command.expires
    orphaned = any(ledger.outcome(o) is Outcome.FAILED for o in command.after_start)
    return command.cancelled is not None or expired or orphaned or lost_its_footing(ledger, command)


def _rest_unit(ledger: Ledger, unit: str) -> None:
    """Asking again at once would only be refused again, so wait twice as long each time."""
    before = ledger.refusals[unit].times if unit in ledger.refusals else 0
    seconds = min(_FIRST_REST_SECONDS * 2 ** min(before, 20), _LONGEST_REST_SECONDS)
    ledger.refusals[unit] = Refusals(before + 1, ledger.now + ledger.clock.span(seconds))


def _ended(
    ledger: Ledger, name: str, stamp: Stamp, outcome: Outcome, produced: runs.Yield, effect: Effect
) -> None:
    if name in ledger.commands:
        runs.begin_commanded(ledger, name, stamp, effect)
    if run := ledger.runs.get(name):
        effect.raise_to(Impact.PROGRESS)
        runs.end(ledger, run, stamp, outcome, produced, effect)
    elif ledger.outcome(name) is Outcome.PRESUMED:
        _correct_presumption(ledger, ledger.ended[name], stamp, outcome, produced, effect)
    elif not has_started(ledger, name):
        news = _early_news(ledger, name)
        news.ended, news.failed, news.produced = stamp, outcome is Outcome.FAILED, produced


def _early_news(ledger: Ledger, operation: str) -> EarlyNews:
    if operation not in ledger.early:
        remember(ledger.early, operation, EarlyNews(ledger.now))
    return ledger.early[operation]


def _correct_presumption(
    ledger: Ledger, job: Ended, stamp: Stamp, outcome: Outcome, produced: runs.Yield, effect: Effect
) -> None:
    """The planned yield has been counted already, so only the difference is left."""
    counted_at = job.ended
    job.outcome, job.ended = outcome, max(job.started, min(job.ended, stamp.at))
    ledger.presumed.pop(job.id, None)
    effect.raise_to(Impact.PROGRESS)
    task = ledger.plant.tasks.get(job.task or "")
    real = {}
    if outcome is Outcome.FAILED:
        runs.report_failure(ledger, job, effect)
    elif task:
        real = runs.real_yield(ledger, job, produced, effect)
    for material, planned in (task.produces if task else {}).items():
        batch = ledger.held.get(job.unit)
        if tank := ledger.tank(material):
            truly = stamp._replace(at=job.ended)
            tank.amend(Move(counted_at, planned), real.get(material, 0), truly)
        elif not real.get(material) and batch and batch == (material, planned, counted_at):
            del ledger.held[job.unit]
