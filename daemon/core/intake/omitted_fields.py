"""Fill in what an event leaves out about an operation that the daemon knows."""

from daemon.core.belief.model import Belief
from daemon.core.belief.operations import has_started
from daemon.core.belief.records import Job
from daemon.core.belief.rounding import snapped
from daemon.core.planning.plan import Plan
from daemon.protocol.events import (
    AnyEvent,
    OperationRefused,
    OperationStarted,
    ReportedRun,
    Snapshot,
)
from daemon.protocol.fields import amount_of
from planner.model.quantities import as_quantity


def completed(belief: Belief, plan: Plan | None, event: AnyEvent) -> AnyEvent:
    """The fold knows no plans, so the event goes into the journal whole."""

    def known(operation: str) -> Job | None:
        return belief.job(operation) or (plan.job(operation) if plan else None)

    if isinstance(event, Snapshot) and event.runs:
        runs = [run.model_copy(update=_details(run, known(run.operation))) for run in event.runs]
        return event.model_copy(update={"runs": runs})
    if not isinstance(event, OperationStarted | OperationRefused):
        return event
    job = known(event.operation)
    if job is None or has_started(belief, event.operation):
        return event
    event = event.model_copy(update={"unit": event.unit or job.unit})
    if isinstance(event, OperationRefused):
        return event
    if not (event.task or event.family):
        event = event.model_copy(update={"task": job.task, "family": job.family})
    return event.model_copy(update=_details(event, job))


def _details(report: OperationStarted | ReportedRun, job: Job | None) -> dict[str, object]:
    if job is None or job.task != report.task:
        return {}
    if job.size is not None:
        size = job.size if report.size is None else snapped(amount_of(report.size), job.size)
        return {"size": as_quantity(size)}
    same_wash = job.wash and report.wash is None and report.unit == job.unit
    return {"wash": True} if same_wash else {}
