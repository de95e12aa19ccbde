"""Judge how far an event departs from the plan."""

from daemon.core.belief.effect import Impact
from daemon.core.belief.entries import Accepted
from daemon.core.books import Books
from daemon.core.planning.plan import Plan
from daemon.protocol.events import OperationFinished, OperationStarted


def impact_of_progress(books: Books, plan: Plan | None, entry: Accepted) -> Impact:
    """What the event means if it turns out to be plain progress. Ask before it is applied."""
    event, ledger = entry.event, books.ledger
    if plan is None or not isinstance(event, OperationStarted | OperationFinished):
        return Impact.PROGRESS
    work = plan.work.get(event.operation)
    if isinstance(event, OperationStarted):
        command = ledger.commands.get(event.operation)
        job = command or plan.job(event.operation)
        if job is None or (job.task, job.unit) != (event.task, event.unit):
            return Impact.UPSET
        if any(job.sources.get(name, unit) != unit for name, unit in (event.sources or {}).items()):
            return Impact.UPSET
        # A search that is running has only fixed what was commanded.
        planned = work.start if work and command and command.cancelled is None else None
    else:
        planned = work.end if work and event.operation in ledger.runs else None
    if planned is None or work is None:
        return Impact.PROGRESS
    unnoticeable = min(books.tolerance // 10, (work.end - work.start) // 50)
    return Impact.NONE if abs(entry.happened - planned) <= unnoticeable else Impact.PROGRESS
