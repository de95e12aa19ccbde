"""Work out a schedule's cost, and check the totals that it states."""

from collections.abc import Iterator
from math import isclose

from planner.checker.context import BrokenRuleError, Context, Violation
from planner.model.quantities import AMOUNT_PER_UNIT, Amount, Ticks, as_quantity, plain_number
from planner.runtime.interruption import paced


def check_totals(context: Context) -> None:
    stated = context.schedule
    if stated.makespan is not None and stated.makespan != context.makespan:
        raise _misstated("makespan", context.time(stated.makespan), context.time(context.makespan))
    if stated.cost is None:
        return
    cost = cost_of(context)
    if not isclose(stated.cost, cost, rel_tol=1e-9, abs_tol=context.tolerance.cost):
        raise _misstated("cost", plain_number(stated.cost), plain_number(cost))


def cost_of(context: Context) -> float:
    """It has the cleanings' cost once the units have been followed."""
    prices, tasks = context.plant.objective, context.plant.tasks
    time_costs = prices.makespan * context.makespan
    for name, at, _ in context.schedule.completions:
        order = context.orders[name]
        late = 0 if order.due is None else max(0, at - order.due)
        if order.deadline is not None:  # Only a live plan can pass one.
            late = max(late, at - order.deadline)
        time_costs += order.weight * (prices.tardiness * late + prices.completion * at)
    costs = context.cleaning_cost + _stock_cost(context)
    for run in context.runs:
        costs += tasks[run.task].costs.get(run.unit, 0)
        if run.size:
            costs += tasks[run.task].costs_per_size.get(run.unit, 0) * as_quantity(run.size)
    return time_costs / context.plant.time_unit + costs


def _stock_cost(context: Context) -> float:
    """Holding costs, less what the final stock is worth."""
    valued = {n: m for n, m in context.plant.materials.items() if m.holding_cost or m.price}
    if not valued:
        return 0
    end = context.makespan if context.horizon is None else context.horizon
    final, held = dict.fromkeys(valued, 0), dict.fromkeys(valued, 0)
    for at, name, change in _stock_changes(context):
        if name in valued:
            final[name] += change
            held[name] += change * max(0, end - at)
    costs = (
        material.holding_cost * held[name] / context.plant.time_unit - material.price * final[name]
        for name, material in valued.items()
    )
    return sum(costs) / AMOUNT_PER_UNIT


def final_levels(context: Context) -> dict[str, Amount]:
    """Of the materials that have a price or a target."""
    materials = context.plant.materials
    final = {name: 0 for name, m in materials.items() if m.price or m.target_stock}
    for _, name, change in _stock_changes(context) if final else ():
        if name in final:
            final[name] += change
    return final


def _stock_changes(context: Context) -> Iterator[tuple[Ticks, str, Amount]]:
    """All that adds up to the final stock, with what is there at first."""
    state, tasks, now = context.state, context.plant.tasks, context.state.now
    end = max(context.makespan, context.horizon or 0)
    yield from ((now, name, lot.quantity) for name, lots in state.lots.items() for lot in lots)
    yield from ((now, batch.material, batch.quantity) for batch in state.held.values())
    yield from ((max(now, r.at), r.material, r.quantity) for r in state.receipts if r.at <= end)
    for run in paced((*state.running, *context.runs)):
        for name, amount in tasks[run.task].outputs(run.size).items():
            yield max(now, run.end), name, amount
    for run in paced(context.runs):
        for name, amount in tasks[run.task].inputs(run.size).items():
            yield run.start, name, -amount
    for done in context.schedule.completions:
        yield done.at, context.orders[done.order].product, -context.orders[done.order].quantity


def _misstated(total: str, stated: object, true: object) -> BrokenRuleError:
    return BrokenRuleError(Violation(None, f"the {total} is stated as {stated}, but is {true}"))
