"""The plant as the daemon believes it to be: the sum of the journal.

Its field names are stored format. None of it grows with the daemon's age.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Final, TypeVar

from daemon.core.belief.jobs import units_taken
from daemon.core.belief.records import (
    Command,
    EarlyEvents,
    Ended,
    ExpectedReceipt,
    Job,
    MissingBatch,
    Outage,
    Outcome,
    Refusals,
    Run,
    SettledReceipt,
    Shipment,
    Stamp,
    Timing,
)
from daemon.core.belief.sources import Source
from daemon.core.belief.stored_plant import StoredPlant
from daemon.core.belief.tank import Tank
from daemon.protocol.clock import PlantClock
from planner.model.calendar import Span
from planner.model.plant import Order, Storage
from planner.model.quantities import Amount, Ticks
from planner.model.state import HeldBatch, Pin, Residue

REMEMBERED: Final = 4096
"""How many event ids, ended operations, closed orders and sources are kept."""
RECENT: Final = 100
"""How many completed orders are kept in full."""
REORDER_SECONDS: Final = 0.5
"""How far apart events without a `time` may arrive, and still be taken to have been swapped."""

Value = TypeVar("Value")


@dataclass(slots=True, eq=False)
class Belief:
    plant: StoredPlant
    clock: PlantClock
    series: str
    """Part of every id issued, so that a plant never sees one again after a fresh start."""
    seq: int = 0
    now: Ticks = 0
    version: int = 0
    ids_issued: int = 0

    orders: dict[str, Order] = field(default_factory=dict)
    demand: dict[str, Amount] = field(default_factory=dict)
    """The sum of the open orders, by product."""
    shipped_ahead: dict[str, Amount] = field(default_factory=dict)
    """By open order, what has left of it. Its entry in `orders` is the rest."""
    order_changed_at: dict[str, Ticks] = field(default_factory=dict)
    """By order, from a snapshot of the first release: when any of its fields last changed."""
    fields_changed_at: dict[str, dict[str, Ticks]] = field(default_factory=dict)
    """By order and field."""
    closed_orders: dict[str, str] = field(default_factory=dict)
    """By id, `completed` or `cancelled`."""
    shipments: list[Shipment] = field(default_factory=list)
    unannounced: dict[str, Shipment] = field(default_factory=dict)
    """Completed orders whose notice the broker has not confirmed."""
    orders_completed: int = 0
    slips: tuple[float, ...] = ()
    """Of the latest completed orders, oldest first."""
    holds: dict[str, str | None] = field(default_factory=dict)
    """By held order, the reason that was given."""
    pins: dict[str, Pin] = field(default_factory=dict)
    """By operation, until it starts."""
    removed_units: dict[str, int] = field(default_factory=dict)
    """The `seq` at which each left the plant file. The broker may still have its work list."""

    tanks: dict[str, Tank] = field(default_factory=dict)
    receipts: list[ExpectedReceipt] = field(default_factory=list)
    """Earliest first."""
    settled_receipts: list[SettledReceipt] = field(default_factory=list)
    """The latest, so that a late report of one does not add it again."""
    held: dict[str, HeldBatch] = field(default_factory=dict)
    residues: dict[str, Residue] = field(default_factory=dict)
    residue_at: dict[str, Ticks] = field(default_factory=dict)
    """By unit, the time of the evidence for its residue."""
    withdrawn_downtime: dict[str, list[Span]] = field(default_factory=dict)
    """By unit, what has been cancelled of the plant file's. `plant` is without it."""
    outages: dict[str, list[Outage]] = field(default_factory=dict)
    repaired_at: dict[str, Ticks] = field(default_factory=dict)
    refusals: dict[str, Refusals] = field(default_factory=dict)

    commands: dict[str, Command] = field(default_factory=dict)
    """Not yet started or refused, in the order they were issued."""
    runs: dict[str, Run] = field(default_factory=dict)
    ended: dict[str, Ended] = field(default_factory=dict)
    timings: Mapping[str, tuple[Timing, ...]] = field(default_factory=dict)
    """By unit, oldest first. It is replaced as a whole, by which its readers see a change."""

    # What it takes to cope with events that are repeated, late, swapped or lost.
    event_ids: dict[str, int] = field(default_factory=dict)
    sources: dict[str, Source] = field(default_factory=dict)
    early: dict[str, EarlyEvents] = field(default_factory=dict)
    missing_batches: list[MissingBatch] = field(default_factory=list)
    presumed: dict[str, Ticks] = field(default_factory=dict)
    """Operations presumed to have finished, and since when."""
    last_start: dict[str, Ticks] = field(default_factory=dict)
    """By unit."""
    surveyed: Ticks | None = None
    """The time of the last snapshot of both runs and stocks."""

    def knows(self, operation: str) -> bool:
        """Whether the operation has been commanded, or is under way or over."""
        return operation in self.runs or operation in self.commands or operation in self.ended

    def job(self, operation: str) -> Job | None:
        """The run, command or ended work with this id. A refusal may not have named its work."""
        ended = (
            self.ended.get(operation) if self.outcome(operation) is not Outcome.REFUSED else None
        )
        return self.runs.get(operation) or self.commands.get(operation) or ended

    def outcome(self, operation: str) -> Outcome | None:
        ended = self.ended.get(operation)
        return ended.outcome if ended else None

    def tank(self, name: str) -> Tank | None:
        """None for a material that is unlimited, or waits in units."""
        return self.tanks.get(name)

    def waits_in_unit(self, material: str) -> bool:
        return self.plant.materials[material].storage is not Storage.TANK

    def units_of(self, job: Job) -> dict[str, int]:
        return units_taken(self.plant, job)

    def before_snapshot(self, stamp: Stamp) -> bool:
        return stamp.superseded or (self.surveyed is not None and stamp.at < self.surveyed)

    def slack(self, stamp: Stamp) -> Ticks:
        """How much later than `stamp` something may seem to be that really came before."""
        return 0 if stamp.reported else self.clock.span(REORDER_SECONDS)


def remember(memory: dict[str, Value], key: str, value: Value) -> None:
    """Add to a memory that forgets its oldest entry when it is full."""
    memory[key] = value
    if len(memory) > REMEMBERED:
        del memory[next(iter(memory))]
