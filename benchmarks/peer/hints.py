"""Hand CP-SAT a schedule to start from.

Its models name every batch, and a schedule does not. So the batches are traced through the
schedule, and dealt out in the order in which the models list their runs.
"""

from collections import defaultdict, deque

from ortools.sat.python import cp_model

from benchmarks.peer.models import is_three_stage

_COMPLETION_SECONDS = 60


def add_hint(model, schedule):
    """Hint units and starts. Returns whether that could be completed to a whole solution."""
    by_task = _trace_batches(model.plant, schedule["operations"])
    in_model_order = _three_stage_runs if is_three_stage(model.plant) else _chain_runs
    runs = zip(model.runs, in_model_order(model.plant, by_task), strict=True)
    hints = {}  # By index, since the runs of one batch may share their choice of unit.
    for (_, picks, start, *_), operation in runs:
        hints[start.index] = (start, operation["start"])
        hints |= {pick.index: (pick, unit == operation["unit"]) for unit, pick in picks.items()}
    for variable, value in hints.values():
        model.cp.add_hint(variable, value)
    return _complete_hint(model.cp)


def _complete_hint(cp):
    """CP-SAT takes up a hint at once only if it sets every variable."""
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.max_time_in_seconds = _COMPLETION_SECONDS
    if solver.solve(cp) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return False
    cp.clear_hints()
    for index, value in enumerate(solver.response_proto.solution):
        cp.add_hint(cp.get_int_var_from_proto_index(index), value)
    return True


def _trace_batches(plant, operations):
    """The operations by task, each with the `suppliers` of its inputs, oldest lot first."""
    by_task, waiting = defaultdict(list), defaultdict(deque)
    operations = [dict(operation) for operation in operations]

    def place(material, unit):
        return (material, unit if "storage" in plant["materials"][material] else None)

    for operation in sorted(operations, key=lambda operation: operation["end"]):
        for material in plant["tasks"][operation["task"]]["produces"]:
            waiting[place(material, operation["unit"])].append(operation)
    for operation in operations:
        by_task[operation["task"]].append(operation)
        queues = [
            waiting[place(material, operation["from"].get(material, operation["unit"]))]
            for material in plant["tasks"][operation["task"]]["consumes"]
        ]
        operation["suppliers"] = [queue.popleft() for queue in queues if queue]
    return by_task


def _three_stage_runs(plant, by_task):
    for order in plant["orders"]:
        product = order["product"]
        for batch, drain in enumerate(by_task[f"drain_{product}"][: order["quantity"]]):
            [react] = drain["suppliers"]
            charge, fill_c = react["suppliers"]
            if batch % 2 == 0:
                yield by_task[f"ship_{product}"][batch // 2]
            yield from (charge, react, drain, *charge["suppliers"], fill_c)


def _chain_runs(plant, by_task):
    maker = {next(iter(task["produces"])): name for name, task in plant["tasks"].items()}
    for order in plant["orders"]:
        chains = [[last] for last in by_task[maker[order["product"]]][: order["quantity"]]]
        for chain in chains:
            while chain[0]["suppliers"]:
                chain.insert(0, chain[0]["suppliers"][0])
        for chain in sorted(chains, key=lambda chain: chain[0]["start"]):
            yield from chain
