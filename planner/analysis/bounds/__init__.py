"""A lower bound on the cost of any schedule, from the runs that the orders force.

It ignores capacities, changeovers and `max_wait`, so it also holds for a live plant that has to
break a wait limit.
"""

from planner.analysis.bounds.queueing import price_of_queueing
from planner.analysis.bounds.relaxation import Relaxation
from planner.automata.network import Network, OrderAutomaton
from planner.model.quantities import Ticks


def lower_bound(network: Network) -> float:
    """Always finite: whether there is a schedule at all is for the diagnosis to say."""
    relaxation = Relaxation(network)
    completions = relaxation.completions()
    last_order = max([relaxation.last_order(), *completions])
    makespan = max([last_order, *[run.end for run in network.running]])
    orders = list(zip(network.orders, completions, strict=True))
    being_last = [_price(order, last_order) - _price(order, at) for order, at in orders]
    return (
        network.structure.makespan_rate * makespan
        + relaxation.price_of_runs
        + sum([_price(order, at) for order, at in orders])
        + max(min(being_last, default=0.0), price_of_queueing(relaxation, completions))
    )


def _price(order: OrderAutomaton, completion: Ticks) -> float:
    late = 0 if order.due is None else max(0, completion - order.due)
    return order.open_rate * completion + order.late_rate * late
