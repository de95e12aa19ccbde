"""Check that a schedule lists real tasks and orders, in order, and all that is already fixed."""

from collections import Counter

from planner.checker.context import BrokenRuleError, Context, Violation
from planner.model.plant import Task
from planner.model.quantities import as_quantity
from planner.model.schedule import Operation
from planner.runtime.interruption import paced


def check_structure(context: Context) -> None:
    _check_ids(context)
    _check_work_under_way(context)
    _check_runs(context)
    _check_commitments(context)
    _check_pins(context)
    _check_completions(context)
    _check_horizon(context)


def _check_ids(context: Context) -> None:
    ids = [run.id for run in context.schedule.operations]
    ids += [changeover.id for changeover in context.schedule.changeovers]
    if len(set(ids)) < len(ids):
        repeated = Counter(ids).most_common(1)[0][0]
        raise _mismatch(repeated, "is listed more than once")


def _check_work_under_way(context: Context) -> None:
    state, schedule = context.state, context.schedule
    under_way = len(schedule.operations) - len(context.runs)
    listed = {run.id: run for run in schedule.operations[:under_way]}
    for run in state.running:
        if (same := listed.get(run.id)) is None:
            raise _mismatch(run.id, "is under way, but is not listed before the new runs")
        fact = (run.task, run.unit, run.size, max(run.end, state.now))
        if (same.task, same.unit, same.size, same.end) != fact:
            truth = f"{run.task} on {run.unit} {context.until(run.end)}"
            raise _mismatch(run.id, f"is under way as {truth}, but is listed otherwise")
    for cleaning in state.cleaning:
        if not any(changeover.id == cleaning.id for changeover in schedule.changeovers):
            raise _mismatch(cleaning.id, "is under way, but is not among the changeovers")


def _check_runs(context: Context) -> None:
    tasks, now = context.plant.tasks, context.state.now
    latest = now
    for run in paced(context.runs):
        start = run.start
        if (task := tasks.get(run.task)) is None:
            raise context.broken_by(run, 1, "names a task that the plant does not have")
        if run.unit not in task.durations:
            raise context.broken_by(run, 1, f"can run only on {', '.join(task.durations)}")
        if task.sizes or run.size is not None:
            _check_size(context, run, task)
        if run.end < start:
            raise context.broken_by(run, 1, "ends before it starts")
        if start < now:
            raise context.broken_by(run, 1, f"starts before the plan does, at {context.time(now)}")
        if start < latest:
            raise context.broken_by(
                run, 4, f"is listed after one that starts at {context.time(latest)}"
            )
        latest = start


def _check_size(context: Context, run: Operation, task: Task) -> None:
    if not task.sizes:
        raise context.broken_by(run, 1, "has a size, but the task has no sizes")
    if run.size is None:
        raise context.broken_by(run, 1, "has no size")
    (least, most), slack = task.sizes[run.unit], context.tolerance.amount
    if run.size <= 0:
        allowed = "a size is above 0"
    elif not least - slack <= run.size <= most + slack:
        allowed = f"the sizes there are {as_quantity(least)} to {as_quantity(most)}"
    elif task.size_step and (run.size + slack) % task.size_step > 2 * slack:
        allowed = f"sizes are multiples of {as_quantity(task.size_step)}"
    else:
        return
    raise context.broken_by(run, 1, f"has the size {as_quantity(run.size)}, but {allowed}")


def _check_commitments(context: Context) -> None:
    planned = {run.id: run for run in paced(context.runs)} if context.state.committed else {}
    for commanded in context.state.committed:
        if commanded.id in context.schedule.dropped:
            continue
        if (run := planned.get(commanded.id)) is None:
            raise _mismatch(commanded.id, "was commanded, but is neither planned nor dropped")
        if (run.task, run.unit) != (commanded.task, commanded.unit):
            deed = f"was commanded as {commanded.task} on {commanded.unit}"
            raise context.broken_by(run, None, deed)
        if run.size != commanded.size:
            deed = f"was commanded with the size {as_quantity(commanded.size or 0)}"
            raise context.broken_by(run, None, deed)
        for material, source in commanded.sources.items():
            if run.sources.get(material, run.unit) != source:
                raise context.broken_by(
                    run, None, f"was commanded to take {material} from {source}"
                )
        if run.start < commanded.start:
            deed = f"was commanded to start no sooner than {context.time(commanded.start)}"
            raise context.broken_by(run, None, deed)


def _check_pins(context: Context) -> None:
    planned = {run.id: run for run in paced(context.runs)} if context.state.pins else {}
    lifted = {pin.operation for pin in context.schedule.lifted}
    for pin in context.state.pins:
        if pin.operation in lifted:
            continue
        if (run := planned.get(pin.operation)) is None:
            raise _mismatch(pin.operation, "is pinned, but is neither planned nor lifted")
        if run.task != pin.task or pin.unit not in (None, run.unit):
            raise context.broken_by(
                run, None, f"is pinned as {pin.task} on {pin.unit or 'any unit'}"
            )
        if pin.start is not None and not (
            pin.start <= run.start <= max(pin.start + pin.slip, context.state.now)
        ):
            raise context.broken_by(run, None, f"is pinned to start at {context.time(pin.start)}")


def _check_completions(context: Context) -> None:
    seen = set()
    for order, at, _ in context.schedule.completions:
        if order not in context.orders:
            raise BrokenRuleError(Violation(8, f"order {order} is not among the open orders"))
        if order in seen:
            raise BrokenRuleError(Violation(8, f"order {order} completes more than once"))
        seen.add(order)
        not_before, deadline = context.orders[order].not_before, context.orders[order].deadline
        if at < context.state.now:
            limit = "before the plan starts"
        elif not_before is not None and at < not_before:
            limit = f"sooner than its not_before of {context.time(not_before)}"
        elif deadline is not None and at > deadline and not context.state.live:
            limit = f"later than its deadline of {context.time(deadline)}"
        else:
            continue
        deed = f"completes at {context.time(at)}, {limit}"
        raise BrokenRuleError(Violation(8, f"order {order} {deed}"))


def _check_horizon(context: Context) -> None:
    end, horizon = context.makespan, context.horizon
    if horizon is not None and end > horizon and not context.state.live:
        deed = f"ends at {context.time(end)}, after the horizon of {context.time(horizon)}"
        raise BrokenRuleError(Violation(9, f"the schedule {deed}"))


def _mismatch(operation: str, deed: str) -> BrokenRuleError:
    return BrokenRuleError(Violation(None, f"operation {operation} {deed}", operation))
