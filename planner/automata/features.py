"""Which rules a network uses, so that a bound or a reduction can say which it holds for."""

from enum import Flag, auto
from functools import lru_cache

from planner.automata.network import NONE, Network, Structure
from planner.model.quantities import FOREVER


class Feature(Flag):
    """The rules beyond fixed batches, tanks, waits, timed changeovers, downtime and due dates."""

    SHIFTS = auto()
    PART_OF_POOL_AWAY = auto()
    PAUSES = auto()
    DEADLINES = auto()
    HORIZON = auto()
    SHELF_LIFE = auto()
    HOLDING_COSTS = auto()
    CLEANING_PRICES = auto()
    CLEANING_USES = auto()
    FORBIDDEN_CHANGEOVERS = auto()
    WASHES = auto()
    TRANSFERS = auto()
    SHARED_STORES = auto()
    RUNS_ON_POOLS = auto()
    SIZES_ON_GRID = auto()
    FREE_SIZES = auto()
    STOCK_VALUES = auto()
    TARGET_STOCKS = auto()
    ROOM_AT_END = auto()
    COMMANDED_RUNS = auto()
    PINNED_RUNS = auto()


def features_of(network: Network) -> Feature:
    calendars = [unit.calendar for unit in network.units]
    return features_of_plant(network.structure) | _those_in_use(
        {
            Feature.SHIFTS: any(calendar.shifts for calendar in calendars),
            Feature.PART_OF_POOL_AWAY: any(o.away for c in calendars for o in c.outages),
            Feature.DEADLINES: any(order.deadline < FOREVER for order in network.orders),
            Feature.HORIZON: network.horizon < FOREVER,
            Feature.COMMANDED_RUNS: bool(network.committed),
            Feature.PINNED_RUNS: bool(network.pins),
        }
    )


@lru_cache(maxsize=4)
def features_of_plant(structure: Structure) -> Feature:
    stocks, cleanings, units = structure.stocks, structure.cleanings, structure.units
    sizings = [mode.sizing for mode in structure.recipes if mode.sizing]
    return _those_in_use(
        {
            Feature.PAUSES: any(mode.pausable for mode in structure.recipes),
            Feature.SHELF_LIFE: any(stock.shelf_life is not None for stock in stocks),
            Feature.HOLDING_COSTS: any(stock.holding_rate for stock in stocks),
            Feature.CLEANING_PRICES: any(mode.price for mode in cleanings),
            Feature.CLEANING_USES: any(mode.uses for mode in cleanings),
            Feature.FORBIDDEN_CHANGEOVERS: any(mode.duration >= FOREVER for mode in cleanings),
            Feature.WASHES: any(unit.wash != NONE for unit in units),
            Feature.TRANSFERS: any(stock.transfer_time for stock in stocks),
            Feature.SHARED_STORES: bool(structure.stores),
            Feature.RUNS_ON_POOLS: any(unit.size > 1 and unit.modes for unit in units),
            Feature.SIZES_ON_GRID: any(sizing.on_grid for sizing in sizings),
            Feature.FREE_SIZES: any(not sizing.on_grid for sizing in sizings),
            Feature.STOCK_VALUES: any(stock.value for stock in stocks),
            Feature.TARGET_STOCKS: any(stock.target for stock in stocks),
            Feature.ROOM_AT_END: any(stock.room_at_end for stock in stocks),
        }
    )


def _those_in_use(features: dict[Feature, bool]) -> Feature:
    return Feature(sum(feature.value for feature, used in features.items() if used))
