"""The automata of a plant, as the searches read them: units, places and orders, and their modes.

A mode is one way to do something: a task on one unit, a cleaning, the completion of an order. It
stands for a `start` edge that all the automata it needs take together, and for the `finish` edge
that follows. Stocks and pools are shared integers. Parts refer to each other by index.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Final, NamedTuple, TypeAlias

from planner.model.calendar import Calendar, Needs
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER, Amount, Ticks, times_size
from planner.model.schedule import LiftedPin
from planner.model.state import Lot

NONE: Final = -1
UNKNOWN: Final = -2
"""In place of a family: nobody knows what is in the unit."""

Flows: TypeAlias = tuple[tuple[int, Amount], ...]
"""Pairs of a stock and an amount. Unlimited stocks never appear."""
Uses: TypeAlias = tuple[tuple[int, int], ...]
"""Pairs of a unit and how many of it."""


class Sizing(NamedTuple):
    """The sizes that a mode allows, and what each unit of size adds to it."""

    least: Amount
    most: Amount
    step: Amount
    """The plant's own, or else the finest at which flows need no rounding."""
    on_grid: bool
    """The step is the plant's own, so no other size is allowed."""
    duration: Ticks
    price: float


class Mode(NamedTuple):
    task: int
    """NONE for a cleaning or a completion."""
    unit: int
    """It takes one of this unit or pool. NONE for a completion."""
    duration: Ticks
    """Without pauses and transfers. `FOREVER` for a changeover that is not allowed."""
    family: int = NONE
    price: float = 0.0
    takes: Flows = ()
    """Subtracted at `start`; includes the batches taken from places."""
    gives: Flows = ()
    """Added at `finish`; includes the batch left in a place."""
    uses: Uses = ()
    """Further units. They stay dirty with what they last ran themselves."""
    empties: tuple[tuple[int, ...], ...] = ()
    """For each in-unit input, the places of which `start` empties one."""
    fills: int = NONE
    """The place that `finish` fills."""
    not_before: Ticks = 0
    pausable: bool = False
    sizing: Sizing | None = None
    """With one, `takes` and `gives` are for each unit of size."""

    @property
    def needs(self) -> Uses:
        """Its own unit, and then the further ones."""
        return () if self.unit == NONE else ((self.unit, 1), *self.uses)

    def inputs(self, size: Amount | None) -> Flows:
        return _scaled(self.takes, size)

    def outputs(self, size: Amount | None) -> Flows:
        return _scaled(self.gives, size)

    def time(self, size: Amount | None) -> Ticks:
        return self.duration + (times_size(self.sizing.duration, size) if self.sizing else 0)

    def cost(self, size: Amount | None) -> float:
        by_size = self.sizing.price * size / AMOUNT_PER_UNIT if self.sizing and size else 0
        return self.price + by_size

    def sizes(self) -> Sequence[Amount | None]:
        sizing = self.sizing
        return range(sizing.least, sizing.most + 1, sizing.step) if sizing else [None]


class TaskNode(NamedTuple):
    name: str
    modes: range
    """One for each unit it can run on. They share their flows, uses and family."""


class UnitAutomaton(NamedTuple):
    name: str
    size: int
    """Above 1, a pool: a shared integer, with no family and no places."""
    modes: tuple[int, ...]
    places: tuple[int, ...]
    """While one is filled, only a mode that empties it may start on this unit or use it."""
    changeovers: dict[tuple[int, int], int]
    """The cleaning mode by family before (or UNKNOWN) and after; NONE where none is needed."""
    default_changeover: int
    wash: int
    """A cleaning mode, or NONE."""
    wash_every: int
    """The most runs with a family between two cleanings that take time."""

    def changeover(self, before: int, after: int) -> int:
        if NONE in (before, after):
            return NONE
        return self.changeovers.get(
            (before, after), NONE if before == after else self.default_changeover
        )

    @property
    def changeover_modes(self) -> set[int]:
        return {self.default_changeover, *self.changeovers.values()} - {NONE}

    @property
    def needs_cleaning(self) -> bool:
        return bool(self.changeovers) or self.default_changeover != NONE or self.wash != NONE


