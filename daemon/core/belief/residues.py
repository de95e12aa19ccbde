"""What is in each unit from its last run. A unit is clean only on evidence."""

from typing import Final

from daemon.core.belief.model import Belief
from daemon.core.belief.records import Stamp
from planner.model.plant import Plant
from planner.model.quantities import Ticks
from planner.model.state import Residue

UNKNOWN: Final = Residue(None)


def families_of(plant: Plant, unit: str) -> dict[str, None]:
    """Those that the plant file has for this unit, in its order."""
    names = [task.family for task in plant.tasks.values()] + [plant.units[unit].family]
    for before, row in plant.units[unit].changeovers.items():
        names += [before, *row]
    return dict.fromkeys(name for name in names if name)


def changeover_time(plant: Plant, unit: str, residue: Residue | None, family: str) -> Ticks:
    return plant.units[unit].changeover(residue.family, family).time if residue else 0


def cleaned_by(plant: Plant, unit: str, family: str | None) -> Residue:
    """What a changeover leaves, if it ends well."""
    return Residue(family, cleaned=True) if family in families_of(plant, unit) else UNKNOWN


def note_residue(belief: Belief, unit: str, residue: Residue, stamp: Stamp) -> None:
    """Take in evidence, unless there is newer. That of a job dates from the job's start."""
    if stamp.at < belief.residue_at.get(unit, stamp.at):
        return
    believed = belief.residues.get(unit)
    if stamp.superseded and not stamp.reported and believed and believed.family != residue.family:
        residue = UNKNOWN  # Nothing tells which of the two came last.
    belief.residues[unit], belief.residue_at[unit] = residue, stamp.at


def carry_over(belief: Belief, before: Plant) -> None:
    """After a start: forget the families that no longer mean what they meant."""
    for name, unit in belief.plant.units.items():
        residue = belief.residues.get(name)
        gone = residue and residue.family not in families_of(belief.plant, name)
        if gone or _last_task_may_have_changed(belief, before, name):
            belief.residues[name] = UNKNOWN
        elif residue is None and unit.family:
            belief.residues[name] = Residue(unit.family)


def _last_task_may_have_changed(belief: Belief, before: Plant, unit: str) -> bool:
    """Whether a task that the unit may have run last now has another family."""
    residue = belief.residues.get(unit)
    could_be_last = (None, residue.family if residue and not residue.cleaned else None)
    return unit in belief.last_start and any(
        old.family in could_be_last and new.family != old.family
        for name, old in before.tasks.items()
        if unit in old.durations and (new := belief.plant.tasks.get(name))
    )
