"""What is where: tanks, batches in units, runs under way and units that are down."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from planner.model.plant import Plant, Storage
from planner.model.quantities import Amount, Ticks
from simulator.physics.tank import Tank


@dataclass(frozen=True, slots=True)
class Job:
    """A run of `task` or, without one, a changeover to `family`."""

    id: str
    unit: str
    task: str | None = None
    family: str | None = None
    sources: Mapping[str, str] = field(default_factory=dict)


@dataclass(slots=True)
class Run:
    job: Job
    start: Ticks
    end: Ticks
    claims: Mapping[str, int]
    outputs: Mapping[str, Amount]
    """What it will really give."""
    fails: bool = False
    on_time: bool = True
    paused_at: Ticks | None = None
    paused_for: Ticks = 0
    warn_at: Ticks | None = None
    """When the plant will report that it is running late."""


class Batch(NamedTuple):
    material: str
    quantity: Amount
    made: Ticks


class UnitFamily(NamedTuple):
    """The family a unit last ran, or has since been cleaned for."""

    family: str | None
    """None after a changeover that failed: anything may be left in it."""
    cleaned: bool = False


class Breakdown(NamedTuple):
    since: Ticks
    end: Ticks | None = None
    """When it will be repaired, if that is settled."""
    announced: bool = False
    """Whether the plant tells `end` in advance."""
    outage: "AnnouncedOutage | None" = None
    """What it was announced as, if it is no breakdown."""


class AnnouncedOutage(NamedTuple):
    """One that lies ahead, or that takes only part of a pool."""

    unit: str
    since: Ticks
    end: Ticks | None
    away: int | None = None
    """How many of a pool. None is all."""
    id: str | None = None


class Equipment:
    """Carries out what it is told. `interlocks` says whether it may."""

    def __init__(self, plant: Plant, tolerance: Ticks = 0) -> None:
        self.plant = plant
        self.tolerance = tolerance
        """How far a time may be off through rounding on its way over the wire."""
        self.tanks = {
            name: Tank(material)
            for name, material in plant.materials.items()
            if material.storage is Storage.TANK
        }
        self.held: dict[str, Batch] = {}
        self.families: dict[str, UnitFamily] = {}
        self.runs: dict[str, Run] = {}
        self.down: dict[str, Breakdown] = {}
        self.announced: list[AnnouncedOutage] = []
        self.downtime = {name: list(unit.downtime) for name, unit in plant.units.items()}
        self.load: Counter[str] = Counter()
        self.overflows = 0
        self._taken_late = 0

    def claims(self, job: Job) -> Counter[str]:
        claims = Counter({job.unit: 1})
        if job.task is not None:
            claims.update(self.plant.tasks[job.task].uses)
        return claims

    def present(self, unit: str, now: Ticks) -> int:
        """How many of a pool are not away."""
        away = [
            each.away or 0 for each in self.announced if each.unit == unit and each.since <= now
        ]
        return self.plant.units[unit].count - sum(away)

    def holders(self, job: Job) -> dict[str, str | None]:
        """For each input that waits in a unit, the unit it would come from, if there is one."""
        if job.task is None:
            return {}
        return {
            material: self._holder(job, material, quantity)
            for material, quantity in self.plant.tasks[job.task].consumes.items()
            if material not in self.tanks
        }

    def _holder(self, job: Job, material: str, quantity: Amount) -> str | None:
        units = [unit for unit, batch in self.held.items() if batch[:2] == (material, quantity)]
        if self.plant.materials[material].storage is Storage.SAME_UNIT:
            return job.unit if job.unit in units else None
        if material in job.sources:
            return job.sources[material] if job.sources[material] in units else None
        return job.unit if job.unit in units else next(iter(units), None)

    def level(self, material: str) -> Amount:
        if material in self.tanks:
            return self.tanks[material].level
        return sum(batch.quantity for batch in self.held.values() if batch.material == material)

    def deadline(self, job: Job) -> Ticks | None:
        """The first wait limit to run out among the lots and batches that the job would take."""
        if job.task is None:
            return None
        holders = self.holders(job)
        deadlines = []
        for material in self.plant.tasks[job.task].consumes:
            if (limit := self.plant.materials[material].max_wait) is None:
                continue
            if (holder := holders.get(material)) is not None:
                deadlines.append(self.held[holder].made + limit)
            elif material in self.tanks and self.tanks[material].lots:
                deadlines.append(self.tanks[material].lots[0].made + limit)
        return min(deadlines, default=None)

    def cleaning_time(self, unit: str, family: str | None) -> Ticks:
        last = self.families.get(unit)
        if last is None or family is None or last == UnitFamily(family, cleaned=True):
            return 0
        return self.plant.units[unit].changeover(last.family, family).time

    def nominal_duration(self, job: Job) -> Ticks:
        if job.task is None:
            return self.cleaning_time(job.unit, job.family)
        return self.plant.tasks[job.task].durations[job.unit]

    def begin(self, run: Run) -> None:
        job = run.job
        if job.task is not None:
            holders = self.holders(job)
            for material, quantity in self.plant.tasks[job.task].consumes.items():
                if (holder := holders.get(material)) is None:
                    self.draw(material, quantity, run.start)
                else:
                    made = self.held.pop(holder).made
                    self._taken_late += self._expired(material, made, run.start)
        self.occupy(run)

    def occupy(self, run: Run) -> None:
        """Put a run whose inputs are already taken on its units."""
        job = run.job
        if job.task is not None and (family := self.plant.tasks[job.task].family) is not None:
            self.families[job.unit] = UnitFamily(family)
        self.load.update(run.claims)
        self.runs[job.id] = run

    def end(self, run: Run, now: Ticks) -> None:
        del self.runs[run.job.id]
        self.load.subtract(run.claims)
        if run.fails:
            if run.job.task is None:
                self.families[run.job.unit] = UnitFamily(None)
            return
        if run.job.task is None and run.job.family is not None:
            self.families[run.job.unit] = UnitFamily(run.job.family, cleaned=True)
        for material, quantity in run.outputs.items():
            if material in self.tanks:
                self.deliver(material, quantity, now)
            else:
                self.held[run.job.unit] = Batch(material, quantity, now)

    def deliver(self, material: str, quantity: Amount, now: Ticks) -> None:
        self.tanks[material].add(quantity, now)
        self.overflows += self.tanks[material].overflowing

    def correct(self, run: Run, material: str, quantity: Amount, now: Ticks) -> None:
        """A finished run gave this quantity after all."""
        tank = self.tanks[material]
        tank.set_level(max(0, tank.level + quantity - run.outputs[material]), now)
        run.outputs = {**run.outputs, material: quantity}

    def draw(self, material: str, quantity: Amount, now: Ticks) -> None:
        for made in self.tanks[material].take(quantity):
            self._taken_late += self._expired(material, made, now)

    def break_down(self, unit: str, breakdown: Breakdown) -> None:
        self.down[unit] = breakdown
        for run in self.runs.values():
            if unit in run.claims and run.paused_at is None:
                run.paused_at = breakdown.since

    def repair(self, unit: str, now: Ticks) -> None:
        del self.down[unit]
        for run in self.runs.values():
            if run.paused_at is not None and self.down.keys().isdisjoint(run.claims):
                run.end += now - run.paused_at
                run.paused_for += now - run.paused_at
                run.paused_at = None

    def broken_waits(self, now: Ticks) -> int:
        """Lots and batches that were taken after their `max_wait`, or still wait beyond it."""
        waiting = [(batch.material, batch.made) for batch in self.held.values()]
        waiting += [(name, lot.made) for name, tank in self.tanks.items() for lot in tank.lots]
        return self._taken_late + sum(self._expired(name, made, now) for name, made in waiting)

    def _expired(self, material: str, made: Ticks, now: Ticks) -> bool:
        limit = self.plant.materials[material].max_wait
        return limit is not None and now > made + limit + self.tolerance
