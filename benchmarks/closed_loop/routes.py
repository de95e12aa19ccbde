"""The baselines and the hindsight plan need each product to come from one chain of tasks."""

from planner.model.plant import Plant


def route(plant: Plant, product: str) -> list[str]:
    """The tasks from an unlimited feed to the product, each with one input and one output."""
    tasks: list[str] = []
    material = product
    while not plant.materials[material].unlimited:
        [name] = [name for name, task in plant.tasks.items() if material in task.produces]
        task = plant.tasks[name]
        if [*task.consumes.values(), *task.produces.values()] != [task.produces[material]] * 2:
            raise ValueError(f"{name} does not turn one material into as much of another")
        [material] = task.consumes
        tasks.insert(0, name)
    return tasks
