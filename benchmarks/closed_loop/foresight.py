"""What a scenario will bring, read off in advance."""

from collections import defaultdict
from typing import NamedTuple

from planner.model.calendar import Span
from planner.model.plant import Order, Plant
from planner.model.quantities import Ticks
from simulator.scenario import Scenario
from simulator.scenario.actions import PlaceOrder
from simulator.scenario.unit_actions import BreakDown


class Foresight(NamedTuple):
    arrivals: list[tuple[Ticks, Order]]
    """Those of the plant file first, at time 0."""
    outages: dict[str, list[Span]]


def foresee(plant: Plant, scenario: Scenario) -> Foresight:
    arrivals = [(0, order) for order in plant.orders]
    outages: dict[str, list[Span]] = defaultdict(list)
    for at, action in scenario.timed_actions(plant):
        match action:
            case PlaceOrder(id=name, product=product, due=int(due), deadline=None):
                order = Order(name, product, action.quantity, at + due, action.weight)
                if action.not_before is not None:
                    order = order._replace(not_before=at + action.not_before)
                arrivals.append((at, order))
            case BreakDown(unit=unit, repair=int(repair)):
                if not outages[unit] or outages[unit][-1].end <= at:
                    outages[unit].append(Span(at, at + repair))
            case _:
                raise ValueError(f"hindsight does not cover {action!r}")
    return Foresight(arrivals, outages)
