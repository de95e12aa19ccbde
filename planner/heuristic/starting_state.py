"""The cells of the packed automata, as a network starts: its units, and the lots in its stores."""

from collections import Counter

import numpy as np

from planner.automata.network import NONE, Network
from planner.heuristic.kernel import records
from planner.heuristic.kernel.records import (
    LOT_CELLS,
    NOBODY,
    STORE_CELLS,
    Integers,
    Records,
)
from planner.heuristic.tables import Tables

Lots = dict[int, list[tuple[int, int]]]
"""By store: when each lot is ready, and its amount."""


def _starting_lots(network: Network, tables: Tables) -> Lots:
    structure, stores = network.structure, tables.stores
    lots: Lots = {}
    taken_room = Counter(network.reserved)
    free_shares = {unit: network.units[unit].available for unit in stores.pools}

    def add(stock: int, made: int, amount: int) -> None:
        if stock in stores.rooms:
            taken_room[stock] += amount
        if amount > 0 and stock in stores.materials:
            ready = made + structure.stocks[stock].min_wait
            lots.setdefault(stores.materials[stock], []).append((ready, amount))

    for stock, known in (*network.lots.items(), *network.receipts.items()):
        for lot in known:
            add(stock, lot.made, lot.quantity)
    for place, (made, _) in network.filled.items():
        add(structure.places[place].stock, made, structure.places[place].quantity)
    # Shares come back latest first, so that a pool drawn on beyond its size frees up late.
    for run in sorted(network.running, key=lambda run: -run.end):
        for stock, amount in structure.modes[run.mode].gives:
            add(stock, run.end, amount)
        for unit, count in structure.modes[run.mode].uses:
            if share := min(count, free_shares.get(unit, 0)):
                free_shares[unit] -= share
                lots.setdefault(stores.pools[unit], []).append((run.end, share))
    for unit, share in free_shares.items():
        if share:
            lots.setdefault(stores.pools[unit], []).append((network.now, share))
    for stock, store in stores.rooms.items():
        if room := (structure.stocks[stock].capacity or 0) - taken_room[stock]:
            lots[store] = [(network.now, room)]
    return lots


def starting_cells(
    network: Network, tables: Tables, tasks: Records, links: Records, runs_by_task: Integers
) -> tuple[Integers, int]:
    """The cells with every store filled, and how many links the runs have in all."""
    first, end = tables.stores.first, tables.stores.end
    owners = np.repeat(np.arange(len(tasks)), tasks["end_use"] - tasks["first_take"])
    index = np.arange(len(links))
    gives = (index >= tasks["first_give"][owners]) & (index < tasks["first_batch"][owners])
    given = np.bincount(links["target"][gives], runs_by_task[owners][gives], minlength=end)
    sizes = given.astype(np.int64)
    lots = _starting_lots(network, tables)
    sizes[list(lots)] += np.array([len(queue) for queue in lots.values()], np.int64)
    bounds = end + LOT_CELLS * np.cumsum([0, *sizes[first:end:STORE_CELLS].tolist()])
    cells = [0] * int(bounds[-1])
    cells[first + records.HEAD : end : STORE_CELLS] = bounds[:-1].tolist()
    cells[first + records.TAIL : end : STORE_CELLS] = bounds[:-1].tolist()
    for store, queue in lots.items():
        for ready, amount in sorted(queue):
            if amount < 0:
                cells[store + records.DEBT] = -amount
            else:
                tail = cells[store + records.TAIL]
                cells[tail : tail + LOT_CELLS] = ready, amount, NOBODY
                cells[store + records.TAIL] += LOT_CELLS
    return np.array(cells, np.int64), int(runs_by_task[owners].sum())


def starting_units(
    network: Network, tables: Tables, cells: Integers
) -> tuple[Records, Records, Integers]:
    structure, unnamed = network.structure, len(tables.families)
    changeovers = tables.changeovers.copy()
    states = cells[records.FIRST_UNIT_CELL : tables.stores.first].reshape(-1, records.UNIT_CELLS)
    units = []
    downtime: list[tuple[int, ...]] = []
    for index, start in enumerate(network.units):
        family, offset = tables.families.get(start.family, unnamed), NOBODY
        if index in tables.cleaned_units:
            table = changeovers[tables.cleaned_units[index]]
            offset = tables.cleaned_units[index] * table.size
            if start.cleaned:
                table[-1] = table[family]
                table[-1, family], family = 0, unnamed + 1
        states[index] = start.free_at, NOBODY, family, NOBODY
        units.append((len(downtime), len(downtime) + len(start.downtime), offset))
        downtime += [tuple(span) for span in start.downtime]
    filled = {place: lot.made for place, lot in network.filled.items()}
    for run in network.running:
        mode = structure.modes[run.mode]
        for unit in (mode.unit, *(unit for unit, _ in mode.uses)):
            states[unit, records.FREE_AT] = max(states[unit, records.FREE_AT], run.end)
        if mode.fills != NONE:
            filled[mode.fills] = run.end
    for index, made in filled.items():
        place = structure.places[index]
        states[place.unit, records.HOLDS] = tables.batch_kinds[place.stock, place.quantity]
        states[place.unit, records.FREE_AT] = made
    return np.array(units, records.UNIT), np.array(downtime, records.DOWNTIME), changeovers.ravel()
