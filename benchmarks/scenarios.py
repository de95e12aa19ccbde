"""The example scenarios, for the closed-loop benchmarks."""

from batchreach.resources import config_folder
from planner.plant import Plant
from planner.reading import load_plant
from simulator.scenario import Scenario, load_scenario, plant_path_in


def example(name: str, seed: int | None = None) -> tuple[Plant, Scenario]:
    path = config_folder() / "scenarios" / f"{name}.yaml"
    plant_path = plant_path_in(path)
    if plant_path is None:
        raise ValueError(f"{path} names no plant")
    plant = load_plant(plant_path)
    return plant, load_scenario(path, plant).with_seed(seed)
