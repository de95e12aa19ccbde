"""Judge how far an event departs from the plan."""

from daemon.core.belief.effect import Impact
from daemon.core.belief.entries import Accepted
from daemon.core.context import Context
from daemon.core.planning.plan import Plan
from daemon.protocol.events import OperationFinished, OperationStarted
from daemon.protocol.fields import amount_of


def impact_of_progress(context: Context, plan: Plan | None, entry: Accepted) -> Impact:
    """What the event means if it turns out to be plain progress. Ask before it is applied."""
    event, belief = entry.event, context.belief
    if plan is None or not isinstance(event, OperationStarted | OperationFinished):
        return Impact.PROGRESS
    work = plan.work.get(event.operation)
    if isinstance(event, OperationStarted):
        command = belief.commands.get(event.operation)
        job = command or plan.job(event.operation)
        if job is None or (job.task, job.unit) != (event.task, event.unit):
            return Impact.DISTURBANCE
        resized = job.size is not None and job.size != amount_of(event.size or 0)
        if resized or job.wash != bool(event.wash and not event.task):
            return Impact.DISTURBANCE
        if any(job.sources.get(name, unit) != unit for name, unit in (event.sources or {}).items()):
            return Impact.DISTURBANCE
        # A search that is running has only fixed what was commanded.
        planned = work.start if work and command and command.cancelled is None else None
    else:
        planned = work.end if work and event.operation in belief.runs else None
    if planned is None or work is None:
        return Impact.PROGRESS
    unnoticeable = min(context.tolerance // 10, (work.end - work.start) // 50)
    return Impact.NONE if abs(entry.happened - planned) <= unnoticeable else Impact.PROGRESS
