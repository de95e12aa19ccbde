"""Read a solution of the MILP as a schedule."""

from collections import defaultdict
from itertools import pairwise

from planner.model.plant import Room
from planner.model.quantities import AMOUNT_PER_UNIT

_NOISE = 1e-6


def schedule_of(network, value):
    plant, operations = network.plant, []
    for (name, unit, slot), (on, size) in network.runs.items():
        if value(on) > 0.5 and value(size) > _NOISE:
            task, start = plant.tasks[name], slot * network.step
            times = {"start": start, "end": start + task.durations[unit]}
            operations.append(
                {"task": name, "unit": unit}
                | {key: ticks / plant.time_unit for key, ticks in times.items()}
                | ({"size": round(value(size), 6)} if task.sizes else {})
            )
    operations = _in_start_order(plant, operations)
    orders = [
        {"id": order, "completed": round(value(slot)) * network.step_length}
        for order, slot in network.done.items()
    ]
    return {
        "cost": round(_cost(network, operations, orders, value), 6),
        "operations": operations,
        "changeovers": _changeovers(plant, operations),
        "orders": orders,
    }


def _cost(network, operations, orders, value):
    """The objective, less what it pays for empty runs and for a makespan above the real one."""
    plant = network.plant
    last = max([0, *(run["end"] for run in operations), *(done["completed"] for done in orders)])
    slack = value(network.makespan) * network.step_length - last
    empty_runs = sum(
        plant.tasks[name].costs.get(unit, 0)
        for (name, unit, _), (on, size) in network.runs.items()
        if value(on) > 0.5 and value(size) <= _NOISE
    )
    objective = value(network.model.objective.as_linear_expression())
    return objective - plant.objective.makespan * slack - empty_runs


def _in_start_order(plant, operations):
    """Within an instant, the runs whose outputs fit go first: they may make room for the others."""
    tight = {
        name: material
        for name, material in plant.materials.items()
        if material.room is Room.AT_START and material.capacity is not None
    }
    level, waiting, ordered = {m: tight[m].initial for m in tight}, list(operations), []

    def levels_after(run):
        task = plant.tasks[run["task"]]
        size = round(run["size"] * AMOUNT_PER_UNIT) if task.sizes else None
        gives, takes = task.outputs(size), task.inputs(size)
        return {m: amount + gives.get(m, 0) - takes.get(m, 0) for m, amount in level.items()}

    def place(run):
        after = levels_after(run)
        return run["start"], any(after[m] > max(level[m], tight[m].capacity) for m in tight)

    while waiting:
        ordered.append(min(waiting, key=place))
        waiting.remove(ordered[-1])
        level = levels_after(ordered[-1])
    return ordered


def _changeovers(plant, operations):
    """Each just before the run that needs it."""
    on_unit, found = defaultdict(list), []
    for run in operations:
        if family := plant.tasks[run["task"]].family:
            on_unit[run["unit"]].append((family, run["start"]))
    for unit, runs in on_unit.items():
        for (before, _), (after, start) in pairwise(runs):
            if time := plant.units[unit].changeover(before, after).time / plant.time_unit:
                found.append({"unit": unit, "family": after, "start": start - time, "end": start})
    return found
