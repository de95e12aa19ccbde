"""What is in each unit from its last run. A unit is clean only on evidence."""

from typing import Final

from daemon.core.belief.jobs import continues_batch
from daemon.core.belief.model import Belief
from daemon.core.belief.records import Job, Stamp
from planner.model.plant import NEVER, NO_CLEANING, Cleaning, Plant
from planner.model.state import Residue

UNKNOWN: Final = Residue(None)


def families_of(plant: Plant, unit: str) -> dict[str, None]:
    """Those that the plant file has for this unit, in its order."""
    names = [task.family for task in plant.tasks.values()] + [plant.units[unit].family]
    for before, row in plant.units[unit].changeovers.items():
        names += [before, *row]
    return dict.fromkeys(name for name in names if name)


def cleaning_of(plant: Plant, job: Job, residue: Residue | None) -> Cleaning:
    """What a changeover or a wash takes. One that is forbidden counts as the longest."""
    unit, family = plant.units[job.unit], job.family or ""
    if job.wash:
        return unit.wash.cleaning if unit.wash else NO_CLEANING
    cleaning = unit.changeover(residue.family, family) if residue else NO_CLEANING
    return unit.changeover(None, family) if cleaning == NEVER else cleaning


def needs_cleaning(plant: Plant, run: Job, residue: Residue | None) -> bool:
    """Whether a changeover or a wash that takes time must come first, or none can."""
    unit, family = plant.units[run.unit], plant.tasks[run.task or ""].family
    if residue is None or family is None or continues_batch(plant, run):
        return False
    if unit.wash and unit.wash.cleaning.time and residue.runs >= unit.wash.every:
        return True
    prepared = residue.cleaned and residue.family == family
    return not prepared and unit.changeover(residue.family, family).time > 0


def residue_after(plant: Plant, job: Job, residue: Residue | None) -> Residue | None:
    """What a job leaves, if it ends well."""
    if job.wash:
        return residue and residue._replace(runs=0)
    if job.task is None:
        known = job.family in families_of(plant, job.unit)
        return Residue(job.family, cleaned=True) if known else UNKNOWN
    family, wash = plant.tasks[job.task].family, plant.units[job.unit].wash
    if family is None:
        return residue
    runs = residue.runs if residue and wash else 0
    if wash and not continues_batch(plant, job):
        washed_in_no_time = runs >= wash.every and not wash.cleaning.time
        runs = 1 if washed_in_no_time else runs + 1
    return Residue(family, runs=runs)


def with_family(belief: Belief, unit: str, family: str | None) -> Residue:
    """The unit's residue with another family, and no nearer to being washed."""
    return Residue(family, runs=belief.residues.get(unit, UNKNOWN).runs)


def note_start(belief: Belief, run: Job, stamp: Stamp) -> None:
    """A run that is heard of late leaves the family alone, but still counts towards the wash."""
    believed = belief.residues.get(run.unit)
    if not run.task or not belief.plant.tasks[run.task].family:
        return
    residue = residue_after(belief.plant, run, believed) or UNKNOWN
    if believed and believed.runs:
        belief.residues[run.unit] = believed._replace(runs=residue.runs)
    note_residue(belief, run.unit, residue, stamp)


def note_cleaning(belief: Belief, job: Job, stamp: Stamp, *, finished: bool) -> None:
    after = residue_after(belief.plant, job, belief.residues.get(job.unit))
    if residue := after if finished else with_family(belief, job.unit, None):
        note_residue(belief, job.unit, residue, stamp)


def note_residue(belief: Belief, unit: str, residue: Residue, stamp: Stamp) -> None:
    """Take in evidence, unless there is newer. That of a job dates from the job's start."""
    if stamp.at < belief.residue_at.get(unit, stamp.at):
        return
    believed = belief.residues.get(unit)
    if stamp.superseded and not stamp.reported and believed and believed.family != residue.family:
        residue = with_family(belief, unit, None)  # Nothing tells which of the two came last.
    belief.residues[unit], belief.residue_at[unit] = residue, stamp.at


def carry_over(belief: Belief, before: Plant) -> None:
    """After a start: forget the families that no longer mean what they meant."""
    for name, unit in belief.plant.units.items():
        residue = belief.residues.get(name)
        gone = residue and residue.family not in families_of(belief.plant, name)
        if gone or _last_task_may_have_changed(belief, before, name):
            belief.residues[name] = with_family(belief, name, None)
        elif residue is None and unit.family:
            belief.residues[name] = Residue(unit.family)
        uncounted = name in belief.last_start and not before.units[name].wash
        if unit.wash and uncounted and name in belief.residues:
            belief.residues[name] = belief.residues[name]._replace(runs=unit.wash.every)


def _last_task_may_have_changed(belief: Belief, before: Plant, unit: str) -> bool:
    """Whether a task that the unit may have run last now has another family."""
    residue = belief.residues.get(unit)
    could_be_last = (None, residue.family if residue and not residue.cleaned else None)
    return unit in belief.last_start and any(
        old.family in could_be_last and new.family != old.family
        for name, old in before.tasks.items()
        if unit in old.durations and (new := belief.plant.tasks.get(name))
    )
