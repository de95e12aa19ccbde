"""The plant at one instant: where a plan starts from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from planner.model.calendar import Outage
from planner.model.plant import Order, Plant, Receipt
from planner.model.quantities import Amount, Ticks
from planner.model.schedule import Changeover, Operation


class Lot(NamedTuple):
    made: Ticks
    quantity: Amount


class HeldBatch(NamedTuple):
    material: str
    quantity: Amount
    """The batch size of the task that made it, whatever the real yield was."""
    made: Ticks


class Residue(NamedTuple):
    """What decides a unit's next changeover."""

    family: str | None
    """None when nobody knows what is in the unit. One that has run nothing has no residue."""
    cleaned: bool = False
    """The unit has been cleaned for `family`, and has not run it since."""
    runs: int = 0
    """Those that count towards its wash, since it was last cleaned."""


class Pin(NamedTuple):
    """A run that every plan has, under this id."""

    operation: str
    task: str
    unit: str | None = None
    start: Ticks | None = None
    slip: Ticks = 0
    """How much later it may start, if it cannot start in time."""


class WaitMargins(NamedTuple):
    """What a plan keeps in hand in front of wait limits and shelf lives, since durations vary."""

    by_material: Mapping[str, Ticks]
    price: float
    """Of a broken limit. A run with less than its margin in hand pays a share of it."""


@dataclass(frozen=True, slots=True)
class PlantState:
    now: Ticks = 0
    orders: tuple[Order, ...] = ()
    receipts: tuple[Receipt, ...] = ()
    """Still to come. One that is overdue counts as arriving now."""
    lots: Mapping[str, tuple[Lot, ...]] = field(default_factory=dict)
    """Tank stock by material, oldest first. Unlimited materials are left out."""
    held: Mapping[str, HeldBatch] = field(default_factory=dict)
    """By unit."""
    residues: Mapping[str, Residue] = field(default_factory=dict)
    """By unit, with the runs and changeovers under way already counted."""
    running: tuple[Operation, ...] = ()
    """Inputs taken; `end` is when each is now expected to end, and is not before `now`."""
    cleaning: tuple[Changeover, ...] = ()
    stalled: tuple[Operation, ...] = ()
    """Paused with no end in sight: they keep their units and tank room, and deliver nothing."""
    committed: tuple[Operation, ...] = ()
    """Commanded but not started, in the order they start. Each keeps its id, task, unit and
    sources, goes before all new work on its units, and starts no sooner than its `start`."""
    pins: tuple[Pin, ...] = ()
    """Only of a live plant. A plan keeps each, or says that it is lifted."""
    outages: Mapping[str, tuple[Outage, ...]] = field(default_factory=dict)
    """Downtime by unit, beside the plant's own."""
    margins: WaitMargins | None = None
    live: bool = False
    """Plan whatever can still be done, rather than answer that no schedule exists."""


def initial_state(plant: Plant) -> PlantState:
    """The plant at time 0, as its file describes it."""
    lots = {
        name: (Lot(0, material.initial),)
        for name, material in plant.materials.items()
        if material.initial and not material.unlimited
    }
    residues = {name: Residue(unit.family) for name, unit in plant.units.items() if unit.family}
    return PlantState(orders=plant.orders, receipts=plant.receipts, lots=lots, residues=residues)
