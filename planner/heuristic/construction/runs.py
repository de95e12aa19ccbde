"""The runs that a plan consists of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from planner.heuristic.construction.usable_modes import Equipment
from planner.model.quantities import FOREVER, Amount, Ticks
from planner.model.schedule import Blocked

RECEIVE = -1
"""In place of a task: wait for the next receipt."""


@dataclass(frozen=True)
class Routes:
    """Steers the choice among tasks that make, or take, the same material."""

    quotas: Mapping[int, int] = field(default_factory=dict)
    """By task: it is preferred until it has run this often."""
    banned: tuple[tuple[int, str], ...] = ()
    """Entries that could not be given a time, each with the reason."""
    shuffle: int = 0
    """Unless 0, the seed for random choices."""
    receipts_until: int = -FOREVER
    """Perishable receipts up to this time are used up even if no order needs them."""
    received_first: Mapping[int, Ticks] = field(default_factory=dict)
    """By stock: its receipts up to this time are listed first, so that runs make room for them."""
    written_off: Mapping[int, Amount] = field(default_factory=dict)
    """By stock with a shelf life: this much expires before it can be used, so more is made."""


@dataclass(frozen=True, eq=False)
class Runs:
    equipment: Equipment
    entries: list[int]
    """Tasks, and beyond the last task, completions of orders."""
    sizes: list[Amount]
    """By entry, 0 for a fixed batch. Empty if no task has sizes."""
    routes: Routes
    breaks: list[int] = field(default_factory=list)
    """Where the entries so far leave no batch in a unit and nothing perishable in stock."""
    blocked: tuple[Blocked, ...] = ()
    stranded: frozenset[int] = frozenset()
    """Stocks of which some cannot be used up."""
    unused_receipts: dict[int, int] = field(default_factory=dict)
    """By perishable stock, when one arrives that nothing takes: a schedule must end sooner."""
    choices: frozenset[tuple[int, ...]] = frozenset()
    """The groups of tasks, with RECEIVE among them, that stood in for each other."""
    shortfall: int = 0
    """A bit for each blocked order, and below those for each missed target.

    A more urgent one weighs more than all later ones together.
    """
    spare: Mapping[int, Amount] = field(default_factory=dict)
    """By stock with a shelf life: how much may expire, since no entry needs it.

    It includes what is written off, and the lots that are too old already.
    """
    missed_targets: Mapping[int, str] = field(default_factory=dict)
    """By stock whose target is not reached: why not."""

    @cached_property
    def repetitive(self) -> bool:
        return len(self.entries) >= 2 * len(set(self.entries)) > 0
