"""Name the runs that the orders need, for plants in which a lot is never split or merged."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from benchmarks.peer.formulation import NotCoveredError
from planner.model.plant import Storage


@dataclass(eq=False)
class Step:
    task: str
    inputs: dict[str, "Step"] = field(default_factory=dict)
    release: int = 0
    """When its raw materials have come."""

    def chain(self):
        """From the first step to this one, along the first input of each."""
        return [*next(iter(self.inputs.values())).chain(), self] if self.inputs else [self]


def name_steps(plant):
    """All steps by due date, each after its suppliers; and by order, each batch's last step."""
    _check_covered(plant)
    makers = {material: name for name, task in plant.tasks.items() for material in task.produces}
    taken, by_task, steps = Counter(), defaultdict(list), []

    def lot_of(material, quantity):
        """The n-th lot of a material comes from the n-th run of the task that makes it."""
        name, number = makers[material], taken[material]
        if plant.tasks[name].produces[material] != quantity:
            raise NotCoveredError(f"lots of {material} are split or merged")
        taken[material] += 1
        if number == len(by_task[name]):
            step = Step(name)
            for needed, amount in plant.tasks[name].consumes.items():
                if needed in makers:
                    step.inputs[needed] = lot_of(needed, amount)
                else:
                    arrivals = [r.at for r in plant.receipts if r.material == needed]
                    step.release = max([step.release, *arrivals])
            by_task[name].append(step)
            steps.append(step)
        return by_task[name][number]

    last_steps = {}
    for order in sorted(plant.orders, key=lambda order: order.due or order.deadline or 0):
        size = plant.tasks[makers[order.product]].produces[order.product]
        if order.quantity % size:
            raise NotCoveredError(f"order {order.id} is no whole number of batches")
        last_steps[order] = [lot_of(order.product, size) for _ in range(order.quantity // size)]
    return steps, last_steps


def _check_covered(plant):
    tasks, materials = plant.tasks.values(), plant.materials
    made = Counter(material for task in tasks for material in task.produces)
    products = {order.product for order in plant.orders}
    received = Counter(receipt.material for receipt in plant.receipts)
    prices = plant.objective
    beyond = {
        "no orders, or one for a raw material": not products or products - made.keys(),
        "several routes or a recycle": max(made.values(), default=0) > 1
        or any(materials[name].initial or name in received for name in made),
        "several receipts of a material": max(received.values(), default=0) > 1,
        "batch sizes or run costs": any(task.sizes or task.costs for task in tasks),
        "a horizon or a price on completion": prices.horizon or prices.completion,
        "tank sizes, prices or target stocks": any(
            m.capacity is not None or m.price or m.target_stock for m in materials.values()
        ),
        "same_unit storage": any(m.storage is Storage.SAME_UNIT for m in materials.values()),
        "a unit's first family": any(unit.family for unit in plant.units.values()),
    }
    for what, present in beyond.items():
        if present:
            raise NotCoveredError(f"the plant has {what}")
