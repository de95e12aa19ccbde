"""Find the chains of a solution by following its lots."""

from collections import Counter

import numpy as np

from planner.automata.network import NONE, Network, Step, Trace
from planner.automata.packing.pack import packing_of
from planner.automata.packing.tables import table
from planner.automata.pegging import PeggedLot, Pegging
from planner.heuristic.chains.structure import PRICE, RUN, Chains
from planner.heuristic.solution import Solution
from planner.heuristic.strategies.traits import only_order_matters, stock_can_wait
from planner.model.quantities import FOREVER, Ticks

_FEWEST_CHAINS = 3
_MOST_RUNS, _MOST_LOOSE_RUNS = 6_000, 2_500
_MOST_SUPPLIERS = 0.1
"""The share of the chains that may feed others, and so stay where they are."""


def chains_of(solution: Solution) -> Chains | None:
    """None if the plan has too few chains, or too much that their models leave out."""
    network = solution.network
    if not _may_have_chains(solution):
        return None
    cleanings = range(len(network.structure.modes), network.first_completion)
    trace = [step for step in solution.trace() if step.mode not in cleanings]
    taken = Pegging(network, trace).lots_taken
    found, links = _linked(network, trace, taken)
    if not (movable := _movable(network, trace, taken, found, links)):
        return None
    rows = [
        (position, index, *_run(network, trace[position], taken[position], links, position))
        for index, chain in enumerate(movable)
        for position in chain
    ]
    chain_of = {position: index for index, chain in enumerate(movable) for position in chain}
    prices, completions = table(PRICE, len(movable), due=FOREVER), {}
    for position, step in enumerate(trace):
        makers = [lot.maker for lot in taken[position] if lot.maker in chain_of]
        if step.mode >= network.first_completion and makers:
            completions[position] = makers
            order = network.orders[step.mode - network.first_completion]
            for price in (prices[chain_of[maker]] for maker in makers):
                price["open_rate"] += order.open_rate / len(makers)
                if order.due is not None:
                    price["late_rate"] += order.late_rate / len(makers)
                    price["due"] = min(price["due"], order.due - network.now)
    staying = [position for chain in found if chain[0] not in chain_of for position in chain]
    return Chains(
        solution, np.array(rows, RUN), prices, _busy(network, trace, staying), completions
    )


def _may_have_chains(solution: Solution) -> bool:
    """A quick look, which spares most other plants the rest."""
    network = solution.network
    plant, stocks = packing_of(network), network.structure.stocks
    if not only_order_matters(solution) or len(solution.sequence) > _MOST_RUNS:
        return False
    modes = plant.modes[solution.placed["mode"][:-1]]
    units = np.unique(modes["unit"][modes["unit"] != NONE])
    if plant.units["pooled"][units].any() or (modes["end_use"] > modes["first_use"]).any():
        return False
    has_rigid_link = any(stock.max_wait == stock.min_wait for stock in stocks)
    if has_rigid_link or (stock_can_wait(network) and len(solution.sequence) <= _MOST_LOOSE_RUNS):
        return True
    return 0 < len(units) <= np.bincount(solution.batches).max(initial=0)


def _linked(
    network: Network, trace: Trace, taken: list[list[PeggedLot]]
) -> tuple[list[list[int]], dict[int, PeggedLot]]:
    """Every run in a chain, and by position the lot that passes to the next of its chain."""
    takers = Counter(lot.maker for lots in taken for lot in lots)
    runs = [at for at, step in enumerate(trace) if step.mode < network.first_completion]
    chains: list[list[int]] = []
    by_last: dict[int, list[int]] = {}
    links = {}
    for position in sorted(runs, key=lambda position: trace[position].at):
        whole = [lot for lot in taken[position] if takers[lot.maker] == 1 and lot.maker in by_last]
        if len(whole) == 1:
            links[whole[0].maker] = whole[0]
            by_last[position] = by_last.pop(whole[0].maker)
        else:
            chains.append(by_last.setdefault(position, []))
        by_last[position].append(position)
    return chains, links


def _movable(
    network: Network,
    trace: Trace,
    taken: list[list[PeggedLot]],
    chains: list[list[int]],
    links: dict[int, PeggedLot],
) -> list[list[int]]:
    """All but those that are commanded, hurry to take something else, or feed other chains."""
    stocks = network.structure.stocks
    planned = range(len(network.committed), len(trace))
    staying, suppliers = set(range(planned.start)), set[int]()
    for position in (position for chain in chains for position in chain):
        for lot in taken[position]:
            if lot.maker not in links:
                suppliers |= {lot.maker} if lot.maker in planned else set()
                if stocks[lot.stock].in_units or stocks[lot.stock].max_wait is not None:
                    staying.add(position)
    staying |= suppliers
    movable = [chain for chain in chains if staying.isdisjoint(chain)]
    enough = len(movable) >= _FEWEST_CHAINS and len(suppliers) <= _MOST_SUPPLIERS * len(chains)
    return movable if enough else []


def _run(
    network: Network,
    step: Step,
    inputs: list[PeggedLot],
    links: dict[int, PeggedLot],
    position: int,
) -> tuple[int, ...]:
    """The fields of a RUN from its unit on."""
    mode, stocks, duration = network.modes[step.mode], network.structure.stocks, step.end - step.at
    release, least, most, held = max(network.now, mode.not_before), duration, duration, -FOREVER
    for lot in inputs:
        if lot.maker not in links:
            release = max(release, lot.made + stocks[lot.stock].min_wait)
    if position in links:
        stock = stocks[links[position].stock]
        least += stock.min_wait
        most = FOREVER if stock.max_wait is None else duration + stock.max_wait
        held = stock.transfer_time if stock.in_units else held
    return mode.unit, mode.family, release - network.now, duration, least, most, held


def _busy(
    network: Network, trace: Trace, staying: list[int]
) -> list[tuple[int, Ticks, Ticks, int]]:
    structure, modes, now = network.structure, network.modes, network.now
    ends = [(unit, start.free_at) for unit, start in enumerate(network.units)]
    ends += [(modes[run.mode].unit, run.end) for run in network.running]
    busy = [(unit, -FOREVER, end - now, len(structure.families)) for unit, end in ends]
    last_on: dict[int, tuple[Ticks, int]] = {}
    for position in sorted(staying):
        step, mode = trace[position], modes[trace[position].mode]
        for place in (structure.places[index] for index in step.places):
            start, family = last_on.get(place.unit, (-FOREVER, len(structure.families)))
            emptied = step.at + structure.stocks[place.stock].transfer_time
            busy.append((place.unit, start, emptied - now, family))
        # Commanded runs go before all new work on their units.
        start = -FOREVER if position < len(network.committed) else step.at - now
        busy.append((mode.unit, start, step.end - now, mode.family))
        last_on[mode.unit] = start, mode.family
    return busy
