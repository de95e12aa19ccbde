"""Why a job cannot start now."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from planner.model.plant import NEVER, Room
from planner.model.quantities import FOREVER, Ticks, as_quantity
from simulator.physics.equipment import Equipment
from simulator.physics.records import Job, Run
from simulator.physics.room import fits, sharing_room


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
    also: tuple[Subject, ...] = ()
    """Others whose disturbance may be its cause."""


def obstacle(equipment: Equipment, job: Job, now: Ticks) -> Obstacle | None:
    if mistake := _mistake_in(equipment, job):
        return Obstacle(mistake, Subject("name"))
    return next(_obstacles(equipment, job, now), None)


def subjects(equipment: Equipment, job: Job) -> set[Subject]:
    """Every unit, material and store that the job would touch."""
    if _mistake_in(equipment, job):
        return set()
    found = {Subject("unit", name) for name in (*equipment.claims(job), *job.sources.values())}
    for name in (*equipment.inputs(job), *equipment.outputs(job)):
        if not (material := equipment.plant.materials[name]).unlimited:
            found.add(Subject("material", name))
        if material.store:
            found.add(Subject("store", material.store))
    return found


def _mistake_in(equipment: Equipment, job: Job) -> str | None:
    """What is wrong with the job in any state of the plant."""
    plant = equipment.plant
    if job.unit not in plant.units:
        return f"there is no unit {job.unit}"
    if job.task is None:
        return f"{job.unit} has no wash" if job.wash and not plant.units[job.unit].wash else None
    if (task := plant.tasks.get(job.task)) is None:
        return f"there is no task {job.task}"
    if job.unit not in task.durations:
        return f"{job.task} cannot run on {job.unit}"
    if not task.sizes:
        return None if job.size is None else f"{job.task} has no sizes"
    if not job.size:
        return f"{job.task} needs a size"
    least, most = task.sizes[job.unit]
    if not least <= job.size <= most:
        return f"{job.unit} takes sizes from {as_quantity(least)} to {as_quantity(most)}"
    if task.size_step and job.size % task.size_step:
        return f"the size is no multiple of {as_quantity(task.size_step)}"
    return None


def _obstacles(equipment: Equipment, job: Job, now: Ticks) -> Iterator[Obstacle]:
    holders = equipment.holders(job)
    for material, holder in holders.items():
        if holder is None:
            yield Obstacle(f"no batch of {material} waits for it", Subject("material", material))
        elif not equipment.feeds(holder, job.unit):
            yield Obstacle(f"{holder} does not feed {job.unit}", Subject("material", material))
    yield from _units_taken(equipment, job, now)
    if job.unit not in holders.values():
        yield from _not_clean(equipment, job)
    yield from _tanks_too_full(equipment, job)
    yield from _inputs_not_ready(equipment, job, holders, now)
    yield from _out_of_hours(equipment, equipment.nominal_run(job, now))


def _units_taken(equipment: Equipment, job: Job, now: Ticks) -> Iterator[Obstacle]:
    transfers = equipment.transfers(job)
    left_at_once = {
        unit for unit in equipment.holders(job).values() if not transfers.get(unit or "")
    }
    for unit, count in equipment.claims(job).items():
        subject, present = Subject("unit", unit), equipment.plant.units[unit].count
        if unit in equipment.down:
            yield Obstacle(f"{unit} is down", subject)
        if equipment.load[unit] + count > present - equipment.away(unit, now):
            yield Obstacle(f"{unit} is busy", subject)
        if unit in equipment.held and unit not in left_at_once:
            yield Obstacle(f"{unit} holds {equipment.held[unit].material}", subject)
        if (empty := equipment.emptied_at.get(unit, 0)) > now + equipment.tolerance:
            yield Obstacle(f"{unit} is still being emptied", TIMING, empty, (subject,))


def _not_clean(equipment: Equipment, job: Job) -> Iterator[Obstacle]:
    cleanliness, subject = equipment.cleanliness, Subject("unit", job.unit)
    family = job.family if job.task is None else equipment.plant.tasks[job.task].family
    if family is None or job.wash:
        return
    if (needed := cleanliness.changeover(job.unit, family)) == NEVER:
        before = cleanliness.families[job.unit].family
        yield Obstacle(f"{family} never follows {before} on {job.unit}", subject)
    if job.task is not None and needed.time:
        yield Obstacle(f"{job.unit} is not clean for {family}", subject)
    if job.task is not None and (wash := cleanliness.wash_due(job.unit)) and wash.time:
        yield Obstacle(f"{job.unit} needs a wash", subject)


def _tanks_too_full(equipment: Equipment, job: Job) -> Iterator[Obstacle]:
    plant, taken = equipment.plant, equipment.inputs(job)
    added = {
        name: quantity
        for name, quantity in equipment.outputs(job).items()
        if plant.materials[name].room is Room.AT_START
    }

    def after_start(name: str) -> int:
        return equipment.claimed(name) - taken.get(name, 0) + added.get(name, 0)

    for name in added:
        if not fits(plant, name, after_start):
            others = tuple(Subject("material", other) for other in sharing_room(plant, name))
            yield Obstacle(f"there is no room for {name}", Subject("material", name), also=others)


def _inputs_not_ready(
    equipment: Equipment, job: Job, holders: dict[str, str | None], now: Ticks
) -> Iterator[Obstacle]:
    for name, quantity in equipment.inputs(job).items():
        material, subject = equipment.plant.materials[name], Subject("material", name)
        if (holder := holders.get(name)) is not None:
            ready: Ticks | None = equipment.held[holder].made + material.min_wait
        else:
            ready = equipment.ready_at(name, quantity, now)
        if ready is None:
            level = equipment.level(name)
            fresh = sum(lot.quantity for lot in equipment.tanks[name].fresh(now))
            reason = (
                f"it takes {as_quantity(quantity)} of {name}, and there is {as_quantity(fresh)}"
            )
            if level < quantity:
                yield Obstacle(reason, subject)
            else:
                yield Obstacle(f"{reason} within its shelf life", subject, also=(TIMING,))
        elif ready > now + equipment.tolerance:
            yield Obstacle(f"{name} has not waited long enough", TIMING, ready)


def _out_of_hours(equipment: Equipment, run: Run) -> Iterator[Obstacle]:
    """A run that can pause needs its units open only as it starts, but keeps its share of pools."""
    shifts, slack = equipment.shifts, equipment.tolerance
    start, end = run.start + slack, run.due - slack
    if run.due >= FOREVER:
        yield Obstacle("its units are never open for long enough", TIMING)
    for unit, needed in run.claims.items():
        stretches = shifts.counts(unit, start, max(end, start + 1))
        if end <= start and (before := shifts.count_at(unit, run.start - slack - 1)).available:
            # Work of no duration may also stand at the very end of a shift.
            stretches = iter([(start, max(before, shifts.count_at(unit, start)))])
        for time, (count, until) in stretches:
            others = [
                other
                for other in equipment.runs.values()
                if unit in other.claims and (time == start or other.due - slack > time)
            ]
            free = (
                count - equipment.away(unit, run.start, time) - sum(o.claims[unit] for o in others)
            )
            if free >= needed or (count == 0 and run.pausable and time > start):
                continue
            retry = min([until, *(other.due for other in others if other.due > run.start)])
            reason = _lack_of_hours(equipment, unit, time, count, at_start=time == start)
            yield Obstacle(
                reason, TIMING, retry if retry < FOREVER else None, (Subject("unit", unit),)
            )


def _lack_of_hours(equipment: Equipment, unit: str, time: Ticks, count: int, at_start: bool) -> str:
    if count:
        return (
            f"{unit} has too few in this shift"
            if at_start
            else f"{unit} has too few in a later shift"
        )
    if any(span.start <= time < span.end for span in equipment.shifts.downtime[unit]):
        return f"it would run into the downtime of {unit}"
    return f"{unit} is closed" if at_start else f"{unit} closes before it would end"
