"""Deadlines and horizons that come sooner than the work can be done."""

from dataclasses import replace
from typing import Final

from planner.analysis.bounds.relaxation import Relaxation
from planner.analysis.diagnosis.wording import listed, orders_named, time_text
from planner.analysis.scope import STOCK_PRICES, WAYS_TO_RUN
from planner.automata.features import features_of
from planner.automata.network import Network
from planner.model.quantities import FOREVER, Ticks

HOLDS_FOR: Final = WAYS_TO_RUN | STOCK_PRICES
_MOST_DATES_TRIED: Final = 16


def missed_date(network: Network) -> str | None:
    if network.live or features_of(network) not in HOLDS_FOR:
        return None
    return _missed_deadline(network) or _missed_horizon(network)


def _missed_deadline(network: Network) -> str | None:
    orders = sorted([o for o in network.orders if o.deadline < FOREVER], key=lambda o: o.deadline)
    if not orders:
        return None
    relaxation = Relaxation(network)
    for order in orders:
        at = max([order.not_before, *[relaxation.soonest(*flow) for flow in order.takes]])
        if at > order.deadline:
            return (
                f"{orders_named([order.id])}: its deadline is {time_text(network, order.deadline)}"
                f", and it cannot be ready before {time_text(network, at)}"
            )
    dates = sorted({order.deadline for order in orders})
    for date in dates[:: -(len(dates) // _MOST_DATES_TRIED + 1)][::-1]:
        due = tuple([order for order in orders if order.deadline <= date])
        relaxation = Relaxation(replace(network, orders=due))
        if relaxation.ends_with_an_order and (cause := _overrun(relaxation, date)):
            deadline = "its deadline" if len(due) == 1 else "the last of their deadlines"
            named = orders_named([order.id for order in due])
            return f"{named}: {deadline} is {time_text(network, date)}, and {cause}"
    return None


def _missed_horizon(network: Network) -> str | None:
    if network.horizon < FOREVER and (cause := _overrun(Relaxation(network), network.horizon)):
        return f"no schedule ends by the horizon of {time_text(network, network.horizon)}: {cause}"
    return None


def _overrun(relaxation: Relaxation, date: Ticks) -> str | None:
    network = relaxation.network
    if date < (end := max(relaxation.completions, default=0)):
        order = network.orders[relaxation.completions.index(end)]
        if order.not_before == end:
            return f"order {order.id} may not complete before {time_text(network, end)}"
    if (group := relaxation.bottleneck()) and date < max(relaxation.group_ends) < FOREVER:
        units = listed([network.structure.units[unit].name for unit in group.units])
        end = relaxation.on_grain(max(relaxation.group_ends))
        return f"with the work on {units} the soonest end is {time_text(network, end)}"
    return f"the soonest end is {time_text(network, end)}" if date < end else None
