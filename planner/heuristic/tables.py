"""Pack the part of the automata that no event changes."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from planner.automata.network import NONE, Flows, Mode, Structure
from planner.heuristic.kernel import records
from planner.heuristic.kernel.records import MATERIAL, NOBODY, POOL, ROOM, Integers, Records
from planner.model.quantities import FOREVER, Amount
from planner.runtime.interruption import paced

Row = tuple[int | float, ...]


@dataclass(frozen=True, eq=False)
class Tables:
    tasks: Records
    modes: Records
    links: Records
    holders: Integers
    changeovers: Integers
    """By unit with changeovers, family before and family after. The last family stands for all
    that no changeover names; one more row is left for a unit that starts out cleaned."""
    cleaned_units: dict[int, int]
    families: dict[int, int]
    batch_kinds: dict[tuple[int, Amount], int]
    stores: "Stores"


class Stores:
    """The first cell of each store."""

    def __init__(self, structure: Structure) -> None:
        self.first = records.FIRST_UNIT_CELL + records.UNIT_CELLS * len(structure.units)
        self.end = self.first
        stocks, units = list(enumerate(structure.stocks)), enumerate(structure.units)
        self.materials = self._add([index for index, stock in stocks if not stock.in_units])
        self.rooms = self._add([index for index, stock in stocks if stock.capacity is not None])
        # A unit that no task runs on has no family and holds no batch: it is a pool of one.
        self.pools = self._add([index for index, unit in units if not unit.modes])

    def _add(self, owners: list[int]) -> dict[int, int]:
        first, self.end = self.end, self.end + records.STORE_CELLS * len(owners)
        return dict(zip(owners, range(first, self.end, records.STORE_CELLS), strict=True))


class Links:
    """Collects the links of one task after another."""

    def __init__(self, structure: Structure, stores: Stores, offset: int = 0) -> None:
        self.stocks, self.stores, self.offset = structure.stocks, stores, offset
        self.rows: list[Row] = []

    @property
    def end(self) -> int:
        return self.offset + len(self.rows)

    def add(self, target: int, kind: int, amount: int, stock: int = NONE) -> None:
        min_wait, max_wait = (0, None) if stock == NONE else self.stocks[stock][3:5]
        window = FOREVER if max_wait is None else max_wait - min_wait
        self.rows.append((target, kind, 0, amount, min_wait, window, 0, 0))

    def add_flows(self, flows: Flows, opposite: Flows, pools: Flows) -> None:
        """One direction: its materials and pools, and the room that the other direction nets."""
        for stock, amount in flows:
            if stock in self.stores.materials:
                self.add(self.stores.materials[stock], MATERIAL, amount, stock)
        for stock, amount in opposite:
            if stock in self.stores.rooms and (net := amount - dict(flows).get(stock, 0)) > 0:
                self.add(self.stores.rooms[stock], ROOM, net)
        for unit, count in pools:
            self.add(self.stores.pools[unit], POOL, count)


@lru_cache(maxsize=4)
def tables_of(structure: Structure) -> Tables:
    return _Packer(structure).tables()


class _Packer:
    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.stores = Stores(structure)
        self.links = Links(structure, self.stores)
        named = {
            family for unit in structure.units for pair in unit.changeover_times for family in pair
        }
        self.families = {family: index for index, family in enumerate(sorted(named))}
        self.batch_kinds: dict[tuple[int, Amount], int] = {}
        self.holders_by_kind: dict[tuple[int, Amount], list[int]] = {}
        for place in structure.places:
            self.batch_kinds.setdefault((place.stock, place.quantity), len(self.batch_kinds))
            self.holders_by_kind.setdefault((place.stock, place.quantity), []).append(place.unit)
        self.holders: list[int] = []

    def tables(self) -> Tables:
        structure = self.structure
        tasks = [self._task(task.modes) for task in paced(structure.tasks)]
        cleaned = [index for index, unit in enumerate(structure.units) if unit.changeover_times]
        size = len(self.families) + 1
        changeovers = np.zeros((len(cleaned), size + 1, size), np.int64)
        for table, unit in zip(changeovers, cleaned, strict=True):
            for (before, after), time in structure.units[unit].changeover_times.items():
                table[self.families[before], self.families[after]] = time
        modes = [(mode.unit, 1, mode.duration) for mode in paced(structure.modes)]
        return Tables(
            tasks=np.array(tasks, records.TASK),
            modes=np.array(modes, records.MODE),
            links=np.array(self.links.rows, records.LINK),
            holders=np.array(self.holders, np.int64),
            changeovers=changeovers,
            cleaned_units={unit: index for index, unit in enumerate(cleaned)},
            families=self.families,
            batch_kinds=self.batch_kinds,
            stores=self.stores,
        )

    def _task(self, modes: range) -> Row:
        """The modes of one task differ only in unit, duration and places."""
        mode, links, stocks = (
            self.structure.modes[modes[0]],
            self.links,
            self.structure.stocks,
        )
        pools = tuple([use for use in mode.uses if use[0] in self.stores.pools])
        first_take = links.end
        links.add_flows(mode.takes, mode.gives, pools)
        first_give = links.end
        links.add_flows(mode.gives, mode.takes, pools)
        first_batch = links.end
        follows = bool(mode.empties) and self._add_batches(mode)
        first_use = links.end
        for unit, count in mode.uses:
            links.add(unit, POOL if unit in self.stores.pools else MATERIAL, count)
        leaves, urgent = NOBODY, False
        for flow in mode.gives:
            leaves = self.batch_kinds.get(flow, leaves)
            urgent |= stocks[flow[0]].in_units or stocks[flow[0]].max_wait is not None
        unnamed = len(self.families)
        family = NOBODY if mode.family == NONE else self.families.get(mode.family, unnamed)
        spans = (modes.start, modes.stop, first_take, first_give, first_batch, first_use)
        prices = (FOREVER, mode.price, 0.0, 0.0)
        return (*spans, links.end, family, leaves, follows, urgent, mode.not_before, *prices)

    def _add_batches(self, mode: Mode) -> bool:
        follows = False
        for flow in mode.takes:
            stock = self.structure.stocks[flow[0]]
            if stock.in_units:
                kind = self.batch_kinds.setdefault(flow, len(self.batch_kinds))
                self.links.add(kind, MATERIAL, flow[1], flow[0])
                first = len(self.holders)
                self.holders += self.holders_by_kind.get(flow, []) if stock.moves else []
                self.links.rows[-1] = (*self.links.rows[-1][:-2], first, len(self.holders))
                follows |= not stock.moves
        return follows
