"""A validated plant: what it has, what it can make, and what it is asked for at time 0."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Final, NamedTuple

from planner.model.calendar import Calendar, OpeningHours, Outage, Span
from planner.model.objective import Objective
from planner.model.quantities import FOREVER, TICKS_PER_SECOND, Amount, Ticks, times_size


class Storage(StrEnum):
    TANK = "tank"
    UNIT = "unit"
    SAME_UNIT = "same_unit"


class Room(StrEnum):
    """When a run's output needs its room in the tank."""

    AT_START = "at_start"
    AT_END = "at_end"


@dataclass(frozen=True, slots=True)
class Cleaning:
    """What a changeover or a wash takes."""

    time: Ticks = 0
    cost: float = 0.0
    uses: Mapping[str, int] = field(default_factory=dict)


NO_CLEANING: Final = Cleaning()
NEVER: Final = Cleaning(FOREVER)
"""The one family may not follow the other."""


class Wash(NamedTuple):
    every: int
    """The most runs with a family between two cleanings."""
    cleaning: Cleaning


@dataclass(frozen=True, slots=True)
class Unit:
    count: int = 1
    """With `shifts`, the sum of their counts."""
    changeovers: Mapping[str, Mapping[str, Cleaning]] = field(default_factory=dict)
    downtime: tuple[Span, ...] = ()
    shifts: Mapping[str, int] = field(default_factory=dict)
    """By calendar, how many there are while it is open. With none, `count` are always there."""
    default_changeover: Cleaning = NO_CLEANING
    family: str | None = None
    """What it last ran, at time 0."""
    wash: Wash | None = None
    feeds: tuple[str, ...] | None = None
    """The other units to which a batch can move from this one. None is all."""

    @property
    def has_changeovers(self) -> bool:
        return bool(
            self.changeovers or self.default_changeover.time or self.default_changeover.cost
        )

    def changeover(self, before: str | None, after: str) -> Cleaning:
        """Between two families. After an unknown one (None), the longest that can be done."""
        if before is None:
            listed = [row[after] for row in self.changeovers.values() if after in row]
            possible = [c for c in (*listed, self.default_changeover) if c.time < FOREVER]
            return max(possible, key=lambda each: (each.time, each.cost), default=NO_CLEANING)
        unlisted = NO_CLEANING if before == after else self.default_changeover
        return self.changeovers.get(before, {}).get(after, unlisted)


class Store(NamedTuple):
    """Storage that materials share."""

    capacity: Amount
    """Of the whole store, or of each of its tanks."""
    tanks: int | None = None


@dataclass(frozen=True, slots=True)
class Material:
    initial: Amount = 0
    unlimited: bool = False
    capacity: Amount | None = None
    storage: Storage = Storage.TANK
    min_wait: Ticks = 0
    max_wait: Ticks | None = None
    shelf_life: Ticks | None = None
    transfer_time: Ticks = 0
    store: str | None = None
    room: Room = Room.AT_START
    holding_cost: float = 0.0
    """Per unit of quantity and `time_unit`."""
    price: float = 0.0
    target_stock: Amount = 0


class SizeRange(NamedTuple):
    least: Amount
    most: Amount


@dataclass(frozen=True, slots=True)
class Task:
    """With `sizes`, each run has a size, and `consumes` and `produces` are per unit of it."""

    durations: Mapping[str, Ticks]
    uses: Mapping[str, int] = field(default_factory=dict)
    consumes: Mapping[str, Amount] = field(default_factory=dict)
    produces: Mapping[str, Amount] = field(default_factory=dict)
    family: str | None = None
    costs: Mapping[str, float] = field(default_factory=dict)
    """By unit, like the three below. A unit that is left out adds nothing."""
    durations_per_size: Mapping[str, Ticks] = field(default_factory=dict)
    costs_per_size: Mapping[str, float] = field(default_factory=dict)
    sizes: Mapping[str, SizeRange] = field(default_factory=dict)
    """Empty for a fixed batch; else it has every unit of `durations`."""
    size_step: Amount | None = None
    pausable: bool = False

    def duration(self, unit: str, size: Amount | None) -> Ticks:
        """Without pauses or a transfer."""
        return self.durations[unit] + times_size(self.durations_per_size.get(unit, 0), size)

    def inputs(self, size: Amount | None) -> Mapping[str, Amount]:
        return _scaled(self.consumes, size)

    def outputs(self, size: Amount | None) -> Mapping[str, Amount]:
        return _scaled(self.produces, size)


class Order(NamedTuple):
    id: str
    product: str
    quantity: Amount
    due: Ticks | None = None
    weight: float = 1.0
    not_before: Ticks | None = None
    deadline: Ticks | None = None


class Receipt(NamedTuple):
    material: str
    quantity: Amount
    at: Ticks


@dataclass(frozen=True, eq=False)
class Plant:
    """Compared by identity, so that its automata can be kept from one replan to the next."""

    name: str
    units: Mapping[str, Unit]
    materials: Mapping[str, Material]
    tasks: Mapping[str, Task]
    orders: tuple[Order, ...] = ()
    receipts: tuple[Receipt, ...] = ()
    objective: Objective = field(default_factory=Objective)
    time_unit: Ticks = TICKS_PER_SECOND
    timezone: str = "UTC"
    calendars: Mapping[str, OpeningHours] = field(default_factory=dict)
    stores: Mapping[str, Store] = field(default_factory=dict)

    def calendar(self, name: str, outages: Iterable[Outage] = ()) -> Calendar:
        """That of a unit, with these outages beside its own downtime."""
        unit = self.units[name]
        shifts = tuple((self.calendars[hours], count) for hours, count in unit.shifts.items())
        return Calendar(unit.count, shifts, (*(Outage(*span) for span in unit.downtime), *outages))


def _scaled(amounts: Mapping[str, Amount], size: Amount | None) -> Mapping[str, Amount]:
    if size is None:
        return amounts
    return {material: times_size(amount, size) for material, amount in amounts.items()}
