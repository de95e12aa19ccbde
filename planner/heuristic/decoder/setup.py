"""Set up a decoder for a network and the runs that were selected for it."""

import numpy as np

from planner.automata.features import Feature, features_of, features_of_plant
from planner.automata.network import NONE, Network
from planner.automata.packing.pack import packing_of
from planner.automata.packing.tables import (
    EXPIRING,
    ROOM,
    ROOM_AT_END,
    Integers,
    Packing,
    Records,
    table,
)
from planner.heuristic.construction.runs import Runs
from planner.heuristic.decoder import state
from planner.heuristic.decoder.initial_state import initial_cells
from planner.heuristic.decoder.state import ANY_MODE, GENERAL, PLAIN, UNUSABLE, Decoder
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER
from planner.runtime.interruption import checkpoint

_PLAIN_FEATURES = Feature.CLEANING_PRICES | Feature.FORBIDDEN_CHANGEOVERS | Feature.TRANSFERS
_TIE_BREAK = 0.1
_WRITES_OF_A_RUN = 16
_WRITES_OF_AN_ARC = state.LOT_CELLS * (state.LOTS_MOVED + 1) + 8


def decoder_for(network: Network, runs: Runs) -> Decoder:
    """The committed runs head its sequence, and the selected ones follow in their order."""
    plant = packing_of(network)
    sequence, sources = _sequence(network, runs, plant)
    entries = sequence[:-1]
    tasks, length = plant.tasks[entries["task"]], len(entries)
    checkpoint()
    lots, arcs = _lots_to_come(plant, entries)
    most_uses = 1 + 2 * int((plant.modes["end_use"] - plant.modes["first_use"]).max(initial=0))
    cells = initial_cells(network, plant, lots, nodes=2 * length * (most_uses + 1))
    # Each step of a profile lies within no more spans than the pool has shares.
    shares = int((plant.units["size"] * plant.units["pooled"]).max(initial=0))
    steps = 2 * (length * most_uses + len(network.running) * most_uses + len(network.claims))
    writes = length * most_uses * _WRITES_OF_A_RUN + steps * min(shares, 2 * length)
    placed = np.zeros(length + 1, state.PLACED)
    placed["makespan"][0] = max([network.now, *(run.end for run in network.running)])
    context = _context(network, plant, tasks)
    context["first_pin"] = len(cells)
    if network.pins:
        cells = np.append(cells, [0] * len(network.pins))
    sizes = np.where(entries["size"], entries["size"] / AMOUNT_PER_UNIT, 1)
    context["least_prices"] = (tasks["least_price"] - sizes * tasks["value"]).sum()
    queues = cells[context["first_queue"][0] :][: len(plant.rooms) * state.QUEUE_CELLS]
    queues.reshape(-1, state.QUEUE_CELLS)[list(runs.spare), state.SPARE] = list(runs.spare.values())
    queues.reshape(-1, state.QUEUE_CELLS)[list(network.margins), state.MARGIN] = list(
        network.margins.values()
    )
    stranded = np.zeros(len(plant.rooms), np.bool_)
    stranded[list(runs.stranded)] = True
    checkpoint()
    handling = _handling(plant, runs, queues[state.RECEIPT :: state.QUEUE_CELLS] != 0)
    features = features_of(network) & ~Feature.COMMANDED_RUNS
    # A commanded run may have a mode that is unusable for new work, and that is never plain.
    commanded = handling[[run.mode for run in network.committed]]
    is_plain = features in _PLAIN_FEATURES and GENERAL not in handling and UNUSABLE not in commanded
    return Decoder(
        plant=plant,
        context=context,
        handling=handling,
        stranded=stranded,
        cells=cells,
        trail=np.empty(2 * (writes + len(network.pins) + arcs * _WRITES_OF_AN_ARC), np.int64),
        sequence=sequence,
        placed=placed,
        sources=sources,
        slack=np.zeros(length + 1, state.SLACK),
        timing=np.zeros(length * context["retimes"][0], state.TIMING),
        pins=_pins(network),
        general=not is_plain,
    )


def _sequence(network: Network, runs: Runs, plant: Packing) -> tuple[Records, Records]:
    structure, first = network.structure, len(network.committed)
    sequence = table(state.ENTRY, first + len(runs.entries) + 1, mode=ANY_MODE)
    sequence["task"][first:-1] = runs.entries
    sequence["size"][first:-1] = runs.sizes or 0
    sequence["batch"] = np.arange(len(sequence))
    width = int((plant.tasks["end_batch"] - plant.tasks["first_batch"]).max(initial=0))
    sources = np.zeros((len(sequence) - 1, width), np.int32)
    for position, run in enumerate(network.committed):
        mode, entry = structure.modes[run.mode], sequence[position]
        entry["task"], entry["mode"], entry["size"] = mode.task, run.mode, run.size or 0
        entry["earliest"] = run.not_before
        sources[position, : len(run.places)] = [structure.places[at].unit for at in run.places]
    return sequence, sources


