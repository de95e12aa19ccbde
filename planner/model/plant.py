"""A validated plant: what it has, what it can make, and what it is asked for at time 0."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from planner.model.quantities import TICKS_PER_SECOND, Amount, Ticks


class Storage(StrEnum):
    TANK = "tank"
    UNIT = "unit"
    SAME_UNIT = "same_unit"


class Span(NamedTuple):
    start: Ticks
    end: Ticks


@dataclass(frozen=True, slots=True)
class Unit:
    count: int = 1
    changeovers: Mapping[str, Mapping[str, Ticks]] = field(default_factory=dict)
    downtime: tuple[Span, ...] = ()


@dataclass(frozen=True, slots=True)
class Material:
    initial: Amount = 0
    unlimited: bool = False
    capacity: Amount | None = None
    storage: Storage = Storage.TANK
    min_wait: Ticks = 0
    max_wait: Ticks | None = None


@dataclass(frozen=True, slots=True)
class Task:
    durations: Mapping[str, Ticks]
    uses: Mapping[str, int] = field(default_factory=dict)
    consumes: Mapping[str, Amount] = field(default_factory=dict)
    produces: Mapping[str, Amount] = field(default_factory=dict)
    family: str | None = None
    cost: float = 0.0


class Order(NamedTuple):
    id: str
    product: str
    quantity: Amount
    due: Ticks | None = None
    weight: float = 1.0


class Receipt(NamedTuple):
    material: str
    quantity: Amount
    at: Ticks


class Objective(NamedTuple):
    """Prices per `time_unit`."""

    makespan: float = 1.0
    tardiness: float = 100.0
    completion: float = 0.0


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
