"""Judge whether a changed plant file can take over a stored state.

A change is safe if all that is in the plant, under way or on order still means what it meant.
"""

from collections import Counter
from collections.abc import Iterator

from daemon.core.belief.batches import is_sized
from daemon.core.belief.jobs import outputs
from daemon.core.belief.model import Belief
from daemon.core.belief.records import Command, Job
from daemon.core.belief.room import fits, sharing_room
from planner.io import InputError, shown
from planner.io.spans import span_text
from planner.model.plant import Plant, Room, Storage
from planner.model.quantities import Amount, as_quantity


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
        fixed = any(task.produces.get(batch.material) == batch.quantity for task in makers)
        if not fixed and not is_sized(plant, batch.material, unit):
            what = f"{as_quantity(batch.quantity)} of {shown(batch.material)}"
            yield f"unit {shown(unit)} holds {what}, which no task makes there any more"
    in_use: Counter[str] = Counter()
    for run in belief.runs.values():
        in_use.update(belief.units_of(run))
    for name, taken in in_use.items():
        if name in plant.units and taken > plant.units[name].count:
            yield f"unit {shown(name)} now counts {plant.units[name].count}, with {taken} in use"


def _job_differences(stored: Plant, plant: Plant, job: Job) -> Iterator[str]:
    but = f"but operation {job.id} is under way or commanded"
    if gone := [unit for unit in (job.unit, *job.uses) if unit not in plant.units]:
        yield f"unit {shown(gone[0])} is gone, {but} on it"
    elif job.wash and not plant.units[job.unit].wash:
        yield f"the wash of {shown(job.unit)} is gone, {but}"
    elif job.task and job.task not in plant.tasks:
        yield f"task {shown(job.task)} is gone, {but}"
    elif job.task:
        before, after = stored.tasks[job.task], plant.tasks[job.task]
        if job.unit not in after.durations:
            yield f"task {shown(job.task)} no longer runs on {shown(job.unit)}, {but} there"
        for key in ("consumes", "produces", "uses"):
            if getattr(before, key) != getattr(after, key):
                yield f"what task {shown(job.task)} {key} has changed, {but}"
        if bool(before.sizes) != bool(after.sizes):
            yield f"task {shown(job.task)} has {'lost' if before.sizes else 'got'} sizes, {but}"
        elif isinstance(job, Command) and job.unit in after.durations:
            yield from _command_differences(plant, job)


def _command_differences(plant: Plant, command: Command) -> Iterator[str]:
    """A run under way is a fact, but a command must still be within the rules."""
    task, but = plant.tasks[command.task or ""], f"but operation {command.id} is commanded"
    if (size := command.size) is not None:
        least, most = task.sizes[command.unit]
        if not least <= size <= most or size % (task.size_step or 1):
            yield f"task {shown(command.task)} no longer has the size {as_quantity(size)}, {but}"
    for source in set(command.sources.values()) & plant.units.keys() - {command.unit}:
        if (feeds := plant.units[source].feeds) is not None and command.unit not in feeds:
            yield f"unit {shown(source)} no longer feeds {shown(command.unit)}, {but}"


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
    elif after.storage is Storage.TANK and _room(belief.plant, name) != _room(plant, name):
        levels = {each: _claimed(belief, plant, each) for each in sharing_room(plant, name)}
        if after.capacity is not None and levels[name] > after.capacity:
            room, needed = as_quantity(after.capacity), as_quantity(levels[name])
            yield f"the capacity of {shown(name)} is {room}, but it holds or awaits {needed}"
        elif not fits(plant, name, levels):
            yield f"store {shown(after.store)} is too small for what it holds or awaits"


def _room(plant: Plant, name: str) -> object:
    material = plant.materials[name]
    store = plant.stores.get(material.store or "")
    return material.capacity, material.room, store, sharing_room(plant, name)


def _claimed(belief: Belief, plant: Plant, name: str) -> Amount:
    """The stock, with the room that runs under way claim by the new plant file."""
    tank, claims = belief.tank(name), plant.materials[name].room is Room.AT_START
    coming = sum(outputs(belief.plant, run).get(name, 0) for run in belief.runs.values())
    return (tank.level if tank else 0) + coming * claims
