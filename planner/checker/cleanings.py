"""Follow what each unit last ran, and check and price its changeovers and washes."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from planner.checker.context import Context
from planner.checker.timeline import Timeline
from planner.model.plant import Cleaning, Plant
from planner.model.quantities import FOREVER
from planner.model.schedule import Changeover, Operation
from planner.model.state import Residue


class Cleanliness:
    """Of one unit that has changeovers or a wash."""

    def __init__(self, context: Context, name: str, timelines: Mapping[str, Timeline]) -> None:
        self.context, self.unit, self.timelines = context, context.plant.units[name], timelines
        self.has_run = name in context.state.residues
        residue = context.state.residues.get(name, Residue(None))
        self.family, self.cleaned, self.runs = residue.family, residue.cleaned, residue.runs

    def start(
        self, run: Operation, family: str, continues: bool, listed: Sequence[Changeover]
    ) -> None:
        """`listed` are the cleanings since the unit became empty."""
        if not continues:
            if self.has_run and not (self.cleaned and self.family == family):
                self._change_over(run, family, listed)
            if (wash := self.unit.wash) and self.runs >= wash.every:
                if wash.cleaning.time:
                    deed = f"needs a wash first: {run.unit} has had {self.runs} of {wash.every}"
                    raise self.context.broken_by(run, 6, f"{deed} runs since it was cleaned")
                self.context.cleaning_cost += wash.cleaning.cost
                self.runs = 0
            self.runs += 1
        self.has_run, self.family, self.cleaned = True, family, False

    def wash(self, listed: Sequence[Changeover]) -> None:
        for changeover in listed:
            if changeover.wash and (wash := self.unit.wash):
                if changeover.end - changeover.start < wash.cleaning.time:
                    deed = f"is shorter than the {self.context.time(wash.cleaning.time)} of a wash"
                    raise self.context.broken_by(changeover, 6, deed)
                self._clean(changeover, wash.cleaning)

    def _change_over(self, run: Operation, family: str, listed: Sequence[Changeover]) -> None:
        needed = self.unit.changeover(self.family, family)
        if not needed.time:
            self.context.cleaning_cost += needed.cost
            return
        before = self.family or "an unknown family"
        if needed.time >= FOREVER:
            raise self.context.broken_by(run, 6, f"is of {family}, which never follows {before}")
        for changeover in listed:
            long_enough = changeover.end - changeover.start >= needed.time
            if long_enough and changeover.family in (None, family) and not changeover.wash:
                self._clean(changeover, needed)
                return
        change = f"{self.context.time(needed.time)} from {before} to {family}"
        deed = f"needs an unbroken changeover of {change}, after {run.unit} has become empty"
        raise self.context.broken_by(run, 6, deed)

    def _clean(self, changeover: Changeover, cleaning: Cleaning) -> None:
        self.context.cleaning_cost += cleaning.cost
        self.runs = 0
        for name, count in cleaning.uses.items():
            self.timelines[name].share(changeover, count)


@lru_cache(maxsize=1)  # It reads every table, and one plant's schedules come by the hundred.
def used_by_cleanings(plant: Plant) -> set[str]:
    units = plant.units.values()
    listed = [c for u in units for row in u.changeovers.values() for c in row.values() if c.uses]
    listed += [unit.default_changeover for unit in units]
    listed += [unit.wash.cleaning for unit in units if unit.wash]
    return {name for cleaning in listed for name in cleaning.uses}


def new_changeovers(context: Context) -> dict[str, list[Changeover]]:
    """By unit, those that are still to start and take any time."""
    by_unit: dict[str, list[Changeover]] = {name: [] for name in context.plant.units}
    under_way = {cleaning.id for cleaning in context.state.cleaning}
    for changeover in context.schedule.changeovers:
        if changeover.id in under_way:
            continue
        if changeover.unit not in by_unit:
            raise context.broken_by(changeover, 6, "names a unit that does not exist")
        if changeover.start < context.state.now:
            raise context.broken_by(changeover, 6, "starts before the plan does")
        if changeover.end < changeover.start:
            raise context.broken_by(changeover, 6, "ends before it starts")
        if changeover.wash and not context.plant.units[changeover.unit].wash:
            raise context.broken_by(changeover, 6, "is on a unit that has no wash")
        if changeover.end > changeover.start:
            by_unit[changeover.unit].append(changeover)
    return by_unit
