"""What each unit last ran, and which cleaning it needs next."""

from collections import Counter
from typing import NamedTuple

from planner.model.plant import NO_CLEANING, Cleaning, Plant
from simulator.physics.records import Job


class UnitFamily(NamedTuple):
    """The family a unit last ran, or has since been cleaned for."""

    family: str | None
    """None after a cleaning that failed: anything may be left in it."""
    cleaned: bool = False


class Cleanliness:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.families = {
            n: UnitFamily(unit.family) for n, unit in plant.units.items() if unit.family
        }
        self.runs: Counter[str] = Counter()
        """By unit, those that count towards its wash."""

    def changeover(self, unit: str, family: str | None) -> Cleaning:
        last = self.families.get(unit)
        if last is None or family is None or last == UnitFamily(family, cleaned=True):
            return NO_CLEANING
        return self.plant.units[unit].changeover(last.family, family)

    def wash_due(self, unit: str) -> Cleaning | None:
        wash = self.plant.units[unit].wash
        return wash.cleaning if wash and self.runs[unit] >= wash.every else None

    def cleaning(self, job: Job) -> Cleaning:
        """What a job without a task takes."""
        if job.wash and (wash := self.plant.units[job.unit].wash):
            return wash.cleaning
        return self.changeover(job.unit, job.family)

    def begin(self, job: Job, continues_batch: bool) -> float:
        """Note a start. Returns its price, with that of any cleaning that takes no time."""
        if job.task is None:
            cleaning = self.cleaning(job)
            if cleaning.time or job.wash:
                self.runs[job.unit] = 0
            return cleaning.cost
        family, price = self.plant.tasks[job.task].family, 0.0
        if family is None or self.plant.units[job.unit].count > 1:
            return price
        if not continues_batch:
            price += self.changeover(job.unit, family).cost
            if wash := self.wash_due(job.unit):
                price, self.runs[job.unit] = price + wash.cost, 0
            self.runs[job.unit] += 1
        self.families[job.unit] = UnitFamily(family)
        return price

    def end_cleaning(self, job: Job, failed: bool) -> None:
        if failed:
            self.families[job.unit] = UnitFamily(None)
        elif not job.wash and job.family is not None:
            self.families[job.unit] = UnitFamily(job.family, cleaned=True)
