"""Sets of features, from which each bound and each reason lists those that it holds for.

A feature that is in none of them switches every bound and reason off.
"""

from typing import Final

from planner.automata.features import Feature

RESTRICTIONS: Final = (
    Feature.SHIFTS
    | Feature.PART_OF_POOL_AWAY
    | Feature.DEADLINES
    | Feature.HORIZON
    | Feature.SHELF_LIFE
    | Feature.CLEANING_PRICES
    | Feature.CLEANING_USES
    | Feature.FORBIDDEN_CHANGEOVERS
    | Feature.WASHES
    | Feature.SHARED_STORES
    | Feature.TARGET_STOCKS
    | Feature.COMMANDED_RUNS
)
"""Each only forbids schedules or adds to their cost, so what ignores it stays true."""

LONGER_RUNS: Final = Feature.PAUSES | Feature.TRANSFERS
SIZES: Final = Feature.SIZES_ON_GRID | Feature.FREE_SIZES
STOCK_PRICES: Final = Feature.HOLDING_COSTS | Feature.STOCK_VALUES

WAYS_TO_RUN: Final = (
    RESTRICTIONS | LONGER_RUNS | SIZES | Feature.RUNS_ON_POOLS | Feature.ROOM_AT_END
)
"""For what reasons from each mode's least time, least inputs and most outputs."""
