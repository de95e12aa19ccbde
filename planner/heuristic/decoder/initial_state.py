"""The decoder's cells as a network starts: its units and pools, and the lots in its queues."""

from collections import Counter, defaultdict

import numpy as np

from planner.automata.network import NONE, Network
from planner.automata.packing.rooms import rooms_of
from planner.automata.packing.tables import Integers, Packing
from planner.heuristic.decoder import state
from planner.heuristic.decoder.state import LOT_CELLS, QUEUE_CELLS, UNIT_CELLS
from planner.model.quantities import FOREVER, Amount, Ticks
from planner.model.state import Lot

Lots = defaultdict[int, list[tuple[Ticks, Amount]]]
"""By resource: when each lot is ready, and its amount."""


def initial_cells(network: Network, plant: Packing, lots_to_come: Integers, nodes: int) -> Integers:
    """With space for this many more lots in each queue, and this many more nodes."""
    first_queue = state.FIRST_UNIT_CELL + UNIT_CELLS * len(network.units)
    first_lot = first_queue + QUEUE_CELLS * len(plant.rooms)
    lots, arrivals = _lots_and_arrivals(network)
    lengths = lots_to_come.copy()
    lengths[list(lots)] += np.array([len(queue) for queue in lots.values()], np.int64)
    bounds = first_lot + LOT_CELLS * np.concatenate([[0], np.cumsum(lengths)])
    cells = np.zeros(bounds[-1], np.int64)
    queues = cells[first_queue:first_lot].reshape(-1, QUEUE_CELLS)
    queues[:, state.HEAD] = queues[:, state.TAIL] = bounds[:-1]
    heads = bounds.tolist()
    for resource, queue in lots.items():
        own = [cell for ready, amount in sorted(queue) for cell in (ready, amount, NONE)]
        cells[heads[resource] : heads[resource] + len(own)] = own
        queues[resource, state.TAIL] += len(own)
    more: list[int] = []
    for room, queue in arrivals.items():
        queues[room, state.RECEIPT] = len(cells) + len(more)
        more += [cell for lot in (*sorted(queue), (2 * FOREVER, 0)) for cell in (*lot, NONE)]
    units = cells[state.FIRST_UNIT_CELL : first_queue].reshape(-1, UNIT_CELLS)
    for pool, spans in _start_units(network, plant, units).items():
        units[pool, state.NODE] = len(cells) + len(more)
        more += _profile(spans, len(cells) + len(more))
    cells[state.NODE_TOP] = len(cells) + len(more)
    return np.concatenate(
        [cells, np.array(more, np.int64), np.zeros(nodes * state.NODE_CELLS, np.int64)]
    )


def _lots_and_arrivals(network: Network) -> tuple[Lots, Lots]:
    """The lots of stocks and of free room, and by room what will arrive there regardless."""
    structure, now, rooms = network.structure, network.now, rooms_of(network.structure)
    lots: Lots = defaultdict(list)
    arrivals: Lots = defaultdict(list)
    taken: Counter[int] = Counter()

    def add(stock: int, made: Ticks, amount: Amount, *, has_room: bool) -> None:
        if amount > 0 and not structure.stocks[stock].in_units:
            lots[stock].append((made + structure.stocks[stock].min_wait, amount))
        claimed = network.room_kept.get((stock, made), made)
        for room in rooms.by_stock.get(stock, ()):
            capacity, tanks = rooms.spaces[room]
            if has_room:
                taken[room] += amount
            elif tanks == NONE:
                arrivals[room].append((claimed, amount))
            else:
                arrivals[tanks].append((claimed, -(-amount // capacity)))
                lots[room] += [(made, -amount % capacity)] if amount % capacity else []

    for by_stock, has_room in ((network.lots, True), (network.receipts, False)):
        for stock, known in by_stock.items():
            for lot in known:
                add(stock, *lot, has_room=has_room)
    for place, lot in network.filled.items():
        add(structure.places[place].stock, *lot, has_room=True)
    for run in network.running:
        for stock, amount in structure.modes[run.mode].outputs(run.size):
            add(stock, run.end, amount, has_room=not structure.stocks[stock].room_at_end)
    for stock, amount in network.reserved.items():
        taken.update(dict.fromkeys(rooms.by_stock.get(stock, ()), amount))
    for room, (capacity, tanks) in reversed(rooms.spaces.items()):
        free = capacity - taken[room]
        if tanks != NONE:
            taken[tanks] += -(-taken[room] // capacity)
            free = -taken[room] % capacity
        if free:
            (lots if free > 0 else arrivals)[room].append(
                (now if free > 0 else -FOREVER, abs(free))
            )
    return lots, arrivals


def _start_units(
    network: Network, plant: Packing, cells: Integers
) -> dict[int, list[tuple[Ticks, Ticks, int]]]:
    """Fills in the cells of the units. Returns by pool the start, end and share of its work."""
    structure, now = network.structure, network.now
    cells[:, state.FREE_AT] = [unit.free_at for unit in network.units]
    cells[:, state.RUNS_SINCE_CLEANING] = [unit.runs for unit in network.units]
    cells[:, state.LAST_RUN] = cells[:, state.HOLDS] = NONE
    cells[:, state.FAMILY] = plant.families
    pools = {
        index: [(now, FOREVER, structure.units[index].size - network.units[index].available)]
        for index in np.flatnonzero(plant.units["pooled"]).tolist()
    }
    claims, filled = list(map(tuple, network.claims)), dict(network.filled)
    for run in network.running:
        mode = structure.modes[run.mode]
        claims += [(unit, share, now, run.end) for unit, share in ((mode.unit, 1), *mode.uses)]
        if mode.fills != NONE:
            amount = dict(mode.outputs(run.size))[structure.places[mode.fills].stock]
            filled[mode.fills] = Lot(run.end, amount)
    for unit, share, start, end in claims:
        if unit in pools:
            pools[unit].append((start, end, share))
        else:
            cells[unit, state.FREE_AT] = max(cells[unit, state.FREE_AT], end)
    for index, lot in filled.items():
        place = structure.places[index]
        own = cells[place.unit]
        own[state.HOLDS], own[state.HELD_AMOUNT] = place.stock, lot.quantity
        own[state.FREE_AT] = lot.made
    return pools


def _profile(spans: list[tuple[Ticks, Ticks, int]], first: int) -> list[int]:
    """The nodes of a pool's profile, as they stand from cell `first` on."""
    times = sorted({-FOREVER, FOREVER, *(time for span in spans for time in span[:2] if span[2])})
    cells: list[int] = []
    for time in times:
        own, in_use = first + len(cells), sum(n for start, end, n in spans if start <= time < end)
        cells += [time, in_use, NONE, own - state.NODE_CELLS, own + state.NODE_CELLS]
    return cells
