"""Prove that there is no schedule where the whole graph is too large, or infinite, to exhaust.

If a relaxation has no schedule, the network has none.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Final

from planner.analysis.lifting import with_unlimited, without_prices
from planner.analysis.supply import made_from, ordered_amounts, secured_amounts, supply_of
from planner.automata.network import Network
from planner.exact.budget import Budget, Pausing
from planner.exact.limitations import CannotSearchError, check_searchable, obstacle_to_proof
from planner.exact.method import Method
from planner.exact.reachability.graph import Graph
from planner.exact.reductions.run_limits import UNLIMITED, RunLimits
from planner.model.quantities import FOREVER

_NODES_FOR_A_PART: Final = 3000


def hopeless_part(network: Network, budget: Budget, memory: int) -> Pausing[Network | None]:
    """The network with so few orders that it is quickly seen to have no schedule."""
    if _allows_proof(network):
        for part in _parts(without_prices(network)):
            if (yield from is_hopeless(part, budget, memory, _NODES_FOR_A_PART)):
                return part
    return None


def is_hopeless(
    unpriced: Network, budget: Budget, memory: int, most_nodes: float = math.inf
) -> Pausing[bool]:
    """False proves nothing."""
    if not _allows_proof(unpriced):
        return False
    limits = yield from budget.run_limits(unpriced)
    for stocks in _endless_stocks(unpriced, limits):
        relaxed = with_unlimited(unpriced, stocks) if stocks else unpriced
        try:
            its_limits = (yield from budget.run_limits(relaxed)) if stocks else limits
            net = yield from budget.net(relaxed, its_limits)
            graph = Graph(net, Method(), memory, timeless=True)
        except CannotSearchError:
            continue
        while graph.explore(budget.effort(), math.inf) is None:
            if graph.is_explored and graph.is_whole:
                return True
            if graph.is_explored or graph.is_full or graph.nodes > most_nodes:
                break
            yield None
        yield None
    return False


def _allows_proof(network: Network) -> bool:
    """Without a schedule to show it, the starts of commanded runs are only a guess."""
    try:
        check_searchable(network)
    except CannotSearchError:
        return False
    return not (network.committed or obstacle_to_proof(without_prices(network)))


def _parts(network: Network) -> Iterator[Network]:
    """An order for a product that may pile up can be dropped or cut down: the rest stays in stock.

    First all of them are dropped. Then for each product behind some limit, a little more is
    ordered than is secured.
    """
    stocks = network.structure.stocks
    kept = tuple(order for order in network.orders if not stocks[order.stock].may_pile_up)
    yield replace(network, orders=kept)
    limited = [index for index, stock in enumerate(stocks) if not stock.may_pile_up]
    at_risk = made_from(supply_of(network.structure), limited).difference(limited)
    secured, ordered = secured_amounts(network), ordered_amounts(network)
    for stock, order in {order.stock: order for order in network.orders}.items():
        least = 1 + secured[stock]
        if stock in at_risk and least <= ordered[stock] and stocks[stock].shelf_life is None:
            smallest = order._replace(takes=((stock, least),), deadline=FOREVER)
            yield replace(network, orders=(*kept, smallest))


def _endless_stocks(network: Network, limits: RunLimits) -> list[frozenset[int]]:
    """Those that might grow for ever, then those of them that unlimited feed makes, then none."""
    endless = frozenset(
        index
        for index, stock in enumerate(network.structure.stocks)
        if stock.may_pile_up and min(limits.most_made[index], limits.most_taken[index]) >= UNLIMITED
    )
    supply, from_feed = supply_of(network.structure), set[int]()
    for task in supply.sequence if endless else ():
        if all(stock in from_feed for stock, _ in supply.recipes[task].takes):
            from_feed.update(stock for stock, _ in supply.recipes[task].gives)
    return list(dict.fromkeys([endless, endless & from_feed, frozenset()]))
