"""Check that a schedule lists real tasks and orders, in order, and all that is already fixed."""

from collections import Counter

from planner.checker.context import BrokenRuleError, Case, Violation
from planner.runtime.interruption import paced


def check_listing(case: Case) -> None:
    _check_ids(case)
    _check_work_under_way(case)
    _check_runs(case)
    _check_commitments(case)
    _check_completions(case)


def _check_ids(case: Case) -> None:
    ids = [run.id for run in case.schedule.operations]
    ids += [changeover.id for changeover in case.schedule.changeovers]
    if len(set(ids)) < len(ids):
        repeated = Counter(ids).most_common(1)[0][0]
        raise _mismatch(repeated, "is listed more than once")


def _check_work_under_way(case: Case) -> None:
    state, schedule = case.state, case.schedule
    under_way = len(schedule.operations) - len(case.runs)
    listed = {run.id: run for run in schedule.operations[:under_way]}
    for run in state.running:
        if (same := listed.get(run.id)) is None:
            raise _mismatch(run.id, "is under way, but is not listed before the new runs")
        if (same.task, same.unit, same.end) != (run.task, run.unit, max(run.end, state.now)):
            truth = f"{run.task} on {run.unit} {case.until(run.end)}"
            raise _mismatch(run.id, f"is under way as {truth}, but is listed otherwise")
    for cleaning in state.cleaning:
        if not any(changeover.id == cleaning.id for changeover in schedule.changeovers):
            raise _mismatch(cleaning.id, "is under way, but is not among the changeovers")


def _check_runs(case: Case) -> None:
    tasks, now = case.plant.tasks, case.state.now
    latest = now
    for run in paced(case.runs):
        _, name, unit, start, end, _, *_ = run
        if (task := tasks.get(name)) is None:
            raise case.broken_by(run, 1, "names a task that the plant does not have")
        if (duration := task.durations.get(unit)) is None:
            raise case.broken_by(run, 1, f"can run only on {', '.join(task.durations)}")
        if end - start != duration:
            deed = f"lasts {case.time(end - start)}, but the task takes {case.time(duration)} there"
            raise case.broken_by(run, 1, deed)
        if start < now:
            raise case.broken_by(run, 1, f"starts before the plan does, at {case.time(now)}")
        if start < latest:
            raise case.broken_by(run, 4, f"is listed after one that starts at {case.time(latest)}")
        latest = start


def _check_commitments(case: Case) -> None:
    planned = {run.id: run for run in paced(case.runs)} if case.state.committed else {}
    for commanded in case.state.committed:
        if commanded.id in case.schedule.dropped:
            continue
        if (run := planned.get(commanded.id)) is None:
            raise _mismatch(commanded.id, "was commanded, but is neither planned nor dropped")
        if (run.task, run.unit) != (commanded.task, commanded.unit):
            deed = f"was commanded as {commanded.task} on {commanded.unit}"
            raise case.broken_by(run, None, deed)
        for material, source in commanded.sources.items():
            if run.sources.get(material, run.unit) != source:
                raise case.broken_by(run, None, f"was commanded to take {material} from {source}")
        if run.start < commanded.start:
            deed = f"was commanded to start no sooner than {case.time(commanded.start)}"
            raise case.broken_by(run, None, deed)


def _check_completions(case: Case) -> None:
    seen = set()
    for order, at, _ in case.schedule.completions:
        if order not in case.orders:
            raise BrokenRuleError(Violation(8, f"order {order} is not among the open orders"))
        if order in seen:
            raise BrokenRuleError(Violation(8, f"order {order} completes more than once"))
        if at < case.state.now:
            deed = f"completes at {case.time(at)}, before the plan starts"
            raise BrokenRuleError(Violation(8, f"order {order} {deed}"))
        seen.add(order)


def _mismatch(operation: str, deed: str) -> BrokenRuleError:
    return BrokenRuleError(Violation(None, f"operation {operation} {deed}", operation))
