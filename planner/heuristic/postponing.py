"""In a live plant, use up what is left of a perishable lot only as late as is safe.

An order may yet come that needs it. So the runs that serve no order move later, each together with
the others that share its lots.
"""

from planner.automata.network import Network, Trace
from planner.automata.pegging import Pegging
from planner.heuristic.following import following
from planner.model.quantities import Ticks

_SHARE_KEPT_IN_HAND = 0.1
"""Of a wait limit."""
_SHARES_OF_THE_DELAY = (1.0, 0.5, 0.2)


def postponed(network: Network, trace: Trace) -> Trace:
    """The trace itself if nothing can wait without delaying an order or breaking a limit."""
    stocks = network.structure.stocks
    if not (network.live and any(stock.max_wait and not stock.in_units for stock in stocks)):
        return trace
    if not (delays := _safe_delays(network, trace)):
        return trace
    completions = {s.mode: s.at for s in trace if s.mode >= network.first_completion}
    for share in _SHARES_OF_THE_DELAY:
        moved = [s._replace(at=s.at + int(share * delays.get(i, 0))) for i, s in enumerate(trace)]
        solution = following(network, moved, keep_times=True)
        if solution and not (solution.faults or solution.overdue):
            later = solution.trace()
            if all(step.at <= completions.get(step.mode, step.at) for step in later):
                return later
    return trace


def _safe_delays(network: Network, trace: Trace) -> dict[int, Ticks]:
    """By index in the trace, for those that can wait."""
    pegging, stocks = Pegging(network, trace), network.structure.stocks
    unordered = [i for i in pegging.new_runs if not pegging.orders_served[i]]
    groups = {index: {index} for index in unordered}
    first_taker: dict[object, int] = {}
    slack: dict[int, list[Ticks]] = {index: [] for index in unordered}
    for index in unordered:
        for lot in pegging.lots_taken[index]:
            if (other := lot.maker) not in groups:
                if (limit := stocks[lot.stock].max_wait) is None:
                    continue
                latest = lot.made + int((1 - _SHARE_KEPT_IN_HAND) * limit)
                slack[index].append(0 if stocks[lot.stock].in_units else latest - trace[index].at)
                other = first_taker.setdefault(lot, index)
            if groups[other] is not groups[index]:
                groups[other] |= groups[index]
                groups.update(dict.fromkeys(groups[index], groups[other]))
    delays = {}
    for group in {id(group): group for group in groups.values()}.values():
        if (delay := min([each for index in group for each in slack[index]], default=0)) > 0:
            delays.update(dict.fromkeys(group, delay))
    return delays
