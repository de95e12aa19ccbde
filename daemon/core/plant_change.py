"""Judge whether a changed plant file can take over a stored state.

A change is safe if all that is in the plant, under way or on order still means what it meant.
"""

from collections.abc import Iterator

from daemon.core.belief.model import Belief
from daemon.core.belief.records import Job
from planner.io import InputError, shown
from planner.io.spans import span_text
from planner.model.plant import Plant, Storage
from planner.model.quantities import as_quantity


class UnsafePlantChange(InputError):
    """The plant file differs from the stored one in a way that the stored state cannot follow."""


def check_plant_change(belief: Belief, plant: Plant) -> None:
    if differences := list(dict.fromkeys(_unsafe_differences(belief, plant))):
        advice = "undo that until the work is done, or start on an empty state folder"
        raise UnsafePlantChange(
            f"the plant file does not fit the stored state: {'; '.join(differences)}; {advice}"
        )


def _unsafe_differences(belief: Belief, plant: Plant) -> Iterator[str]:
    stored = belief.plant
    if plant.time_unit != stored.time_unit:
        yield f"time_unit was {span_text(stored.time_unit)} and is {span_text(plant.time_unit)}"
    jobs: list[Job] = [*belief.runs.values(), *belief.commands.values()]
    for job in jobs:
        yield from _job_differences(stored, plant, job)
    for material, use in _materials_in_use(belief, jobs).items():
        yield from _material_differences(belief, plant, material, use)
    for unit, batch in belief.held.items():
        makers = [task for task in plant.tasks.values() if unit in task.durations]
        if not any(task.produces.get(batch.material) == batch.quantity for task in makers):
            what = f"{as_quantity(batch.quantity)} of {shown(batch.material)}"
            yield f"unit {shown(unit)} holds {what}, which no task makes there any more"
    for name in {unit for job in jobs for unit in belief.units_of(job)} & plant.units.keys():
        tasks = [stored.tasks[run.task] for run in belief.runs.values() if run.task]
        taken = sum(task.uses.get(name, 0) for task in tasks)
        if taken > plant.units[name].count:
            yield f"unit {shown(name)} now counts {plant.units[name].count}, with {taken} in use"


def _job_differences(stored: Plant, plant: Plant, job: Job) -> Iterator[str]:
    but = f"but operation {job.id} is under way or commanded"
    if job.unit not in plant.units:
        yield f"unit {shown(job.unit)} is gone, {but} on it"
    elif job.task and job.task not in plant.tasks:
        yield f"task {shown(job.task)} is gone, {but}"
    elif job.task:
        before, after = stored.tasks[job.task], plant.tasks[job.task]
        if job.unit not in after.durations:
            yield f"task {shown(job.task)} no longer runs on {shown(job.unit)}, {but} there"
        for key in ("consumes", "produces", "uses"):
            if getattr(before, key) != getattr(after, key):
                yield f"what task {shown(job.task)} {key} has changed, {but}"


def _materials_in_use(belief: Belief, jobs: list[Job]) -> dict[str, str]:
    tasks = [belief.plant.tasks[job.task] for job in jobs if job.task]
    return {
        **{name: "is in work" for task in tasks for name in (*task.consumes, *task.produces)},
        **{receipt.material: "is expected" for receipt in belief.receipts},
        **{name: "is in stock" for name, tank in belief.tanks.items() if tank.level},
        **{batch.material: f"waits in {shown(unit)}" for unit, batch in belief.held.items()},
        **{order.product: f"is ordered by {shown(order.id)}" for order in belief.orders.values()},
    }


def _material_differences(belief: Belief, plant: Plant, name: str, use: str) -> Iterator[str]:
    before, after = belief.plant.materials[name], plant.materials.get(name)
    if after is None:
        yield f"material {shown(name)} is gone, but it {use}"
    elif after.storage is not before.storage:
        change = f"was {before.storage} and is {after.storage}"
        yield f"the storage of {shown(name)} {change}, but it {use}"
    elif after.storage is Storage.TANK and after.capacity not in (None, before.capacity):
        tank = belief.tank(name)
        tasks = [belief.plant.tasks[run.task] for run in belief.runs.values() if run.task]
        level = (tank.level if tank else 0) + sum(task.produces.get(name, 0) for task in tasks)
        if level > (after.capacity or 0):
            room, needed = as_quantity(after.capacity or 0), as_quantity(level)
            yield f"the capacity of {shown(name)} is {room}, but it holds or awaits {needed}"
