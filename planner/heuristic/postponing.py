"""In a live plant, use up what is left of a perishable lot only as late as is safe.

An order may yet come that needs it. So the runs that serve no order move later, each together with
the others that share its lots.
"""

from collections import Counter

from planner.automata.commanded_runs import unit_supply
from planner.automata.network import NONE, Network, Trace
from planner.automata.pegging import Pegging
from planner.heuristic.construction.runs import Routes, Runs
from planner.heuristic.construction.usable_modes import equipment_of
from planner.heuristic.receipt_room import crowded_out
from planner.heuristic.sequencer import Sequencer
from planner.heuristic.solution import Solution
from planner.model.quantities import FOREVER, Ticks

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
        solution = _decoded(network, moved)
        if solution and not (solution.faults or solution.overdue):
            later = solution.trace()
            in_time = all(step.at <= completions.get(step.mode, step.at) for step in later)
            if in_time and crowded_out(network, later).keys() <= crowded_out(network, trace).keys():
                return later
    return trace


def _safe_delays(network: Network, trace: Trace) -> dict[int, Ticks]:
    """By index in the trace, for those that can wait."""
    pegging, stocks = Pegging(network, trace), network.structure.stocks
    served = pegging.orders_served()
    unordered = [index for index in _new_steps(network, trace) if not served[index]]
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


def _new_steps(network: Network, trace: Trace) -> dict[int, bool]:
    """By index, in the order they start: the completions, and the runs that are not commanded.

    Each with whether its unit is washed for it.
    """
    commanded, washed, steps = Counter(run.mode for run in network.committed), set(), {}
    for index, step in sorted(enumerate(trace), key=lambda each: each[1].at):
        mode = network.modes[step.mode]
        commanded[step.mode] -= 1
        if mode.task == NONE and mode.unit != NONE:
            if step.mode == network.structure.units[mode.unit].wash:
                washed.add(mode.unit)
        elif commanded[step.mode] < 0:
            steps[index] = mode.unit in washed
        if mode.family != NONE:
            washed.discard(mode.unit)
    return steps


def _decoded(network: Network, trace: Trace) -> Solution | None:
    """Its runs in their modes and in the order they start, and none sooner."""
    structure, washes = network.structure, _new_steps(network, trace)
    steps, orders = [trace[index] for index in washes], network.first_completion
    tasks = [
        network.modes[s.mode].task if s.mode < orders else len(structure.tasks) + s.mode - orders
        for s in steps
    ]
    runs = Runs(
        equipment=equipment_of(structure, unit_supply(network), ()),
        entries=tasks,
        sizes=[step.size or 0 for step in steps],
        routes=Routes(),
        spare={i: FOREVER for i, stock in enumerate(structure.stocks) if stock.shelf_life},
    )
    sequencer = Sequencer(network, runs, seed=0)
    entries = sequencer.sequence[sequencer.committed :]
    entries["mode"], entries["washes"] = [step.mode for step in steps], list(washes.values())
    entries["pin"] = [step.pin + 1 for step in steps]
    entries["earliest"], sequencer.context["retimes"] = [step.at for step in steps], False
    return sequencer.decoded()
