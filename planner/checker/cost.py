"""Work out a schedule's cost, and check the totals that it states."""

from math import isclose

from planner.checker.context import BrokenRuleError, Case, Violation
from planner.model.quantities import plain_number


def check_totals(case: Case) -> None:
    stated = case.schedule
    if stated.makespan is not None and stated.makespan != case.makespan:
        raise _misstated("makespan", case.time(stated.makespan), case.time(case.makespan))
    cost = cost_of(case)
    if stated.cost is not None and not isclose(stated.cost, cost, rel_tol=1e-9, abs_tol=1e-6):
        raise _misstated("cost", plain_number(stated.cost), plain_number(cost))


def cost_of(case: Case) -> float:
    prices, tasks = case.plant.objective, case.plant.tasks
    time_costs = prices.makespan * case.makespan
    for name, at, _ in case.schedule.completions:
        order = case.orders[name]
        late = 0 if order.due is None else max(0, at - order.due)
        time_costs += order.weight * (prices.tardiness * late + prices.completion * at)
    run_costs = sum([tasks[run.task].costs.get(run.unit, 0) for run in case.runs])
    return time_costs / case.plant.time_unit + run_costs


def _misstated(total: str, stated: object, true: object) -> BrokenRuleError:
    return BrokenRuleError(Violation(None, f"the {total} is stated as {stated}, but is {true}"))
