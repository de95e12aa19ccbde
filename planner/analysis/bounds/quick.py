"""The bound that needs no search, from the runs that the orders force.

It ignores capacities and `max_wait`, so it also holds for a live plant that has to break a wait
limit.
"""

from math import inf
from typing import Final

from planner.analysis.bounds.queueing import price_of_queueing
from planner.analysis.bounds.relaxation import Relaxation
from planner.analysis.scope import WAYS_TO_RUN
from planner.automata.features import Feature, features_of
from planner.automata.network import Network

HOLDS_FOR: Final = WAYS_TO_RUN | Feature.HOLDING_COSTS


def lower_bound(network: Network) -> float:
    """Minus infinity where it knows none. Whether there is a schedule is for the diagnosis."""
    if features_of(network) not in HOLDS_FOR:
        return -inf
    relaxation = Relaxation(network)
    return network.structure.makespan_rate * relaxation.makespan + price_of_work(relaxation)


def price_of_work(relaxation: Relaxation) -> float:
    """The least that the runs and the orders cost, without the makespan and the stock."""
    completions = relaxation.completions
    last = relaxation.work_end if relaxation.ends_with_an_order else max(completions, default=0)
    orders = list(zip(relaxation.network.orders, completions, strict=True))
    being_last = [order.price(last) - order.price(at) for order, at in orders]
    return (
        relaxation.price_of_runs
        + sum([order.price(at) for order, at in orders])
        + max(min(being_last, default=0.0), price_of_queueing(relaxation))
    )
