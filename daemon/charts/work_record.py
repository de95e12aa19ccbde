"""What happened on a plant, or is planned to: the input to a chart. Times are in ticks."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Literal, NamedTuple

from planner.model.plant import Order
from planner.model.quantities import Amount, Ticks

Progress = Literal["done", "running", "overdue", "paused", "commanded", "planned"]
Levels = dict[str, list[tuple[Ticks, Amount]]]
"""By material, each time at which its stock changes, and the stock from then on."""


class Work(NamedTuple):
    """A run of `task`, or else a changeover to `family`."""

    id: str
    unit: str
    start: Ticks
    end: Ticks | None
    """None if there is no end in sight."""
    task: str | None = None
    family: str | None = None
    sources: Mapping[str, str] = MappingProxyType({})
    """For each `storage: unit` input, the unit it is taken from."""
    failed: bool = False
    progress: Progress | None = None
    """Only on a live chart."""
    size: Amount | None = None
    wash: bool = False


class Outage(NamedTuple):
    unit: str
    start: Ticks
    end: Ticks | None
    away: int | None = None
    """How many of a pool. None is all."""


class Hold(NamedTuple):
    """A batch that waits in a unit."""

    unit: str
    material: str
    start: Ticks
    end: Ticks | None = None


class OrderResult(NamedTuple):
    order: Order
    completed: Ticks | None
    expected: bool = False
    """`completed` is a forecast."""
    blocked: str | None = None
    """Why the order cannot be made."""
