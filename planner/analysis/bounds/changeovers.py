"""The least changeovers that the families of a unit need."""

from functools import lru_cache
from typing import NamedTuple

from planner.automata.network import NONE, Structure
from planner.model.quantities import FOREVER, Ticks


class Changeover(NamedTuple):
    time: Ticks
    price: float


NO_CHANGEOVER = Changeover(0, 0.0)


class UnitChangeovers:
    def __init__(self, structure: Structure, index: int) -> None:
        self._structure, self._unit = structure, structure.units[index]
        modes = [structure.modes[mode] for mode in self._unit.modes]
        self.families = sorted({mode.family for mode in modes} - {NONE})
        self._continuing = {
            mode.family
            for mode in modes
            if any(structure.places[p].unit == index for places in mode.empties for p in places)
        }
        """A run that continues a batch needs no changeover, whatever its family."""
        self.least_into = {family: self._least_into(family) for family in self.families}
        """From any other family that the unit can run."""

    def between(self, before: int, after: int) -> Changeover:
        cleaning = self._unit.changeover(before, after)
        if cleaning == NONE or after in self._continuing:
            return NO_CHANGEOVER
        mode = self._structure.cleanings[cleaning - len(self._structure.modes)]
        return Changeover(mode.duration, mode.price)

    def _least_into(self, after: int) -> Ticks:
        least = FOREVER
        for before in self.families:
            if before != after and not (least := min(least, self.between(before, after).time)):
                break
        return least


@lru_cache(maxsize=4)
def changeovers_of(structure: Structure) -> dict[int, UnitChangeovers]:
    """By unit, for those that have any."""
    return {
        index: UnitChangeovers(structure, index)
        for index, unit in enumerate(structure.units)
        if unit.changeover_modes
    }