class Stock(NamedTuple):
    """A shared integer, with a clock for each lot where its age matters."""

    name: str
    unlimited: bool
    capacity: Amount | None
    min_wait: Ticks
    max_wait: Ticks | None
    in_units: bool
    """Its lots are batches in places, which carry the clocks."""
    moves: bool
    """Its batches may be taken to another unit."""
    shelf_life: Ticks | None = None
    transfer_time: Ticks = 0
    store: int = NONE
    room_at_end: bool = False
    target: Amount = 0
    holding_rate: float = 0.0
    """The price of keeping one millionth for one tick."""
    value: float = 0.0
    """What one millionth that is left at the end earns."""

    @property
    def must_empty(self) -> bool:
        """It blocks a unit or spoils, so none may be left over."""
        return self.in_units or self.max_wait is not None

    @property
    def needs_room(self) -> bool:
        return self.capacity is not None or self.store != NONE

    @property
    def may_pile_up(self) -> bool:
        return not (self.needs_room or self.must_empty)

    @property
    def longest_wait(self) -> Ticks | None:
        """A lot is taken no later than this after it was made."""
        return min([t for t in (self.max_wait, self.shelf_life) if t is not None], default=None)

    @property
    def window(self) -> Ticks:
        """From a lot's being ready to its being too old."""
        return FOREVER if self.longest_wait is None else self.longest_wait - self.min_wait


class RoomLimit(NamedTuple):
    """A store that stocks share, or without a name, one stock's own tank."""

    name: str
    capacity: Amount
    """Of the whole store, or of each of its tanks."""
    tanks: int | None
    stocks: tuple[int, ...]

    @property
    def total(self) -> Amount:
        return self.capacity * (self.tanks or 1)


class PlaceAutomaton(NamedTuple):
    """Left under the guard `min_wait <= clock`, and kept under `clock <= max_wait`."""

    stock: int
    unit: int
    quantity: Amount
    """0 where a task with sizes makes or takes the stock: the place holds any batch of it."""


class OrderAutomaton(NamedTuple):
    id: str
    stock: int
    takes: Flows
    not_before: Ticks
    due: Ticks | None
    open_rate: float
    """Price of each tick from time 0 until it completes."""
    late_rate: float
    """Further price of each tick past `due`."""
    deadline: Ticks = FOREVER
    """A live plant keeps it if it can, and else pays as for a due date."""

    def price(self, completion: Ticks) -> float:
        late = 0 if self.due is None else max(0, completion - self.due)
        return self.open_rate * completion + self.late_rate * late


@dataclass(frozen=True, eq=False)
class Structure:
    """The part of the network that no event changes."""

    tasks: tuple[TaskNode, ...]
    modes: tuple[Mode, ...]
    """Those of the tasks."""
    cleanings: tuple[Mode, ...]
    """Those of changeovers and washes, numbered on from `modes`."""
    units: tuple[UnitAutomaton, ...]
    stocks: tuple[Stock, ...]
    stores: tuple[RoomLimit, ...]
    places: tuple[PlaceAutomaton, ...]
    families: tuple[str, ...]
    makespan_rate: float
    """Price of each tick from time 0 to the last end or completion."""
    time_unit: Ticks

    @cached_property
    def recipes(self) -> list[Mode]:
        """By task, one mode that stands for the flows, uses and family of all."""
        return [self.modes[task.modes.start] for task in self.tasks]

    @cached_property
    def room_limits(self) -> list[RoomLimit]:
        sizes = [(index, stock.capacity) for index, stock in enumerate(self.stocks)]
        tanks = [RoomLimit("", size, None, (index,)) for index, size in sizes if size is not None]
        return [*tanks, *self.stores]

    @cached_property
    def rooms(self) -> dict[int, list[RoomLimit]]:
        """By stock that needs room: all that it must fit into."""
        rooms: dict[int, list[RoomLimit]] = {}
        for limit in self.room_limits:
            for index in limit.stocks:
                rooms.setdefault(index, []).append(limit)
        return rooms

    def batches(self, mode: Mode) -> list[tuple[int, Amount, tuple[int, ...]]]:
        """The stock, the amount and the possible places of each input that waits in a unit."""
        flows = [flow for flow in mode.takes if self.stocks[flow[0]].in_units]
        return [(*flow, places) for flow, places in zip(flows, mode.empties, strict=True)]

    def places_for(self, stock: int, amount: Amount) -> tuple[int, ...]:
        places = enumerate(self.places)
        return tuple([i for i, p in places if p.stock == stock and p.quantity in (0, amount)])

    def transfers(self, mode: Mode, places: tuple[int, ...]) -> dict[int, Ticks]:
        """The units that a run empties, and how long each stays occupied."""
        stocks, emptied = self.stocks, [self.places[place] for place in places]
        return {
            p.unit: 0 if p.unit == mode.unit else stocks[p.stock].transfer_time for p in emptied
        }

    def can_empty(self, mode: Mode, places: tuple[int, ...]) -> bool:
        """A unit holds one batch, and cannot help with a run while it drains into it."""
        transfers = self.transfers(mode, places)
        return len(transfers) == len(places) and not any(transfers.get(u) for u, _ in mode.uses)

    def holding_rate(self, flows: Flows) -> float:
        return sum([self.stocks[stock].holding_rate * amount for stock, amount in flows])

    def value(self, flows: Flows) -> float:
        return sum([self.stocks[stock].value * amount for stock, amount in flows])


