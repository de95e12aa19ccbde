"""Phrases that the explanations share."""

from collections.abc import Collection, Iterable
from typing import Final

from planner.analysis.supply import made_from, supply_of
from planner.automata.network import Network
from planner.model.quantities import Ticks, in_time_units

_MOST_LISTED: Final = 4


def listed(names: Iterable[str], joint: str = "and", *, keep_last: bool = False) -> str:
    shown = list(names)
    if len(shown) > _MOST_LISTED and keep_last:
        shown[_MOST_LISTED - 2 : -1] = ["..."]
    elif len(shown) > _MOST_LISTED:
        shown[_MOST_LISTED - 1 :] = [f"{len(shown) - _MOST_LISTED + 1} more"]
    return f"{', '.join(shown[:-1])} {joint} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def time_text(network: Network, time: Ticks) -> str:
    return str(in_time_units(time, network.structure.time_unit))


def orders_held_up(network: Network, stocks: Collection[int]) -> str:
    """The start of a sentence that names the orders which depend on these stocks."""
    supply = supply_of(network.structure)
    # A by-product holds up whatever is made along with it.
    makers = [supply.recipes[task] for stock in stocks for task in supply.makers[stock]]
    affected = {*stocks, *(stock for recipe in makers for stock, _ in recipe.gives)}
    affected |= made_from(supply, affected)
    return orders_named([order.id for order in network.orders if order.stock in affected])


def orders_named(orders: list[str]) -> str:
    if not orders:
        return "no schedule can end"
    if len(orders) == 1:
        return f"order {orders[0]} cannot be completed"
    return f"orders {listed(orders)} cannot all be completed"
