"""What a job takes, gives and needs, by the plant file."""

from collections.abc import Mapping

from daemon.core.belief.records import Job
from planner.model.plant import Plant, Storage
from planner.model.quantities import Amount, Ticks
from planner.model.schedule import Changeover, Operation


def job_of(work: Operation | Changeover) -> Job:
    if isinstance(work, Changeover):
        return Job(id=work.id, unit=work.unit, family=work.family, wash=work.wash)
    return Job(id=work.id, unit=work.unit, task=work.task, sources={**work.sources}, size=work.size)


def inputs(plant: Plant, job: Job) -> Mapping[str, Amount]:
    return plant.tasks[job.task].inputs(job.size) if job.task else {}


def outputs(plant: Plant, job: Job) -> Mapping[str, Amount]:
    """As planned. The task of a job that has ended may have left the plant file since."""
    task = plant.tasks.get(job.task or "")
    return task.outputs(job.size) if task else {}


def units_taken(plant: Plant, job: Job) -> dict[str, int]:
    """Its own unit, and the units and pools that it uses, each with how many."""
    taken = {job.unit: 1}
    for unit, count in (plant.tasks[job.task].uses if job.task else job.uses).items():
        taken[unit] = taken.get(unit, 0) + count
    return taken


def transfers(plant: Plant, job: Job) -> dict[str, Ticks]:
    """By source, for how long from the job's start its batch keeps it occupied."""
    return {
        source: time
        for material, source in job.sources.items()
        if source != job.unit and (time := plant.materials[material].transfer_time)
    }


def run_time(plant: Plant, job: Job) -> Ticks:
    """Of a run, without pauses."""
    duration = plant.tasks[job.task or ""].duration(job.unit, job.size)
    return duration + max(transfers(plant, job).values(), default=0)


def can_pause(plant: Plant, job: Job) -> bool:
    """Whether closed time pauses it. A breakdown pauses any job."""
    return job.task is not None and plant.tasks[job.task].pausable


def continues_batch(plant: Plant, job: Job) -> bool:
    """Whether it takes a batch that waits in its own unit."""
    return any(source_of(plant, job, material) == job.unit for material in inputs(plant, job))


def source_of(plant: Plant, job: Job, material: str) -> str | None:
    """The unit that an input is taken from; None for a tank."""
    in_tank = plant.materials[material].storage is Storage.TANK
    return None if in_tank else job.sources.get(material, job.unit)
