"""Scenarios for the closed-loop benchmarks."""

from random import Random
from statistics import mean

from batchreach.resources import config_folder
from planner.io import Document, load_plant, time_frame
from planner.model.plant import Plant, Storage
from simulator.scenario import Scenario, load_scenario, plant_path_in


def example(name: str, seed: int | None = None) -> tuple[Plant, Scenario]:
    path = config_folder() / "scenarios" / f"{name}.yaml"
    plant_path = plant_path_in(path)
    if plant_path is None:
        raise ValueError(f"{path} names no plant")
    plant = load_plant(plant_path)
    return plant, load_scenario(path, plant).with_seed(seed)


def rough_day(plant: Plant, seed: int) -> Scenario:
    """More orders, deliveries and every kind of disturbance, scaled to any plant."""
    chance = Random(seed)
    times = [time for task in plant.tasks.values() for time in task.durations.values()]
    run = max(1.0, round(mean(times) / plant.time_unit, 3))
    made = {material for task in plant.tasks.values() for material in task.produces}
    tanks = {
        name: material.capacity
        for name, material in plant.materials.items()
        if material.storage is Storage.TANK and not material.unlimited
    }
    raw = [name for name, capacity in tanks.items() if name not in made and capacity is None]
    actions: list[dict[str, object]] = [
        *({"deliver": {"material": name, "quantity": 3}} for name in raw),
        *({"scrap": {"unit": unit}} for unit in chance.choices(list(plant.units), k=2)),
        *({"count": {"material": name, "quantity": 0}} for name in tanks if chance.random() < 0.15),
        *(
            {"change": {"id": order.id, "quantity": chance.randint(1, 2), "due": 4 * run}}
            for order in plant.orders[:1]
        ),
    ]
    script = [{"at": chance.randint(1, 12) * run, **action} for action in actions]
    taken = {material for task in plant.tasks.values() for material in task.consumes}
    arrivals = {
        "every": 4 * run,
        "products": sorted(
            {order.product for order in plant.orders} or made - taken or made & tanks.keys()
        ),
        "due": [3 * run, 10 * run],
        "cancelled": 0.2,
    }
    scenario = {
        "seed": seed,
        "until": 12 * run,
        "script": script,
        "arrivals": [arrivals],
        "breakdowns": [{"every": 6 * run, "repair": [run / 2, 3 * run], "announced": 0.5}],
        "hand_starts": [{"every": 8 * run}],
        "duration_factor": [0.85, 1.3],
        "delays_reported": 0.3,
        "failures": 0.05,
        "short_yields": 0.05,
    }
    return Document(scenario).validate(Scenario, time_frame(plant))
