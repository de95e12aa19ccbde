"""Pack a network: once for what no event changes, and each time for its orders and its units."""

from collections import Counter
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np

from planner.automata.features import Feature, features_of_plant
from planner.automata.network import NONE, Mode, Network, Stock, Structure
from planner.automata.packing import tables
from planner.automata.packing.calendars import steps_of
from planner.automata.packing.rooms import rooms_of
from planner.automata.packing.tables import Packing, Records, joined, table
from planner.model.quantities import FOREVER, Ticks
from planner.runtime.interruption import checkpoint, paced


@lru_cache(maxsize=2)
def packing_of(network: Network) -> Packing:
    structure, orders = network.structure, network.orders
    fixed = _packed_structure(structure)
    arcs = _Arcs(structure, first=len(fixed.arcs))
    completions = np.arange(len(orders)) + network.first_completion
    tasks = table(
        tables.TASK,
        len(orders),
        first_mode=completions,
        end_mode=completions + 1,
        family=NONE,
        leaves=NONE,
        due=[FOREVER if order.due is None else order.due for order in orders],
        deadline=[order.deadline for order in orders],
        open_rate=[order.open_rate for order in orders],
        late_rate=[order.late_rate for order in orders],
        **arcs.add_all(network.modes[network.first_completion :]),
    )
    checkpoint()
    units, steps = _with_calendars(network, fixed.units)
    return fixed._replace(
        tasks=joined(fixed.tasks, tasks),
        modes=joined(fixed.modes, table(tables.MODE, len(orders), unit=NONE)),
        arcs=joined(fixed.arcs, np.array(arcs.rows, tables.ARC)),
        units=units,
        steps=steps,
        changeovers=_with_first_runs(network, fixed),
    )


@lru_cache(maxsize=4)
def _packed_structure(structure: Structure) -> Packing:
    arcs, stocks, nodes = _Arcs(structure), structure.stocks, structure.tasks
    of_tasks = structure.recipes
    modes, uses, sources = _modes(structure)
    first_modes = [task.modes.start for task in nodes]
    prices = modes["price"][: len(structure.modes)]
    urgent = {i for i, stock in enumerate(stocks) if stock.must_empty}
    tasks = table(
        tables.TASK,
        len(nodes),
        first_mode=first_modes,
        end_mode=[task.modes.stop for task in nodes],
        family=[mode.family for mode in of_tasks],
        leaves=NONE,
        sized=[mode.sizing is not None for mode in of_tasks],
        due=FOREVER,
        deadline=FOREVER,
        least_price=np.minimum.reduceat(prices, first_modes) if nodes else 0,
        **arcs.add_all(of_tasks),
    )
    if urgent:
        left = [next((f for f in m.gives if stocks[f[0]].in_units), (NONE, 0)) for m in of_tasks]
        tasks["leaves"], tasks["left_amount"] = [f[0] for f in left], [f[1] for f in left]
        tasks["urgent"] = [any(stock in urgent for stock, _ in m.gives) for m in of_tasks]
        kept = {i for i, stock in enumerate(stocks) if stock.in_units and not stock.moves}
        tasks["follows"] = [any(stock in kept for stock, _ in m.takes) for m in of_tasks]
    spaces = rooms_of(structure).spaces.values()
    units, changeovers = _units(structure)
    return Packing(
        tasks=tasks,
        modes=modes,
        sizings=_sizings(structure),
        arcs=np.array(arcs.rows, tables.ARC),
        uses=uses,
        sources=sources,
        rooms=joined(
            table(tables.ROOM_SPACE, len(stocks), tanks=NONE),
            np.array([tuple(space) for space in spaces], tables.ROOM_SPACE),
        ),
        units=units,
        steps=np.zeros(0, tables.STEP),
        changeovers=changeovers,
        families=len(structure.families),
    )


class _Arcs:
    """Collects the arcs of one task after another."""

    def __init__(self, structure: Structure, first: int = 0) -> None:
        self._stocks, self._rooms = structure.stocks, rooms_of(structure).by_stock
        self._structure, self._first = structure, first
        self.rows: list[tuple[int, ...]] = []

    def add_all(self, modes: tuple[Mode, ...] | list[Mode]) -> dict[str, Any]:
        """Returns the columns of a task's record that follow from its flows."""
        bounds = np.array([self._add(mode) for mode in paced(modes)], np.int64).reshape(-1, 4)
        names = ("first_take", "first_give", "first_batch", "end_batch")
        columns: dict[str, Any] = dict(zip(names, bounds.T + self._first, strict=True))
        columns["not_before"] = [mode.not_before for mode in modes]
        if features_of_plant(self._structure) & (Feature.HOLDING_COSTS | Feature.STOCK_VALUES):
            holding_rate, value = self._structure.holding_rate, self._structure.value
            columns["holding_in"] = [holding_rate(mode.takes) for mode in modes]
            columns["holding_out"] = [holding_rate(mode.gives) for mode in modes]
            columns["value"] = [value(mode.gives) - value(mode.takes) for mode in modes]
        return columns

    def _add(self, mode: Mode) -> list[int]:
        rows, stocks = self.rows, self._stocks
        rooms, bounds = self._room_arcs(mode) if self._rooms else (), [len(rows)]
        for flows, sign in ((mode.takes, 1), (mode.gives, -1)):
            for stock, amount in flows:
                if not stocks[stock].in_units:
                    rows.append(_arc(stock, stocks[stock], amount))
            for room, kind, net in rooms:
                if sign * net > 0:
                    rows.append((room, kind, sign * net, 0, FOREVER, FOREVER, 0))
            bounds.append(len(rows))
        if mode.empties:
            rows += [_arc(s, stocks[s], amount) for s, amount in mode.takes if stocks[s].in_units]
        return [*bounds, len(rows)]

    def _room_arcs(self, mode: Mode) -> list[tuple[int, int, int]]:
        """Each room, the kind of its arc, and how much more of it is taken after the run."""
        net: Counter[int] = Counter()
        at_start = set()
        for stock, amount in mode.gives:
            for room in self._rooms.get(stock, ()):
                net[room] += amount
                if not self._stocks[stock].room_at_end:
                    at_start.add(room)
        for stock, amount in mode.takes:
            for room in self._rooms.get(stock, ()):
                net[room] -= amount
        return [
            (room, tables.ROOM if room in at_start else tables.ROOM_AT_END, amount)
            for room, amount in net.items()
        ]


