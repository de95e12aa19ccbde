"""Plan a plant from a state: a first schedule at once, then better ones until a limit."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf
from threading import Event

from planner.analysis.bounds import lower_bound
from planner.analysis.diagnosis import explain_infeasible, structural_obstacle
from planner.automata.network import Network
from planner.automata.translate import translate
from planner.heuristic.first_plan import first_plan
from planner.heuristic.solution import Solution
from planner.model.plant import Plant
from planner.model.schedule import Schedule, Status
from planner.model.state import PlantState, initial_state
from planner.options import SearchOptions
from planner.runtime.bounding import Bounder
from planner.runtime.garbage_collection import rare_collections
from planner.runtime.incumbent import Incumbent
from planner.runtime.interruption import until
from planner.runtime.limits import Limits
from planner.runtime.portfolio import Portfolio
from planner.runtime.preparation import prepare

__all__ = ["plan", "prepare"]


def plan(
    plant: Plant,
    state: PlantState | None = None,
    options: SearchOptions | None = None,
    *,
    previous: Schedule | None = None,
    stop: Event | None = None,
    on_improvement: Callable[[Schedule], None] | None = None,
) -> Schedule:
    """Search until a limit, a proof or `stop`, and report each better schedule on this thread.

    `previous` is repaired to the state and becomes the first schedule. A live state always gets
    a schedule, however short the time limit; only `stop` can leave it without one.
    """
    prepare()
    options = options or SearchOptions()
    with rare_collections():
        limits = Limits(options, stop)
        return _plan(
            plant, state or initial_state(plant), options, previous, limits, on_improvement
        )


def _plan(
    plant: Plant,
    state: PlantState,
    options: SearchOptions,
    previous: Schedule | None,
    limits: Limits,
    on_improvement: Callable[[Schedule], None] | None,
) -> Schedule:
    incumbent = portfolio = None
    with until(limits.stop.is_set if state.live else limits.overdue):
        network = translate(plant, state)
        first = None if options.method else first_plan(network, state, previous)
        network = first.network if first else network
        incumbent = Incumbent(plant, state, network, limits, on_improvement)
        if first:
            incumbent.offer(first)
        if not incumbent.schedule and (reason := _obstacle(incumbent.network)):
            return Schedule(Status.INFEASIBLE, reason=reason)
        plannable = _plannable(network, first)
        with until(limits.cut_off):
            incumbent.raise_bound(lower_bound(plannable))
        bounder = Bounder(plannable, limits, partial(getattr, incumbent, "cost_to_beat"))
        portfolio = Portfolio(incumbent, first, options, bounder)
    if incumbent is None or portfolio is None:
        return Schedule(Status.UNKNOWN, reason=_ended_early(limits))
    portfolio.search()
    schedule = incumbent.result() or _no_schedule(incumbent, portfolio)
    return replace(schedule, states_explored=portfolio.states_explored)


def _obstacle(network: Network) -> str | None:
    return None if network.live else structural_obstacle(network)


def _plannable(network: Network, first: Solution | None) -> Network:
    """A live plant's bound is that of the orders and committed runs that can go ahead."""
    if not (first and network.live):
        return network
    blocked = {block.order for block in first.runs.blocked}
    orders = tuple(order for order in network.orders if order.id not in blocked)
    return replace(network, orders=orders)


def _no_schedule(incumbent: Incumbent, portfolio: Portfolio) -> Schedule:
    network, limits, best = incumbent.network, incumbent.limits, portfolio.best
    if portfolio.infeasible() and not incumbent.fault:
        return Schedule(Status.INFEASIBLE, reason=explain_infeasible(network, limits.overdue))
    reason = incumbent.fault or portfolio.prover.gave_up or _ended_early(limits)
    if best and best.runs.blocked:
        order, obstacle = best.runs.blocked[0]
        reason = f"order {order}: {obstacle}; not proved, as {reason}"
    elif best and best.stranded:
        leftover = network.structure.stocks[min(best.stranded)].name
        reason = f"no way was found to use up {leftover}; not proved, as {reason}"
    elif best and best.runs.missed_targets:
        reason = f"{next(iter(best.runs.missed_targets.values()))}; not proved, as {reason}"
    elif best and best.overdue:
        reason = f"no way was found to keep every deadline and limit; not proved, as {reason}"
    bound = incumbent.bound if incumbent.bound > -inf else None
    return Schedule(Status.UNKNOWN, bound=bound, reason=reason)


def _ended_early(limits: Limits) -> str:
    ending = "was stopped" if limits.stop.is_set() else "reached its limit"
    return f"the search {ending} before it found a schedule"
