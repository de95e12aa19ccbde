"""Why a job cannot start now."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from planner.model.plant import Task
from planner.model.quantities import Ticks, as_quantity
from simulator.physics.equipment import Equipment, Job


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


def obstacle(equipment: Equipment, job: Job, now: Ticks) -> Obstacle | None:
    return _unknown_name(equipment, job) or next(_obstacles(equipment, job, now), None)


def subjects(equipment: Equipment, job: Job) -> set[Subject]:
    """Every unit and material that the job would touch."""
    if _unknown_name(equipment, job):
        return set()
    units = {*equipment.claims(job), *job.sources.values()}
    task = equipment.plant.tasks[job.task] if job.task is not None else Task({})
    materials = {*task.consumes, *task.produces}
    return {Subject("unit", name) for name in units} | {
        Subject("material", name)
        for name in materials
        if not equipment.plant.materials[name].unlimited
    }


def _unknown_name(equipment: Equipment, job: Job) -> Obstacle | None:
    plant = equipment.plant
    if job.unit not in plant.units:
        return Obstacle(f"there is no unit {job.unit}", Subject("name"))
    if job.task is not None and job.task not in plant.tasks:
        return Obstacle(f"there is no task {job.task}", Subject("name"))
    if job.task is not None and job.unit not in plant.tasks[job.task].durations:
        return Obstacle(f"{job.task} cannot run on {job.unit}", Subject("name"))
    return None


def _obstacles(equipment: Equipment, job: Job, now: Ticks) -> Iterator[Obstacle]:
    holders = equipment.holders(job)
    for material, holder in holders.items():
        if holder is None:
            yield Obstacle(f"no batch of {material} waits for it", Subject("material", material))
    yield from _units_taken(equipment, job, set(holders.values()), now)
    if job.task is not None:
        task = equipment.plant.tasks[job.task]
        if job.unit not in holders.values() and equipment.cleaning_time(job.unit, task.family):
            yield Obstacle(f"{job.unit} is not clean for {task.family}", Subject("unit", job.unit))
        yield from _tanks_too_full(equipment, task)
        yield from _inputs_not_ready(equipment, task, holders, now)
    yield from _downtime(equipment, job, now)


def _units_taken(
    equipment: Equipment, job: Job, emptied: set[str | None], now: Ticks
) -> Iterator[Obstacle]:
    for unit, count in equipment.claims(job).items():
        if unit in equipment.down:
            yield Obstacle(f"{unit} is down", Subject("unit", unit))
        if equipment.load[unit] + count > equipment.present(unit, now):
            yield Obstacle(f"{unit} is busy", Subject("unit", unit))
        if unit in equipment.held and unit not in emptied:
            yield Obstacle(f"{unit} holds {equipment.held[unit].material}", Subject("unit", unit))


def _tanks_too_full(equipment: Equipment, task: Task) -> Iterator[Obstacle]:
    for material, quantity in task.produces.items():
        capacity = equipment.plant.materials[material].capacity
        if capacity is None:
            continue
        promised = sum(
            equipment.plant.tasks[run.job.task].produces.get(material, 0)
            for run in equipment.runs.values()
            if run.job.task is not None
        )
        left = equipment.level(material) - task.consumes.get(material, 0)
        if left + promised + quantity > capacity:
            yield Obstacle(f"there is no room for {material}", Subject("material", material))


def _inputs_not_ready(
    equipment: Equipment, task: Task, holders: dict[str, str | None], now: Ticks
) -> Iterator[Obstacle]:
    for material, quantity in task.consumes.items():
        if (holder := holders.get(material)) is not None:
            ready: Ticks | None = (
                equipment.held[holder].made + equipment.plant.materials[material].min_wait
            )
        else:
            ready = equipment.tanks[material].ready_at(quantity)
        if ready is None:
            level = as_quantity(equipment.tanks[material].level)
            reason = f"it takes {as_quantity(quantity)} of {material}, and there is {level}"
            yield Obstacle(reason, Subject("material", material))
        elif ready > now + equipment.tolerance:
            yield Obstacle(f"{material} has not waited long enough", TIMING, ready)


def _downtime(equipment: Equipment, job: Job, now: Ticks) -> Iterator[Obstacle]:
    end = now + equipment.nominal_duration(job)
    for unit in equipment.claims(job):
        for span in equipment.downtime[unit]:
            if now + equipment.tolerance < span.end and end - equipment.tolerance > span.start:
                yield Obstacle(f"it would run into the downtime of {unit}", TIMING, span.end)
