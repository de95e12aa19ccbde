"""The typed automata: one for each unit, place and order, with stock as shared integers.

A unit is `idle`, `cleaning`, or `busy` with one of its actions. An action is a pair of labels:
`start` resets the unit's clock, and `finish` is forced when that clock reaches the duration.
A place is `empty` or `filled`; its clock measures the wait of a batch held in one unit.
An order is `open` or `complete`, and staying open has a price. Automata that share a label
move together. Everything refers to everything else by its index in the network.
"""

from dataclasses import dataclass
from typing import Final, NamedTuple, TypeAlias

from planner.model.calendar import Span
from planner.model.quantities import Amount, Ticks
from planner.model.state import Lot

NONE: Final = -1

Flows: TypeAlias = tuple[tuple[int, Amount], ...]
"""Pairs of a stock and an amount. Unlimited stocks never appear."""


class Action(NamedTuple):
    """One task on one unit: the guards, updates and price of its `start` and `finish` edges."""

    task: int
    unit: int
    duration: Ticks
    family: int
    price: float
    takes: Flows
    """Subtracted at `start`; includes the batches taken from places."""
    gives: Flows
    """Added at `finish`; includes the batch left in a place."""
    uses: tuple[tuple[int, int], ...]
    """Further units and how many of each. They stay dirty with what they last ran themselves."""
    empties: tuple[tuple[int, ...], ...]
    """For each in-unit input, the places of which `start` empties one."""
    fills: int
    """The place that `finish` fills, or NONE."""
    not_before: Ticks
    """A guard on the global clock: the `min_wait` of an unlimited input."""


class TaskNode(NamedTuple):
    name: str
    actions: range
    """Its actions, one for each unit it can run on, stand side by side."""


class UnitAutomaton(NamedTuple):
    name: str
    size: int
    """Above 1, a pool: a shared integer that actions only use."""
    actions: tuple[int, ...]
    changeovers: dict[tuple[int, int], Ticks]
    """By family before and after; only those that take time."""
    places: tuple[int, ...]
    """While one is filled, only an action that empties it may start on this unit or use it."""


class Stock(NamedTuple):
    """A shared integer, with a clock for each lot where a wait window needs one."""

    name: str
    unlimited: bool
    capacity: Amount | None
    min_wait: Ticks
    max_wait: Ticks | None
    in_units: bool
    """Its lots are batches in places, which carry the clocks."""
    moves: bool
    """Its batches may be taken to another unit."""


class PlaceAutomaton(NamedTuple):
    """Left under the guard `min_wait <= clock`, and kept under `clock <= max_wait`."""

    stock: int
    unit: int
    quantity: Amount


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


@dataclass(frozen=True, eq=False)
class Structure:
    """The part of the network that no event changes."""

    tasks: tuple[TaskNode, ...]
    actions: tuple[Action, ...]
    units: tuple[UnitAutomaton, ...]
    stocks: tuple[Stock, ...]
    places: tuple[PlaceAutomaton, ...]
    families: tuple[str, ...]
    makespan_rate: float
    """Price of each tick from time 0 to the last end or completion."""
    time_unit: Ticks


class UnitStart(NamedTuple):
    """Where a unit's automaton starts, unless one of the network's `running` has it."""

    family: int
    cleaned: bool
    """Cleaned for `family`, which can therefore start without a changeover."""
    free_at: Ticks
    """The end of a changeover under way; else now."""
    downtime: tuple[Span, ...]
    """Sorted and disjoint, none wholly past."""
    available: int
    """Its size, less what stalled runs keep."""


class Running(NamedTuple):
    action: int
    end: Ticks


class Committed(NamedTuple):
    id: str
    action: int
    places: tuple[int, ...]
    """One for each of the action's `empties`."""
    not_before: Ticks


@dataclass(frozen=True, eq=False)
class Network:
    """The automata, started in the locations and clock values of the plant at `now`.

    A clock is given by the time of its last reset. The target: every order complete, every
    unit idle, every place empty, and no lot left in a stock that has a `max_wait`.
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
    filled: dict[int, Ticks]
    """When each filled place was filled."""
    running: tuple[Running, ...]
    """Their inputs are taken and their prices are sunk: neither counts in the cost."""
    committed: tuple[Committed, ...]
    live: bool


class Step(NamedTuple):
    """One `start` edge of a trace, or with `action` NONE, the completion of `order`."""

    at: Ticks
    action: int
    places: tuple[int, ...] = ()
    order: int = NONE


Trace: TypeAlias = list[Step]
"""A run of the network. Steps at the same instant stand in the order they are taken."""
