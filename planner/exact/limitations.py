"""What the exact search cannot take on, and where what it finds proves nothing."""

from collections.abc import Iterator
from typing import Final

from planner.analysis.scope import LONGER_RUNS, RESTRICTIONS, STOCK_PRICES
from planner.automata.features import Feature, features_of
from planner.automata.network import Network
from planner.exact.method import Method, NonLaziness, SleepSets
from planner.exact.reductions.run_limits import RunLimits

LARGEST_NETWORK: Final = 2048
"""Modes and orders. One pass over more of them would overrun a slice."""

_SEARCH_HOLDS_FOR: Final = (
    RESTRICTIONS
    | LONGER_RUNS
    | STOCK_PRICES
    | Feature.SIZES_ON_GRID
    | Feature.RUNS_ON_POOLS
    | Feature.ROOM_AT_END
)
"""The zones, the covering of one by another, and the heads of the lookahead."""
_IMMEDIATE_TRACES_HOLD_FOR: Final = (RESTRICTIONS & ~Feature.SHELF_LIFE) | LONGER_RUNS


class CannotSearchError(Exception):
    """Says why the exact search cannot take on a network."""


def check_searchable(network: Network) -> None:
    structure, features = network.structure, features_of(network)
    if len(structure.modes) + len(network.orders) > LARGEST_NETWORK:
        raise CannotSearchError("the plant is too large for a proof")
    if Feature.FREE_SIZES in features:
        raise CannotSearchError("sizes without a size_step cannot all be tried")
    for store in structure.stores:
        if len({structure.stocks[stock].room_at_end for stock in store.stocks}) > 1:
            raise CannotSearchError(f"the materials in {store.name} claim room at different times")
    if features not in _SEARCH_HOLDS_FOR:
        raise CannotSearchError("the plant has rules that the exact search does not know")


def inexact_setting(network: Network, method: Method, limits: RunLimits) -> str | None:
    structure = network.structure
    if method.non_laziness is NonLaziness.STRICT:
        return "strict non-laziness can miss schedules"
    if method.sleep_sets is SleepSets.STRICT:
        return "strict sleep sets can miss schedules"
    made = {s for mode in structure.modes if limits.useful[mode.task] for s, _ in mode.gives}
    if method.immediate_traces and any(structure.stocks[s].max_wait is not None for s in made):
        return "immediate traces can miss schedules where there is a max_wait"
    if method.immediate_traces and features_of(network) not in _IMMEDIATE_TRACES_HOLD_FOR:
        return "immediate traces can miss schedules where it pays to start late"
    return None


def has_open_limits(network: Network) -> bool:
    """With holding costs, starting just before a pause or a full tank may beat all of the grid."""
    features, stocks = features_of(network), network.structure.stocks
    fills_up = any(not stocks[stock].may_pile_up for stock in network.receipts)
    fills_up |= Feature.ROOM_AT_END in features and bool(network.running)
    return Feature.HOLDING_COSTS in features and (Feature.PAUSES in features or fills_up)


def obstacle_to_proof(network: Network) -> str | None:
    """The search still finds schedules there, but the rules allow others that it leaves out."""
    return next(_obstacles(network), None)


def _obstacles(network: Network) -> Iterator[str]:
    structure, features = network.structure, features_of(network)
    if network.live and features & (Feature.DEADLINES | Feature.HORIZON | Feature.TARGET_STOCKS):
        yield "a live plant may pass its deadlines, its horizon and its target stocks"
    for stock in [structure.stocks[index] for index in network.receipts]:
        if stock.target and Feature.HORIZON not in features:
            yield f"a receipt of {stock.name} counts for its target_stock only before the end"
        if stock.max_wait is not None and Feature.HOLDING_COSTS in features:
            yield f"it may pay to end just before a receipt of {stock.name}"
    for unit in {unit for cleaning in structure.cleanings for unit, _ in cleaning.uses}:
        if structure.units[unit].changeover_modes:
            yield f"{structure.units[unit].name} has changeovers, and helps to clean another unit"