def _pins(network: Network) -> Records:
    modes = [pin.modes[0] for pin in network.pins]
    tasks = [network.structure.modes[mode].task for mode in modes]
    starts = [NONE if pin.start is None else pin.start for pin in network.pins]
    return table(state.PIN, len(modes), task=tasks, mode=modes, start=starts)


def _lots_to_come(plant: Packing, entries: Records) -> tuple[Integers, int]:
    """By resource, the most lots that the entries add; and how many lots they move in all."""
    tasks, arcs = plant.tasks, plant.arcs
    owners = np.repeat(np.arange(len(tasks)), tasks["end_batch"] - tasks["first_take"])
    runs = np.bincount(entries["task"], minlength=len(tasks))[owners]
    tanks = plant.rooms["tanks"][arcs["resource"]]
    adds = (np.arange(len(arcs)) >= tasks["first_give"][owners]) | (tanks != NONE)
    lots = np.bincount(arcs["resource"], runs * adds, len(plant.rooms)).astype(np.int64)
    moved = int(runs.sum())
    for store in set(tanks.tolist()) - {NONE}:
        most = max(1, entries["size"].max(initial=0) / AMOUNT_PER_UNIT) * arcs["amount"]
        whole_tanks = 1 + np.ceil(most / np.maximum(1, plant.rooms["capacity"][arcs["resource"]]))
        lots[store] = (runs * whole_tanks)[tanks == store].sum()
        moved += int(lots[store])
    return lots, moved


def _handling(plant: Packing, runs: Runs, receives: Records) -> Records:
    tasks, modes, arcs, units = plant.tasks, plant.modes, plant.arcs, plant.units
    resources, kinds = arcs["resource"], arcs["kind"]
    shared_or_filled = receives[resources] | (plant.rooms["tanks"][resources] != NONE)
    timed = (kinds == EXPIRING) | (kinds == ROOM_AT_END) | ((kinds == ROOM) & shared_or_filled)
    general_units = np.append(units["pooled"] | (units["end_step"] > units["first_step"]), 0)
    general = (general_units[modes["unit"]] != 0) | (modes["end_use"] > modes["first_use"])
    if timed.any():
        before = np.concatenate([[0], np.cumsum(timed)])
        for task in tasks[before[tasks["first_give"]] > before[tasks["first_take"]]]:
            general[task["first_mode"] : task["end_mode"]] = True
    handling = np.where(general, GENERAL, PLAIN).astype(np.int8)
    usable = np.array(runs.equipment.usable, np.bool_)
    handling[: len(usable)][~usable] = UNUSABLE
    return handling


def _context(network: Network, plant: Packing, tasks: Records) -> Records:
    structure, orders, length = network.structure, network.orders, max(1, len(tasks))
    durations = plant.modes["duration"][tasks["first_mode"]]
    work = max(1.0, float(durations.sum()))
    holding = float(np.abs(tasks["holding_out"]).sum() + np.abs(tasks["holding_in"]).sum())
    rates = structure.makespan_rate + sum([o.open_rate + o.late_rate for o in orders]) + holding
    holds = Feature.HOLDING_COSTS in features_of_plant(structure)
    prices = float(plant.modes["price"].max(initial=0)) * length
    rates = rates or (prices / work) or 1 / structure.time_unit
    jumps = len(plant.steps) > 0 or plant.units["pooled"].any()
    least_rate = structure.makespan_rate or rates / (1 + len(orders)) / 100
    typical_run = int(work / length) + 1
    return table(
        state.CONTEXT,
        1,
        now=network.now,
        horizon=FOREVER if network.live else network.horizon,
        held_until=network.horizon,
        committed=len(network.committed),
        first_queue=state.FIRST_UNIT_CELL + state.UNIT_CELLS * len(network.units),
        grain=np.gcd.reduce(durations, initial=structure.time_unit),
        retimes=holds,
        delays_can_jump=jumps,
        least_overdue=typical_run,
        most_overdue=typical_run if network.live else FOREVER,
        known_energy=-np.inf,
        makespan_rate=structure.makespan_rate,
        stock_rate=_stock_rate(network) if holds else 0,
        ends_rate=0 if holding else _TIE_BREAK * least_rate / length,
        overdue_rate=100 * rates,
        fault_price=100 * (rates * work + prices),
        broken_wait_price=network.broken_wait_price,
        keeps_margins=bool(network.margins),
    )


def _stock_rate(network: Network) -> float:
    structure = network.structure
    known = [*network.lots.items(), *network.receipts.items()]
    flows = [(stock, lot.quantity) for stock, lots in known for lot in lots]
    flows += [(structure.places[at].stock, lot.quantity) for at, lot in network.filled.items()]
    flows += [f for run in network.running for f in structure.modes[run.mode].outputs(run.size)]
    return sum(structure.stocks[stock].holding_rate * amount for stock, amount in flows)
