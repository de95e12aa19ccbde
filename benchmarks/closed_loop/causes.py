"""Take one cause of the gap to hindsight out of a plant and its scenario."""

from dataclasses import replace
from statistics import fmean

from benchmarks.closed_loop.foresight import foresee
from benchmarks.closed_loop.routes import route
from planner.model.plant import Material, Plant, Receipt
from simulator.scenario import Scenario

Case = tuple[Plant, Scenario]


def without_breakdowns(plant: Plant, scenario: Scenario) -> Case:
    return plant, scenario.model_copy(update={"breakdowns": ()})


def with_exact_durations(plant: Plant, scenario: Scenario) -> Case:
    """Every run takes the mean of its range, and the file says so. The load stays as it was."""
    factor = fmean(scenario.duration_factor)
    tasks = {
        name: replace(task, durations={u: round(t * factor) for u, t in task.durations.items()})
        for name, task in plant.tasks.items()
    }
    materials = {
        name: replace(material, transfer_time=round(material.transfer_time * factor))
        for name, material in plant.materials.items()
    }
    exact = scenario.model_copy(update={"duration_factor": (1, 1)})
    return replace(plant, tasks=tasks, materials=materials), exact


def with_orders_known(plant: Plant, scenario: Scenario) -> Case:
    """All orders are in the file. As with hindsight, no batch starts before its order arrives.

    For that, a route's first task also takes a release, of which each arrival is a receipt.
    """
    materials, tasks, receipts = dict(plant.materials), dict(plant.tasks), list(plant.receipts)
    arrivals = foresee(plant, scenario).arrivals
    for at, order in arrivals:
        first = route(plant, order.product)[0]
        task, release = plant.tasks[first], f"release of {first}"
        [batch] = task.produces.values()
        materials[release] = Material()
        tasks[first] = replace(task, consumes={**task.consumes, release: batch})
        receipts.append(Receipt(release, order.quantity, at))
    orders = tuple(order for _, order in arrivals)
    known = replace(plant, materials=materials, tasks=tasks, orders=orders, receipts=(*receipts,))
    return known, scenario.model_copy(update={"arrivals": ()})
