"""Run a simple rule on the simulated plant, with no daemon and no delay."""

from collections.abc import Callable, Iterable

from daemon.protocol.clock import PlantClock
from planner.model.plant import Order, Plant
from planner.model.quantities import FOREVER
from simulator.control.controller import Controller
from simulator.replay.closed_loop import ORIGIN
from simulator.reporting.report import Outcome, Report, report
from simulator.scenario import Scenario
from simulator.simulation import Simulation


def run_baseline(
    plant: Plant, scenario: Scenario, rule: Callable[[Simulation], Controller]
) -> Report:
    simulation = Simulation(plant, scenario, PlantClock(ORIGIN))
    simulation.controllers.append(rule(simulation))
    while (moment := simulation.next_moment) is not None:
        simulation.advance(moment)
    return report(
        simulation, Outcome.STALLED if simulation.warehouse.open else Outcome.COMPLETE, {}
    )


def by_due_date(orders: Iterable[Order]) -> list[Order]:
    return sorted(orders, key=lambda order: FOREVER if order.due is None else order.due)


def ship_in_turn(simulation: Simulation, orders: Iterable[Order]) -> None:
    """Ship what is in stock. An order never takes stock from one that is listed before it."""
    short = set()
    for order in orders:
        if (
            order.product in short
            or simulation.executor.equipment.level(order.product) < order.quantity
        ):
            short.add(order.product)
        else:
            simulation.warehouse.ship(order, simulation.executor.now)
