"""The baselines and the hindsight plan need each product to come from one chain of tasks."""

from planner.model.plant import Plant
from planner.model.quantities import AMOUNT_PER_UNIT


def route(plant: Plant, product: str) -> list[str]:
    """The tasks from an unlimited feed to the product, each with one input and one output."""
    tasks: list[str] = []
    material = product
    while not plant.materials[material].unlimited:
        [name] = [name for name, task in plant.tasks.items() if material in task.produces]
        task = plant.tasks[name]
        if [*task.consumes.values(), *task.produces.values()] != [AMOUNT_PER_UNIT] * 2:
            raise ValueError(f"{name} does not turn one of one material into one of another")
        [material] = task.consumes
        tasks.insert(0, name)
    return tasks
