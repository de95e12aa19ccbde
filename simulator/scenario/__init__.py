"""Scenario files: what happens to a plant, by script and by seeded chance."""

from simulator.scenario.file import Scenario, load_scenario, plant_path_in, scenario_in

__all__ = ["Scenario", "load_scenario", "plant_path_in", "scenario_in"]
