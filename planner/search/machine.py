"""Set the packed automata to a network's starting state, with room for a workload."""

from collections import Counter

import numpy as np

from planner.automata.network import NONE, Network
from planner.interruption import checkpoint, paced
from planner.measures import FOREVER
from planner.search.kernel import records
from planner.search.kernel.records import (
    ANY_ACTION,
    LOT_CELLS,
    LOTS_MOVED,
    NOBODY,
    STORE_CELLS,
    Integers,
    Machine,
    Records,
)
from planner.search.tables import Links, Row, Tables, tables_of
from planner.search.workload import Workload

Lots = dict[int, list[tuple[int, int]]]
"""By store: when each lot is ready, and its amount."""

_PATIENCE = 12
_PATIENCE_WITH_DOWNTIME = 60
_TIE_BREAK = 0.1


def machine_for(network: Network, workload: Workload) -> Machine:
    """The committed runs head its sequence, and the workload's entries follow in their order."""
    tables = tables_of(network.structure)
    tasks, actions, links = _with_orders(network, tables)
    actions["usable"][: len(tables.actions)] = workload.equipment.usable
    for stock in workload.stranded & tables.stores.materials.keys():
        links["lenient"] |= links["target"] == tables.stores.materials[stock]
    checkpoint()
    sequence, sources = _sequence(network, workload, tasks)
    runs_by_task = np.bincount(sequence["task"], minlength=len(tasks))
    cells, link_runs = _cells(network, tables, tasks, links, runs_by_task)
    checkpoint()
    units, downtime, changeovers = _units(network, tables, cells)
    played = np.zeros(len(sequence) + 1, records.PLAYED)
    played["makespan"][0] = max([network.now, *(run.end for run in network.running)])
    writes = 4 * len(sequence) + link_runs * (LOT_CELLS * (LOTS_MOVED + 1) + 2)
    return Machine(
        terms=_terms(network, workload, tables, tasks[sequence["task"]], actions),
        tasks=tasks,
        actions=actions,
        links=links,
        holders=tables.holders,
        units=units,
        downtime=downtime,
        changeovers=changeovers,
        cells=cells,
        trail=np.empty(2 * writes, np.int64),
        sequence=sequence,
        played=played,
        outlook=np.zeros(len(played), records.OUTLOOK),
        sources=sources,
    )


def _with_orders(network: Network, tables: Tables) -> tuple[Records, Records, Records]:
    links = Links(network.structure, tables.stores, len(tables.links))
    tasks: list[Row] = []
    for action, order in paced(enumerate(network.orders, len(tables.actions))):
        first_take = links.end
        links.add_flows(order.takes, (), ())
        first_give = links.end
        links.add_flows((), order.takes, ())
        spans = (action, action + 1, first_take, first_give, links.end, links.end, links.end)
        prices = (FOREVER if order.due is None else order.due, 0, order.open_rate, order.late_rate)
        tasks.append((*spans, NOBODY, NOBODY, 0, 0, order.not_before, *prices))
    return (
        _joined(tables.tasks, tasks),
        _joined(tables.actions, [(NOBODY, 1, 0)] * len(tasks)),
        _joined(tables.links, links.rows),
    )


def _joined(table: Records, rows: list[Row]) -> Records:
    # As bytes, since NumPy copies records field by field.
    parts = [table.view(np.uint8), np.array(rows, table.dtype).view(np.uint8)]
    return np.concatenate(parts).view(table.dtype)


def _sequence(network: Network, workload: Workload, tasks: Records) -> tuple[Records, Records]:
    structure, pinned = network.structure, workload.outset.pinned
    sequence = np.zeros(len(pinned) + len(workload.entries), records.ENTRY)
    sequence["task"][len(pinned) :] = workload.entries
    sequence["action"] = ANY_ACTION
    sequence["batch"] = np.arange(len(sequence))
    width = int((tasks["first_use"] - tasks["first_batch"]).max(initial=0))
    sources = np.zeros((len(sequence), width), np.int32)
    for position, run in enumerate(pinned):
        action = structure.actions[run.action]
        sequence[position] = (
            action.task,
            run.action,
            position,
            0,
            run.not_before + action.duration,
        )
        sources[position, : len(run.places)] = [structure.places[at].unit for at in run.places]
    return sequence, sources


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
    for place, made in network.filled.items():
        add(structure.places[place].stock, made, structure.places[place].quantity)
    # Shares come back latest first, so that a pool drawn on beyond its size frees up late.
    for run in sorted(network.running, key=lambda run: -run.end):
        for stock, amount in structure.actions[run.action].gives:
            add(stock, run.end, amount)
        for unit, count in structure.actions[run.action].uses:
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


def _cells(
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


def _units(network: Network, tables: Tables, cells: Integers) -> tuple[Records, Records, Integers]:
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
    filled = dict(network.filled)
    for run in network.running:
        action = structure.actions[run.action]
        for unit in (action.unit, *(unit for unit, _ in action.uses)):
            states[unit, records.FREE_AT] = max(states[unit, records.FREE_AT], run.end)
        if action.fills != NONE:
            filled[action.fills] = run.end
    for index, made in filled.items():
        place = structure.places[index]
        states[place.unit, records.HOLDS] = tables.batch_kinds[place.stock, place.quantity]
        states[place.unit, records.FREE_AT] = made
    return np.array(units, records.UNIT), np.array(downtime, records.DOWNTIME), changeovers.ravel()


def _terms(
    network: Network, workload: Workload, tables: Tables, entries: Records, actions: Records
) -> Records:
    structure, terms = network.structure, np.zeros(1, records.TERMS)
    rates = structure.makespan_rate + sum([o.open_rate + o.late_rate for o in network.orders])
    rates = rates or 1 / structure.time_unit
    work = max(1.0, float(actions["duration"][entries["first_action"]].sum()))
    terms["now"], terms["pinned"] = network.now, len(workload.outset.pinned)
    terms["known_energy"] = -np.inf
    terms["run_prices"] = entries["price"].sum()
    terms["families"] = len(tables.families) + 1
    has_downtime = any(unit.downtime for unit in network.units)
    terms["patience"] = _PATIENCE_WITH_DOWNTIME if has_downtime else _PATIENCE
    terms["makespan_rate"] = structure.makespan_rate
    least_rate = structure.makespan_rate or rates / (1 + len(network.orders)) / 100
    terms["ends_rate"] = _TIE_BREAK * least_rate / max(1, len(entries))
    terms["overstay_rate"] = 100 * rates
    terms["fault_price"] = 100 * (rates * work + terms["run_prices"])
    return terms
