"""Solve the program of a time grid, where that is small enough, for ever later ends."""

from collections.abc import Callable, Iterator
from math import gcd, inf, isclose
from time import monotonic
from typing import Final

from planner.analysis.bounds.programs.rules import binding_horizon
from planner.analysis.bounds.programs.slots import Grid
from planner.analysis.bounds.programs.time_grid import grid_program, sizes_by_duration
from planner.analysis.bounds.quick import price_of_work
from planner.analysis.bounds.relaxation import Relaxation
from planner.automata.features import Feature, features_of
from planner.model.quantities import FOREVER
from planner.runtime.highs import Allowance

_MOST_COLUMNS: Final = 25_000
_MOST_SLOTS: Final = 400
_QUICK_SECONDS: Final = 0.2
_GROWTH: Final = 1.25
_ROUNDS_IN_VAIN: Final = 2


def grid_bounds(
    relaxation: Relaxation, allowance: Allowance, best_cost: Callable[[], float]
) -> Iterator[float]:
    network, horizon = relaxation.network, binding_horizon(relaxation.network)
    modes, slot = network.structure.modes, relaxation.grain
    if Feature.HOLDING_COSTS in features_of(network):
        slot = gcd(slot, *[order.due or 0 for order in network.orders])
    if any(mode.sizing and mode.sizing.duration and not mode.sizing.on_grid for mode in modes):
        return
    ways = sum(len(sizes_by_duration(mode)) for mode in modes)
    columns = 1 + ways + len(network.structure.stocks) + len(network.orders)
    most_slots = min(_MOST_SLOTS, _MOST_COLUMNS // columns)
    soonest = (relaxation.makespan - network.now) // slot
    whole = Grid(slot, soonest, most_slots)
    if not most_slots:
        return
    if horizon < FOREVER:
        if (last := (horizon - network.now) // slot) <= most_slots:
            program = grid_program(relaxation, whole._replace(last_end=last))
            yield program.minimum(allowance, best_cost()).bound
    elif network.structure.makespan_rate and not any(o.late_rate for o in network.orders):
        yield from _by_makespan(relaxation, whole, allowance, best_cost)
    else:
        yield from _by_beginnings(relaxation, whole, allowance, best_cost)


def _by_beginnings(
    relaxation: Relaxation, whole: Grid, allowance: Allowance, best_cost: Callable[[], float]
) -> Iterator[float]:
    """With due dates, a late end says little of the cost. So price ever longer beginnings."""
    last, highest, in_vain = whole.first_end, -inf, 0
    while not allowance.is_over and last <= whole.last_end and in_vain < _ROUNDS_IN_VAIN:
        program = grid_program(relaxation, whole._replace(last_end=last, is_open_ended=True))
        yield (bound := program.minimum(allowance, best_cost()).bound)
        in_vain = 0 if bound > highest and not isclose(bound, highest) else in_vain + 1
        last, highest = int(_GROWTH * last) + 1, max(highest, bound)


def _by_makespan(
    relaxation: Relaxation, whole: Grid, allowance: Allowance, best_cost: Callable[[], float]
) -> Iterator[float]:
    """A schedule either ends in a window that has been solved, or pays for ending later."""
    network, rate = relaxation.network, relaxation.structure.makespan_rate
    fixed, per_slot = price_of_work(relaxation) + rate * network.now, rate * whole.slot
    holds_stock = Feature.HOLDING_COSTS in features_of(network)
    least_so_far, first, width = inf, whole.first_end, 1
    while not allowance.is_over and first <= whole.last_end:
        began, enough = monotonic(), min(least_so_far, best_cost())
        grid = whole._replace(first_end=first, last_end=min(first + width - 1, whole.last_end))
        least, is_final = grid_program(relaxation, grid).minimum(allowance, enough)
        least_so_far, first = min(least_so_far, least), grid.last_end + 1
        yield min(least_so_far, later := fixed + per_slot * first)
        if least_so_far <= later or not is_final:
            return
        # Stock is priced only up to the first end in a window.
        width = 2 * width if monotonic() - began < _QUICK_SECONDS and not holds_stock else 1
