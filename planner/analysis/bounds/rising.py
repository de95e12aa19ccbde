"""Better bounds than the quick one, for a thread that has seconds to spare."""

from collections.abc import Callable, Iterator
from math import inf, isclose
from time import monotonic
from typing import Final

from planner.analysis.bounds.programs.chains import makespan_bounds
from planner.analysis.bounds.programs.grid_search import grid_bounds
from planner.analysis.bounds.programs.rules import binding_horizon
from planner.analysis.bounds.programs.totals import totals_program
from planner.analysis.bounds.quick import lower_bound, price_of_work
from planner.analysis.bounds.relaxation import Relaxation
from planner.analysis.scope import RESTRICTIONS, SIZES, STOCK_PRICES, WAYS_TO_RUN
from planner.automata.features import Feature, features_of
from planner.automata.network import Network
from planner.model.quantities import FOREVER
from planner.runtime.highs import TOLERANCE, Allowance
from planner.runtime.interruption import never

PROGRAMS_HOLD_FOR: Final = WAYS_TO_RUN | STOCK_PRICES
CHAINS_HOLD_FOR: Final = (
    RESTRICTIONS | SIZES | Feature.RUNS_ON_POOLS | Feature.ROOM_AT_END | Feature.HOLDING_COSTS
)
_NOISE: Final = 1e-9
_MOST_MODES: Final = 3000
_SHARE_FOR_CHAINS: Final = 0.5
_SHARE_FOR_TOTALS: Final = 0.15


def rising_bounds(
    network: Network,
    seconds: float,
    should_stop: Callable[[], bool] = never,
    best_cost: Callable[[], float] = lambda: inf,
) -> Iterator[float]:
    """Each is above the one before, and infinity proves that there is no schedule.

    `best_cost` is that of a schedule in hand. A bound within the tolerance of it is given as that
    cost, and is the last. The solver releases the interpreter's lock, and polls `should_stop`.
    """
    allowance, highest = Allowance(monotonic() + seconds, should_stop), lower_bound(network)
    for found in _bounds(network, allowance, best_cost) if highest < best_cost() else ():
        best = best_cost()
        is_met = isclose(found, best, rel_tol=TOLERANCE, abs_tol=_NOISE)
        bound = best if is_met else _without_noise(found)
        if bound > highest and not (bound == inf and network.live):
            yield (highest := bound)
        if bound >= best:
            return


def _without_noise(bound: float) -> float:
    """18 for 17.9999999999, so that a schedule which costs 18 is seen to meet it."""
    plain = round(float(f"{bound:.7g}"), 7)
    is_plain = isclose(plain, bound, rel_tol=_NOISE, abs_tol=_NOISE)
    return plain if is_plain else bound - _NOISE * abs(bound)


def _bounds(
    network: Network, allowance: Allowance, best_cost: Callable[[], float]
) -> Iterator[float]:
    features, rate = features_of(network), network.structure.makespan_rate
    earns_without_end = Feature.STOCK_VALUES in features and binding_horizon(network) >= FOREVER
    if features not in PROGRAMS_HOLD_FOR or earns_without_end or allowance.is_over:
        return
    relaxation = Relaxation(network)
    if features in CHAINS_HOLD_FOR and rate:
        for_work = price_of_work(relaxation)
        for end in makespan_bounds(relaxation, allowance.share(_SHARE_FOR_CHAINS)):
            relaxation.makespan = max(relaxation.makespan, end)
            yield rate * relaxation.makespan + for_work
    if len(network.modes) <= _MOST_MODES and not allowance.is_over:
        program = totals_program(relaxation)
        yield program.minimum(allowance.share(_SHARE_FOR_TOTALS), best_cost()).bound
        yield from grid_bounds(relaxation, allowance, best_cost) if not allowance.is_over else ()
