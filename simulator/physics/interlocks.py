"""Why a job cannot start now."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from planner.model.plant import Task
from planner.model.quantities import Ticks, as_quantity
from simulator.physics.floor import Floor, Job


class Subject(NamedTuple):
    """The part of the plant that an obstacle or a disturbance is about."""

    kind: str
    name: str = ""


TIMING: Final = Subject("timing")
"""The subject of obstacles that exist only because something came earlier or later."""


class Obstacle(NamedTuple):
    reason: str
    subject: Subject
    until: Ticks | None = None
    """When it goes away by itself."""


def obstacle(floor: Floor, job: Job, now: Ticks) -> Obstacle | None:
    return _misnamed(floor, job) or next(_obstacles(floor, job, now), None)


def subjects(floor: Floor, job: Job) -> set[Subject]:
    """Every unit and material that the job would touch."""
    if _misnamed(floor, job):
        return set()
    units = {*floor.claims(job), *job.sources.values()}
    task = floor.plant.tasks[job.task] if job.task is not None else Task({})
    materials = {*task.consumes, *task.produces}
    return {Subject("unit", name) for name in units} | {
        Subject("material", name) for name in materials if not floor.plant.materials[name].unlimited
    }


def _misnamed(floor: Floor, job: Job) -> Obstacle | None:
    plant = floor.plant
    if job.unit not in plant.units:
        return Obstacle(f"there is no unit {job.unit}", Subject("name"))
    if job.task is not None and job.task not in plant.tasks:
        return Obstacle(f"there is no task {job.task}", Subject("name"))
    if job.task is not None and job.unit not in plant.tasks[job.task].durations:
        return Obstacle(f"{job.task} cannot run on {job.unit}", Subject("name"))
    return None


def _obstacles(floor: Floor, job: Job, now: Ticks) -> Iterator[Obstacle]:
    holders = floor.holders(job)
    for material, holder in holders.items():
        if holder is None:
            yield Obstacle(f"no batch of {material} waits for it", Subject("material", material))
    yield from _units_taken(floor, job, set(holders.values()))
    if job.task is not None:
        task = floor.plant.tasks[job.task]
        if job.unit not in holders.values() and floor.cleaning_time(job.unit, task.family):
            yield Obstacle(f"{job.unit} is not clean for {task.family}", Subject("unit", job.unit))
        yield from _tanks_too_full(floor, task)
        yield from _inputs_not_ready(floor, task, holders, now)
    yield from _downtime(floor, job, now)


def _units_taken(floor: Floor, job: Job, emptied: set[str | None]) -> Iterator[Obstacle]:
    for unit, count in floor.claims(job).items():
        if unit in floor.down:
            yield Obstacle(f"{unit} is down", Subject("unit", unit))
        if floor.load[unit] + count > floor.plant.units[unit].count:
            yield Obstacle(f"{unit} is busy", Subject("unit", unit))
        if unit in floor.held and unit not in emptied:
            yield Obstacle(f"{unit} holds {floor.held[unit].material}", Subject("unit", unit))


def _tanks_too_full(floor: Floor, task: Task) -> Iterator[Obstacle]:
    for material, quantity in task.produces.items():
        capacity = floor.plant.materials[material].capacity
        if capacity is None:
            continue
        promised = sum(
            floor.plant.tasks[run.job.task].produces.get(material, 0)
            for run in floor.runs.values()
            if run.job.task is not None
        )
        left = floor.level(material) - task.consumes.get(material, 0)
        if left + promised + quantity > capacity:
            yield Obstacle(f"there is no room for {material}", Subject("material", material))


def _inputs_not_ready(
    floor: Floor, task: Task, holders: dict[str, str | None], now: Ticks
) -> Iterator[Obstacle]:
    for material, quantity in task.consumes.items():
        if (holder := holders.get(material)) is not None:
            ready: Ticks | None = floor.held[holder].made + floor.plant.materials[material].min_wait
        else:
            ready = floor.tanks[material].ready_at(quantity)
        if ready is None:
            level = as_quantity(floor.tanks[material].level)
            reason = f"it takes {as_quantity(quantity)} of {material}, and there is {level}"
            yield Obstacle(reason, Subject("material", material))
        elif ready > now + floor.tolerance:
            yield Obstacle(f"{material} has not waited long enough", TIMING, ready)


def _downtime(floor: Floor, job: Job, now: Ticks) -> Iterator[Obstacle]:
    end = now + floor.nominal_duration(job)
    for unit in floor.claims(job):
        for span in floor.plant.units[unit].downtime:
            if now + floor.tolerance < span.end and end - floor.tolerance > span.start:
                yield Obstacle(f"it would run into the downtime of {unit}", TIMING, span.end)