def _arc(index: int, stock: Stock, amount: int) -> tuple[int, ...]:
    expires = stock.shelf_life is not None and stock.max_wait is None
    kind = tables.EXPIRING if expires else tables.MATERIAL
    if stock.in_units:
        kind = tables.MOVED_BATCH if stock.moves else tables.KEPT_BATCH
    life = FOREVER if stock.shelf_life is None else stock.shelf_life - stock.min_wait
    window = life if stock.max_wait is None else stock.window
    return index, kind, amount, stock.min_wait, window, life, stock.transfer_time


class _Spans:
    """Lays sequences end to end, each different one once."""

    def __init__(self) -> None:
        self.items: list[Any] = []
        self._spans: dict[tuple[Any, ...], tuple[int, int]] = {(): (0, 0)}

    def add(self, items: tuple[Any, ...]) -> tuple[int, int]:
        if items not in self._spans:
            self._spans[items] = len(self.items), len(self.items) + len(items)
            self.items += items
        return self._spans[items]


def _modes(structure: Structure) -> tuple[Records, Records, Records]:
    modes, uses, sources = (*structure.modes, *structure.cleanings), _Spans(), _Spans()
    packed = table(
        tables.MODE,
        len(modes),
        unit=[mode.unit for mode in modes],
        pausable=[mode.pausable for mode in modes],
        duration=[mode.duration for mode in modes],
        price=[mode.price for mode in modes],
    )
    checkpoint()
    if any(mode.uses for mode in modes):
        spans = [uses.add(mode.uses) for mode in modes]
        packed["first_use"], packed["end_use"] = zip(*spans, strict=True)
    if structure.places:
        holders = [place.unit for place in structure.places]
        spans = [
            sources.add(tuple(dict.fromkeys([holders[place] for place in chain(*mode.empties)])))
            for mode in paced(modes)
        ]
        packed["first_source"], packed["end_source"] = zip(*spans, strict=True)
    return packed, np.array(uses.items, tables.USE), np.array(sources.items, np.int64)


def _sizings(structure: Structure) -> Records:
    sized = any(mode.sizing for mode in structure.recipes)
    sizings = np.zeros(len(structure.modes) * sized, tables.SIZING)
    for index, mode in enumerate(structure.modes if sized else ()):
        if sizing := mode.sizing:
            sizings[index] = sizing.least, sizing.most, sizing.step, sizing.duration, sizing.price
    return sizings


def _units(structure: Structure) -> tuple[Records, Records]:
    units, families = structure.units, len(structure.families)
    packed = table(
        tables.UNIT,
        len(units),
        size=[unit.size for unit in units],
        pooled=[unit.size > 1 or not unit.modes for unit in units],
        first_changeover=NONE,
        wash=[unit.wash for unit in units],
        wash_every=[unit.wash_every for unit in units],
    )
    cleaned = [index for index, unit in enumerate(units) if unit.needs_cleaning]
    changeovers = np.full((len(cleaned), (families + 1) * families), NONE, np.int32)
    for rank, index in enumerate(cleaned):
        packed["first_changeover"][index] = rank * changeovers.shape[1]
        unit, cells = units[index], changeovers[rank]
        if unit.default_changeover != NONE:
            cells[: families * families] = unit.default_changeover
            cells[:: families + 1] = NONE
        for (before, after), cleaning in unit.changeovers.items():
            if before >= 0:
                cells[before * families + after] = cleaning
    return packed, changeovers.ravel()


def _with_first_runs(network: Network, fixed: Packing) -> Records:
    changeovers, families = fixed.changeovers.copy(), fixed.families
    firsts = fixed.units["first_changeover"].tolist()
    for unit, start, first in zip(network.structure.units, network.units, firsts, strict=True):
        if first != NONE and start.family != NONE:
            row = [unit.changeover(start.family, after) for after in range(families)]
            if start.cleaned and start.family >= 0:
                row[start.family] = NONE
            changeovers[first + families * families :][:families] = row
    return changeovers


def _with_calendars(network: Network, fixed: Records) -> tuple[Records, Records]:
    units, steps = joined(fixed), _Spans()
    dates = _dates(network) if any(unit.calendar.shifts for unit in network.units) else []
    for index, start in enumerate(network.units):
        if own := steps_of(start.calendar, network.now, dates):
            units["first_step"][index], units["end_step"][index] = steps.add(tuple(own))
    return units, np.array(steps.items, tables.STEP)


def _dates(network: Network) -> list[Ticks]:
    """Those that work may have to wait for."""
    dates = [order.not_before for order in network.orders]
    dates += [lot.made for lots in network.receipts.values() for lot in lots]
    dates += [outage.end for unit in network.units for outage in unit.calendar.outages]
    dates += [network.now + stock.min_wait for stock in network.structure.stocks if stock.min_wait]
    return dates
