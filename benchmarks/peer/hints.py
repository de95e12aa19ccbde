"""Hand CP-SAT a schedule to start from.

Its models name every batch, and a schedule does not. So the batches are traced through the
schedule, and dealt out to the model's runs.
"""

from collections import defaultdict, deque

from ortools.sat.python import cp_model

from benchmarks.peer.three_stage import is_three_stage
from planner.model.plant import Storage
from planner.model.quantities import AMOUNT_PER_UNIT

_COMPLETION_SECONDS = 60


def add_hint(m, schedule):
    """CP-SAT takes up a hint at once only if it sets every variable. Returns whether it does."""
    by_task = _trace_batches(m.plant, schedule["operations"])
    match = _three_stage_runs if is_three_stage(m.plant) else _named_runs
    fixed = m.cp.clone()
    for run, operation in match(m, by_task, schedule).items():
        fixed.add(run.start == round(operation["start"] / m.step_length))
        if run.picks:
            fixed.add_bool_or([run.picks[operation["unit"]]])
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = _COMPLETION_SECONDS
    if solver.solve(fixed) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return False
    hint_solution(m.cp, solver)
    return True


def hint_solution(cp, solver):
    values = list(solver.response_proto.solution)
    cp.proto.solution_hint.vars.extend(range(len(values)))
    cp.proto.solution_hint.values.extend(values)


def _trace_batches(plant, operations):
    """The operations by task, each with the `suppliers` of its inputs, oldest lot first."""
    by_task, waiting = defaultdict(list), defaultdict(deque)
    operations = [dict(operation) for operation in operations]

    def lots(material, unit):
        return waiting[material, plant.materials[material].storage is Storage.TANK or unit]

    for operation in sorted(operations, key=lambda operation: operation["end"]):
        for material in plant.tasks[operation["task"]].produces:
            lots(material, operation["unit"]).append(operation)
    for operation in operations:
        by_task[operation["task"]].append(operation)
        operation["suppliers"] = {
            material: queue.popleft()
            for material in plant.tasks[operation["task"]].consumes
            if (queue := lots(material, operation["from"].get(material, operation["unit"])))
        }
    return by_task


def _three_stage_runs(m, by_task, schedule):
    operations = []
    for order in m.plant.orders:
        drains = by_task[f"drain_{order.product}"][: order.quantity // AMOUNT_PER_UNIT]
        for batch, drain in enumerate(drains):
            [react] = drain["suppliers"].values()
            charge, fill_c = react["suppliers"].values()
            if batch % 2 == 0:
                operations.append(by_task[f"ship_{order.product}"][batch // 2])
            operations += [charge, react, drain, *charge["suppliers"].values(), fill_c]
    return dict(zip(m.runs, operations, strict=True))


def _named_runs(m, by_task, schedule):
    matched = {}
    made = {task: deque(sorted(runs, key=lambda run: run["end"])) for task, runs in by_task.items()}

    def match(run, operation):
        if run not in matched:
            matched[run] = operation
            for material, maker in run.inputs.items():
                match(maker, operation["suppliers"][material])

    for order in sorted(schedule["orders"], key=lambda order: order["completed"]):
        runs = m.last_runs[order["id"]]
        operations = sorted((made[run.task].popleft() for run in runs), key=_first_start)
        for run, operation in zip(runs, operations, strict=True):
            match(run, operation)
    return matched


def _first_start(operation):
    suppliers = list(operation["suppliers"].values())
    return _first_start(suppliers[0]) if suppliers else operation["start"]
