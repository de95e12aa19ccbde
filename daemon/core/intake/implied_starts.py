"""The start of a scheduled run that is known only from a later event of that run."""

from daemon.core.belief.model import Belief
from daemon.core.belief.records import ImpliedStart, Job
from daemon.core.planning.plan import Plan
from daemon.protocol import events
from planner.model.quantities import Ticks


def implied_start(
    belief: Belief, plan: Plan, event: events.AnyEvent, happened: Ticks
) -> ImpliedStart | None:
    """The fold knows commands but no plans, so this goes into the journal with the event."""
    if not isinstance(
        event, events.OperationFinished | events.OperationFailed | events.OperationDelayed
    ):
        return None
    job = plan.job(event.operation)
    if job is None or belief.knows(job.id):
        return None
    work = plan.work[job.id]
    if isinstance(event, events.OperationDelayed) and work.start > belief.now:
        return None  # It may only be expected to start late. The delay is kept for its start.
    likely = happened - (work.end - work.start)
    if not isinstance(event, events.OperationFinished) or likely < plan.named_at.get(job.id, 0):
        likely = work.start
    return ImpliedStart(job, min(max(likely, _possible_from(belief, job)), happened))


def _possible_from(belief: Belief, job: Job) -> Ticks:
    """It started after all that is known of its units."""
    units = {*belief.units_of(job), *job.sources.values()}
    starts = [belief.last_start.get(unit, 0) for unit in units]
    batches = [belief.held[unit].made for unit in units if unit in belief.held]
    return max(belief.surveyed or 0, belief.residue_at.get(job.unit, 0), *starts, *batches)