class UnitStart(NamedTuple):
    """Where a unit's automaton starts, unless one of the network's `running` has it."""

    family: int
    cleaned: bool
    """Cleaned for `family`, which can therefore start without a changeover."""
    runs: int
    """Since it was last cleaned."""
    free_at: Ticks
    """The end of a changeover under way, or of a transfer out of it; else now."""
    calendar: Calendar
    available: int
    """Its size, less what stalled runs keep."""


class Claim(NamedTuple):
    """What a cleaning that is under way or commanded takes beside its own unit."""

    unit: int
    share: int
    start: Ticks
    end: Ticks


class Running(NamedTuple):
    mode: int
    end: Ticks
    size: Amount | None = None


class Committed(NamedTuple):
    id: str
    mode: int
    places: tuple[int, ...]
    """One for each of the mode's `empties`."""
    not_before: Ticks
    size: Amount | None = None


class PinnedRun(NamedTuple):
    id: str
    modes: tuple[int, ...]
    """It runs in the first. The others are tried in turn if it cannot."""
    start: Ticks | None
    latest: Ticks
    """If it cannot keep `start`, that may be put off until this."""
    places: tuple[int, ...] = ()
    """Its index among its task's runs in the plan before, counted from either end."""
    moved: bool = False
    """The plan before started it sooner."""


@dataclass(frozen=True, eq=False)
class Network:
    """The automata, started in the locations and clock values of the plant at `now`.

    A clock is given by the time of its last reset. The target: every order complete, every unit
    idle, every place empty, every target stock met, and no lot left that has a `max_wait`.
    """

    structure: Structure
    now: Ticks
    orders: tuple[OrderAutomaton, ...]
    units: tuple[UnitStart, ...]
    lots: dict[int, tuple[Lot, ...]]
    """By tank stock, oldest first."""
    receipts: dict[int, tuple[Lot, ...]]
    """By tank stock, earliest first. They arrive whether or not there is room."""
    reserved: dict[int, Amount]
    """Room kept for the outputs of stalled runs."""
    filled: dict[int, Lot]
    """The batch in each filled place."""
    running: tuple[Running, ...]
    """Their inputs are taken and their prices are sunk: neither counts in the cost."""
    committed: tuple[Committed, ...]
    """Each starts as soon as it can, in this order, and before all new work on its units."""
    live: bool
    room_kept: dict[tuple[int, Ticks], Ticks] = field(default_factory=dict)
    """By a receipt's stock and arrival: since when it takes room. No rule: it binds no proof."""
    claims: tuple[Claim, ...] = ()
    dropped: tuple[str, ...] = ()
    """The ids of commanded runs that can no longer run."""
    pins: tuple[PinnedRun, ...] = ()
    """By their start."""
    lifted: tuple[LiftedPin, ...] = ()
    horizon: Ticks = FOREVER
    """Everything ends by then, but for a live plant's work for orders."""
    margins: dict[int, Ticks] = field(default_factory=dict)
    """By stock, the time to keep in hand before it is too old. No rule: it binds no proof."""
    broken_wait_price: float = 0.0

    @property
    def first_completion(self) -> int:
        """The mode that completes the first order. Those of the others follow."""
        return len(self.structure.modes) + len(self.structure.cleanings)

    @cached_property
    def modes(self) -> tuple[Mode, ...]:
        completions = [
            Mode(NONE, NONE, 0, takes=order.takes, not_before=order.not_before)
            for order in self.orders
        ]
        return (*self.structure.modes, *self.structure.cleanings, *completions)

    def calendars(self, uses: Uses) -> Needs:
        """Of those of the units that are not always there."""
        needs = [(self.units[unit].calendar, count) for unit, count in uses]
        return tuple([need for need in needs if need[0].is_limited])


class Step(NamedTuple):
    """One `start` edge of a trace, and when its `finish` follows."""

    at: Ticks
    end: Ticks
    mode: int
    """Among the network's `modes`."""
    places: tuple[int, ...] = ()
    size: Amount | None = None
    pin: int = NONE
    """Which of the network's `pins` it is."""


Trace: TypeAlias = list[Step]
"""A run of the network. Steps at the same instant stand in the order they are taken."""


def _scaled(flows: Flows, size: Amount | None) -> Flows:
    if size is None:
        return flows
    return tuple([(stock, times_size(amount, size)) for stock, amount in flows])
