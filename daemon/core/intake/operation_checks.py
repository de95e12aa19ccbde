"""Why an event about an operation is rejected.

One that repeats what is known is accepted. One that contradicts it would be dropped,
and is rejected.
"""

from daemon.core.belief.model import Belief
from daemon.core.belief.operations import has_started
from daemon.core.belief.records import Ended, Job, Outcome, Run, Stamp
from daemon.core.belief.residues import families_of
from daemon.core.belief.rounding import snapped
from daemon.core.belief.yields import booked_yield, reported_yield
from daemon.core.intake.common_checks import check_name
from daemon.protocol import events
from daemon.protocol.fields import amount_of
from planner.io import InputError, shown
from planner.model.plant import Plant

OperationEvent = (
    events.OperationStarted
    | events.OperationFinished
    | events.OperationCorrected
    | events.OperationDelayed
    | events.OperationFailed
    | events.OperationRefused
)


def check_operation(belief: Belief, event: OperationEvent, stamp: Stamp) -> None:
    name = event.operation
    begun = (belief.runs.get(name) or belief.ended[name]) if has_started(belief, name) else None
    match event:
        case events.OperationStarted() if begun:
            _check_repeated_start(event, begun, stamp)
        case events.OperationStarted():
            check_job(belief.plant, event)
            _check_sources(belief.plant, event)
        case events.OperationCorrected():
            _check_correction(event, begun)
        case events.OperationRefused() if begun:
            raise InputError(f"operation {shown(name)} has already started")
        case events.OperationRefused() if event.unit is not None:
            check_name("unit", event.unit, belief.plant.units)
        case _ if isinstance(begun, Ended) and not belief.before_snapshot(stamp):
            _check_after_the_end(belief, event, begun, stamp)


def check_yield(belief: Belief, job: Job | None, produced: dict[str, float] | float | None) -> None:
    task = belief.plant.tasks.get(job.task or "") if job else None
    outputs = task.produces if task else belief.plant.materials if job is None else {}
    if isinstance(produced, dict):
        for material in produced:
            check_name("output", material, outputs)
    elif produced is not None and task and len(outputs) > 1:
        raise InputError(f"must name each material, out of {', '.join(outputs)}", key="produced")


def check_job(plant: Plant, job: events.OperationStarted | events.ReportedRun) -> None:
    if job.task is None and job.family is None and not job.wash:
        raise InputError(f"operation {shown(job.operation)} needs a task or a family")
    if job.unit is None:
        raise InputError("is missing", key="unit")
    check_name("unit", job.unit, plant.units)
    if job.task is not None:
        check_name("task", job.task, plant.tasks)
        units = plant.tasks[job.task].durations
        if job.unit not in units:
            where = f"{shown(job.unit)}, only on {', '.join(units)}"
            raise InputError(f"task {shown(job.task)} does not run on {where}")
        if plant.tasks[job.task].sizes and not job.size:
            cause = "is missing" if job.size is None else "must be more than 0"
            raise InputError(f"{cause}, as task {shown(job.task)} has sizes", key="size")
        return
    if plant.units[job.unit].count > 1:
        raise InputError(f"{shown(job.unit)} is a pool, which has no changeovers")
    if job.wash and not plant.units[job.unit].wash:
        raise InputError(f"{shown(job.unit)} has no periodic wash", key="wash")
    if job.family is not None:
        check_name("family", job.family, families_of(plant, job.unit))


def _check_sources(plant: Plant, event: events.OperationStarted) -> None:
    for material, unit in (event.sources or {}).items():
        check_name("input", material, plant.tasks[event.task].consumes if event.task else {})
        check_name("unit", unit, plant.units)


def _check_repeated_start(event: events.OperationStarted, job: Run | Ended, stamp: Stamp) -> None:
    same_work = event.task == job.task if event.task else event.family in (None, job.family)
    same = same_work and event.unit in (None, job.unit)
    if event.size is not None and job.size is not None:
        same = same and snapped(amount_of(event.size), job.size) == job.size
    if isinstance(job, Ended):
        in_time = stamp.at <= job.ended if stamp.reported else job.start_inferred
        same = same and (in_time or stamp.superseded)
    if not same:
        fate = "ended" if isinstance(job, Ended) else "started"
        advice = "give a new run a new id"
        raise InputError(f"operation {shown(job.id)} has already {fate} on {job.unit}; {advice}")


def _check_correction(event: events.OperationCorrected, job: Run | Ended | None) -> None:
    name = shown(event.operation)
    if not isinstance(job, Ended) or job.outcome is Outcome.FAILED or job.task is None:
        raise InputError(f"operation {name} is not a run that is known to have finished")
    if job.produced is None:
        raise InputError(f"the yield of operation {name} was not kept; send stock_counted")


def _check_after_the_end(belief: Belief, event: OperationEvent, job: Ended, stamp: Stamp) -> None:
    already = f"operation {shown(job.id)} has already {job.outcome}"
    if job.outcome is Outcome.PRESUMED:
        return
    if isinstance(event, events.OperationDelayed):
        if not stamp.reported or stamp.at > job.ended:
            raise InputError(already)
    elif isinstance(event, events.OperationFailed) != (job.outcome is Outcome.FAILED):
        raise InputError(already)
    elif isinstance(event, events.OperationFinished):
        differs = reported_yield(belief, job, event.produced) != booked_yield(belief, job)
        if differs and job.produced is not None:
            raise InputError(f"{already} with another yield; send operation_corrected")
