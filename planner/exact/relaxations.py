"""Networks with some of the rules lifted, which have every schedule that the original has."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from planner.automata.network import Flows, Network, Stock


def with_unlimited(network: Network, stocks: Collection[int]) -> Network:
    """These stocks, which wait in tanks, are always at hand and take any amount."""

    def rest(flows: Flows) -> Flows:
        return tuple(flow for flow in flows if flow[0] not in stocks)

    actions = tuple(
        action._replace(takes=rest(action.takes), gives=rest(action.gives))
        for action in network.structure.actions
    )
    return replace(
        network,
        structure=replace(network.structure, actions=actions),
        orders=tuple(order._replace(takes=rest(order.takes)) for order in network.orders),
        lots={stock: lots for stock, lots in network.lots.items() if stock not in stocks},
        receipts={stock: lots for stock, lots in network.receipts.items() if stock not in stocks},
    )


def with_stocks(network: Network, changed: Mapping[int, Stock]) -> Network:
    stocks = tuple(changed.get(i, stock) for i, stock in enumerate(network.structure.stocks))
    return replace(network, structure=replace(network.structure, stocks=stocks))
