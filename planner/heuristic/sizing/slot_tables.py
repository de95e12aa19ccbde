"""What a search over slots needs to know of a network, worked out once."""

from dataclasses import replace

import numpy as np

from planner.automata.commanded_runs import unit_supply
from planner.automata.network import NONE, Network, Structure
from planner.automata.packing.tables import Integers, Records, table
from planner.heuristic.construction.runs import Routes, Runs
from planner.heuristic.construction.usable_modes import equipment_of
from planner.heuristic.sizing import moves
from planner.heuristic.sizing.slots import ANNEALING, BALANCE, LINK, SLOT, Slots
from planner.heuristic.solution import Solution
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER

_MOST_OPTIONAL_RUNS = 8_000
_MOST_REROUTED = 50
_GENTLE_SHARE = 0.2


def has_prices(network: Network) -> bool:
    return any(stock.value for stock in network.structure.stocks)


def slots_for(base: Solution, runs: Runs, quotas: Integers) -> Slots:
    rows = 3 * (len(base.network.committed) + int(quotas.sum())) + 4 * moves.SPARE_SLOTS
    structure, usable = base.network.structure, runs.equipment.usable
    modes = [(index, mode) for index, mode in enumerate(structure.modes) if usable[index]]
    takers: list[set[int]] = [set() for _ in structure.stocks]
    batches = np.ones(len(structure.stocks))
    rivals: list[list[int]] = [[] for _ in structure.units]
    outputs: list[set[int]] = [set() for _ in quotas]
    for index, mode in modes:
        rivals[mode.unit].append(index)
        for stock, _ in mode.takes:
            takers[stock].add(mode.task)
        for stock, amount in mode.outputs(mode.sizing.most if mode.sizing else None):
            batches[stock] = max(batches[stock], amount)
            outputs[mode.task].add(stock)
    groups = [sorted({task for stock in own for task in takers[stock]}) for own in outputs]
    groups += [*rivals, [index for index, _ in modes]]
    ends = np.cumsum([len(group) for group in groups])
    links = table(LINK, len(groups), first=np.append(0, ends[:-1]), end=ends)
    stocks, missed = list(enumerate(structure.stocks)), runs.missed_targets
    balances = table(
        BALANCE,
        len(stocks),
        perishable=[stock.max_wait is not None for _, stock in stocks],
        stranded=[index in runs.stranded for index, _ in stocks],
        min_wait=[stock.min_wait for _, stock in stocks],
        target=[0 if index in missed or s.unlimited else s.target for index, s in stocks],
        batch=np.where(batches > 1, batches, AMOUNT_PER_UNIT),
    )
    committed = np.bincount(
        base.sequence["task"][: len(base.network.committed)], None, len(outputs)
    )
    return Slots(
        annealing=np.zeros(1, ANNEALING),
        trial=np.zeros(rows, SLOT),
        current=np.zeros(rows, SLOT),
        best=np.zeros(rows, SLOT),
        owners=np.zeros(rows, np.int64),
        room_for=quotas + committed,
        balances=balances,
        takers=links[: len(outputs)],
        rivals=links[len(outputs) :],
        linked=np.array([each for group in groups for each in group], np.int64),
        task_of=np.array([mode.task for mode in structure.modes], np.int64),
        shares=np.zeros(moves.MOVES),
    )


def move_shares(structure: Structure, *, loops: bool) -> Records:
    holds_stock = any(stock.holding_rate for stock in structure.stocks)
    sized = any(mode.sizing for mode in structure.modes)
    toggles = any(stock.room_at_end for stock in structure.stocks) and sized
    toggles |= any(unit.wash != NONE for unit in structure.units)
    weights = {
        moves.INSERT: 3,
        moves.REMOVE: 2,
        moves.COPY: 0.5,
        moves.SHIFT: 4,
        moves.SWAP: 2,
        moves.REASSIGN: 1.5,
        moves.REPLACE: 1.5,
        moves.RESIZE: 3 * sized,
        moves.BALANCE_OUT: 1 * sized,
        moves.TRANSFER: 1.5 * sized,
        moves.TOGGLE: 4 if loops else 0.5 * toggles,
        moves.DELAY: 4 * holds_stock + any(s.shelf_life for s in structure.stocks),
    }
    total = sum(weights.values())
    return np.cumsum([weights[move] / total for move in range(moves.MOVES)])


def runs_in_common(base: Solution) -> Runs:
    network, structure = base.network, base.network.structure
    spare = {index: FOREVER for index, stock in enumerate(structure.stocks) if stock.shelf_life}
    if network.live:
        return replace(
            base.runs, breaks=[], stranded=base.stranded, unused_receipts={}, spare=spare
        )
    equipment = equipment_of(structure, unit_supply(network), ())
    return Runs(equipment, [], [], Routes(), choices=base.runs.choices, spare=spare)


def gentle_values(network: Network) -> Records | None:
    """By task, its value if no leftover cost more than a little of the best price."""
    stocks, structure = network.structure.stocks, network.structure
    floor = -_GENTLE_SHARE * max([0, *(stock.value for stock in stocks)])
    if not floor or all(stock.value >= floor for stock in stocks):
        return None
    return np.array(
        [
            sum(max(floor, stocks[stock].value) * amount for stock, amount in mode.gives)
            - sum(max(floor, stocks[stock].value) * amount for stock, amount in mode.takes)
            for mode in (*structure.recipes, *network.modes[network.first_completion :])
        ]
    )


def run_quotas(base: Solution) -> Integers:
    """By task and order: the most runs that a list may have."""
    network, tasks = base.network, len(base.network.structure.tasks)
    optional, span = np.zeros(tasks), network.horizon - network.now
    for mode in network.structure.modes if has_prices(network) else ():
        if time := mode.duration + mode.time(mode.sizing.most if mode.sizing else None):
            optional[mode.task] += network.structure.units[mode.unit].size * 2 * span / time
    optional[optional == 0] = optional.sum()  # Tasks of no duration keep up with the others.
    optional *= min(1, _MOST_OPTIONAL_RUNS / max(1, optional.sum()))
    needed = np.bincount(np.array(base.runs.entries, np.int64), minlength=tasks)[:tasks]
    quotas = (
        2 * needed + min(_MOST_REROUTED, needed.max(initial=0) // 2) + optional.astype(np.int64) + 4
    )
    return np.concatenate([quotas, np.ones(len(network.orders), np.int64)])
