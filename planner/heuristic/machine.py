"""Set the packed automata to a network's starting state, with room for a workload."""

import numpy as np

from planner.automata.network import Network
from planner.heuristic.construction.runs import Runs
from planner.heuristic.kernel import records
from planner.heuristic.kernel.records import (
    ANY_MODE,
    LOT_CELLS,
    LOTS_MOVED,
    NOBODY,
    Machine,
    Records,
)
from planner.heuristic.starting_state import starting_cells, starting_units
from planner.heuristic.tables import Links, Row, Tables, tables_of
from planner.model.quantities import FOREVER
from planner.runtime.interruption import checkpoint, paced

_PATIENCE = 12
_PATIENCE_WITH_DOWNTIME = 60
_TIE_BREAK = 0.1


def machine_for(network: Network, workload: Runs) -> Machine:
    """The committed runs head its sequence, and the workload's entries follow in their order."""
    tables = tables_of(network.structure)
    tasks, modes, links = _with_orders(network, tables)
    modes["usable"][: len(tables.modes)] = workload.equipment.usable
    for stock in workload.stranded & tables.stores.materials.keys():
        links["lenient"] |= links["target"] == tables.stores.materials[stock]
    checkpoint()
    sequence, sources = _sequence(network, workload, tasks)
    runs_by_task = np.bincount(sequence["task"], minlength=len(tasks))
    cells, link_runs = starting_cells(network, tables, tasks, links, runs_by_task)
    checkpoint()
    units, downtime, changeovers = starting_units(network, tables, cells)
    played = np.zeros(len(sequence) + 1, records.PLAYED)
    played["makespan"][0] = max([network.now, *(run.end for run in network.running)])
    writes = 4 * len(sequence) + link_runs * (LOT_CELLS * (LOTS_MOVED + 1) + 2)
    return Machine(
        terms=_terms(network, workload, tables, tasks[sequence["task"]], modes),
        tasks=tasks,
        modes=modes,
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
    for mode, order in paced(enumerate(network.orders, len(tables.modes))):
        first_take = links.end
        links.add_flows(order.takes, (), ())
        first_give = links.end
        links.add_flows((), order.takes, ())
        spans = (mode, mode + 1, first_take, first_give, links.end, links.end, links.end)
        prices = (FOREVER if order.due is None else order.due, 0, order.open_rate, order.late_rate)
        tasks.append((*spans, NOBODY, NOBODY, 0, 0, order.not_before, *prices))
    return (
        _joined(tables.tasks, tasks),
        _joined(tables.modes, [(NOBODY, 1, 0)] * len(tasks)),
        _joined(tables.links, links.rows),
    )


def _joined(table: Records, rows: list[Row]) -> Records:
    # As bytes, since NumPy copies records field by field.
    parts = [table.view(np.uint8), np.array(rows, table.dtype).view(np.uint8)]
    return np.concatenate(parts).view(table.dtype)


def _sequence(network: Network, workload: Runs, tasks: Records) -> tuple[Records, Records]:
    structure, pinned = network.structure, workload.committed
    sequence = np.zeros(len(pinned) + len(workload.entries), records.ENTRY)
    sequence["task"][len(pinned) :] = workload.entries
    sequence["mode"] = ANY_MODE
    sequence["batch"] = np.arange(len(sequence))
    width = int((tasks["first_use"] - tasks["first_batch"]).max(initial=0))
    sources = np.zeros((len(sequence), width), np.int32)
    for position, run in enumerate(pinned):
        mode = structure.modes[run.mode]
        sequence[position] = (
            mode.task,
            run.mode,
            position,
            0,
            run.not_before + mode.duration,
        )
        sources[position, : len(run.places)] = [structure.places[at].unit for at in run.places]
    return sequence, sources


def _terms(
    network: Network, workload: Runs, tables: Tables, entries: Records, modes: Records
) -> Records:
    structure, terms = network.structure, np.zeros(1, records.TERMS)
    rates = structure.makespan_rate + sum([o.open_rate + o.late_rate for o in network.orders])
    rates = rates or 1 / structure.time_unit
    work = max(1.0, float(modes["duration"][entries["first_mode"]].sum()))
    terms["now"], terms["pinned"] = network.now, len(workload.committed)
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
