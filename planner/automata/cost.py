"""The cost of a run of the automata."""

from planner.automata.features import Feature, features_of_plant
from planner.automata.network import Network, Trace
from planner.model.quantities import FOREVER, Amount, Ticks


def makespan_of(network: Network, trace: Trace) -> Ticks:
    return max([network.now, *[run.end for run in network.running], *[s.end for s in trace]])


def cost_of(network: Network, trace: Trace) -> float:
    modes, first_completion = network.modes, network.first_completion
    makespan = makespan_of(network, trace)
    cost = network.structure.makespan_rate * makespan
    for step in trace:
        cost += modes[step.mode].cost(step.size)
        if step.mode >= first_completion:
            cost += network.orders[step.mode - first_completion].price(step.at)
    if features_of_plant(network.structure) & (Feature.HOLDING_COSTS | Feature.STOCK_VALUES):
        cost += stock_cost(network, trace, makespan)
    return cost


def stock_cost(network: Network, trace: Trace, makespan: Ticks) -> float:
    """What holding the stock costs from now to the end, less what the final stock earns."""
    structure, modes = network.structure, network.modes
    held_until = makespan if network.horizon >= FOREVER else network.horizon
    changes: list[tuple[int, Ticks, Amount]] = [
        (stock, *lot)
        for by_stock in (network.lots, network.receipts)
        for stock, lots in by_stock.items()
        for lot in lots
    ]
    changes += [(structure.places[place].stock, *lot) for place, lot in network.filled.items()]
    for run in network.running:
        changes += [(stock, run.end, amount) for stock, amount in modes[run.mode].outputs(run.size)]
    for step in trace:
        mode = modes[step.mode]
        changes += [(stock, step.at, -amount) for stock, amount in mode.inputs(step.size)]
        changes += [(stock, step.end, amount) for stock, amount in mode.outputs(step.size)]
    stocks = structure.stocks
    return sum(
        amount * stocks[stock].holding_rate * max(0, held_until - max(at, network.now))
        - amount * stocks[stock].value
        for stock, at, amount in changes
        if at <= max(makespan, held_until)
    )
