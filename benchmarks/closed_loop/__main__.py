"""Compare achieved costs over seeds. Nothing here depends on the machine's speed.

python -m benchmarks.closed_loop
python -m benchmarks.closed_loop --split    # the gap to hindsight, with each cause taken out
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean, stdev
from typing import Annotated, NamedTuple

import typer

from benchmarks.closed_loop.appending import DueDateList, ShiftAndAppend
from benchmarks.closed_loop.baseline import run_baseline
from benchmarks.closed_loop.causes import (
    with_exact_durations,
    with_orders_known,
    without_breakdowns,
)
from benchmarks.closed_loop.dates import GivenDates
from benchmarks.closed_loop.dispatcher import Dispatcher
from benchmarks.closed_loop.hindsight import Hindsight
from benchmarks.scenarios import example
from daemon.core.policy import Policy
from daemon.protocol.payload import Payload
from daemon.protocol.schedule import SchedulePayload
from planner.model.plant import Plant
from planner.model.quantities import Ticks
from simulator.replay.closed_loop import ClosedLoop
from simulator.replay.virtual_daemon import WORK_PER_SECOND
from simulator.reporting.report import Outcome, Report
from simulator.reporting.statistics import History
from simulator.scenario import Scenario

SCENARIOS = ["paint-busy", "pharma-busy", "pharma-slow", "dairy-busy"]
OURS, HINDSIGHT = "batchreach", "hindsight"
BASELINES = {
    "due-date dispatcher": Dispatcher,
    "due-date list": DueDateList,
    "shift and append": ShiftAndAppend,
}
MORE_WORK = 5


class Result(NamedTuple):
    cost: float
    broken_waits: int
    near_changes: int = 0
    dates_met: int = 0
    dates_given: int = 0


class Effort(NamedTuple):
    policy: Policy
    work_per_second: int
    hindsight_work: int


def compare(
    scenario: Annotated[list[str], typer.Option(help="An example scenario.")] = SCENARIOS,
    seeds: int = 20,
    first_seed: int = 0,
    work_per_second: Annotated[int, typer.Option(help="Of the search.")] = WORK_PER_SECOND,
    refine_time: Annotated[float, typer.Option(help="The daemon's setting.")] = 0,
    safety_margin: Annotated[float, typer.Option(help="The daemon's setting.")] = 0,
    hindsight_work: Annotated[int, typer.Option(help="For each of two searches.")] = 30_000,
    split: Annotated[bool, typer.Option(help="Split the gap to hindsight by its causes.")] = False,
) -> None:
    policy = Policy(dispatch=True, refine_time=refine_time, safety_margin=safety_margin)
    effort = Effort(policy, work_per_second, hindsight_work)
    measure, print_table = (gaps, _print_gaps) if split else (contest, _print_table)
    for name in scenario:
        rows = defaultdict(list)
        for seed in range(first_seed, first_seed + seeds):
            latest = measure(*example(name, seed), effort)
            for label, row in latest.items():
                rows[label].append(row)
            typer.echo(f"{name} seed {seed}: {latest}", err=True)
        print_table(name, rows)


def contest(plant: Plant, scenario: Scenario, effort: Effort) -> dict[str, Result]:
    ours, history = _run_daemon(plant, scenario, effort)
    results = {OURS: ours}
    if not any(unit.shifts for unit in plant.units.values()):  # The simple rules know no calendar.
        for label, rule in BASELINES.items():
            results[label] = _result(label, scenario, run_baseline(plant, scenario, rule))
    return results | {HINDSIGHT: _hindsight(plant, scenario, history, effort, results.values())}


def gaps(plant: Plant, scenario: Scenario, effort: Effort) -> dict[str, tuple[Result, Result]]:
    """By what is taken out: the daemon's result, and that of hindsight on the same plant."""
    more = effort._replace(work_per_second=MORE_WORK * effort.work_per_second)

    def pairs(
        plant: Plant, scenario: Scenario, tries: dict[str, tuple[bool, Effort]]
    ) -> dict[str, tuple[Result, Result]]:
        """The tries differ only in what the daemon knows and does, so they share one hindsight."""
        cases = {False: (plant, scenario), True: with_orders_known(plant, scenario)}
        runs = {label: _run_daemon(*cases[known], own) for label, (known, own) in tries.items()}
        results, histories = zip(*runs.values(), strict=True)
        best = _hindsight(plant, scenario, histories[0], effort, results)
        return {label: (result, best) for label, (result, _) in runs.items()}

    unchanged = {
        "as it is": (False, effort),
        "all orders known from the start": (True, effort),
        f"{MORE_WORK} times the search": (False, more),
    }
    unbroken = without_breakdowns(plant, scenario)
    return {
        **pairs(plant, scenario, unchanged),
        **pairs(*unbroken, {"no breakdowns": (False, effort)}),
        **pairs(*with_exact_durations(plant, scenario), {"exact durations": (False, effort)}),
        **pairs(*with_exact_durations(*unbroken), {"all four": (True, more)}),
    }


def _run_daemon(plant: Plant, scenario: Scenario, effort: Effort) -> tuple[Result, History]:
    dates, near = GivenDates(), {}

    def observe(payload: Payload, now: Ticks) -> None:
        dates.observe(payload, now)
        if isinstance(payload, SchedulePayload):
            near[payload.version] = len(payload.changes.near)

    work = effort.work_per_second
    loop = ClosedLoop(plant, scenario, effort.policy, work_per_second=work, observe=observe)
    history = loop.simulation.statistics.history = History()
    cost, broken_waits, *_ = _result(OURS, scenario, loop.run())
    return Result(cost, broken_waits, sum(near.values()), sum(dates.met), len(dates.met)), history


def _result(contender: str, scenario: Scenario, report: Report) -> Result:
    if not report.sound or report.outcome is not Outcome.COMPLETE:
        raise RuntimeError(f"{contender} failed on seed {scenario.seed}: {report}")
    return Result(report.cost, report.broken_waits)


def _hindsight(
    plant: Plant, scenario: Scenario, history: History, effort: Effort, achieved: Iterable[Result]
) -> Result:
    hindsight = Hindsight(plant, scenario, history)
    planned = [Result(hindsight.cost(effort.hindsight_work, warm=w), 0) for w in (True, False)]
    # Whatever was achieved without hindsight could be achieved with it.
    return min(*planned, *achieved)


def _against(ours: Sequence[Result], theirs: Sequence[Result]) -> list[str]:
    """The gap between the means, the mean gap by seed with its standard error, and seeds won."""
    by_seed = [own.cost / other.cost - 1 for own, other in zip(ours, theirs, strict=True)]
    error = stdev(by_seed) / len(by_seed) ** 0.5 if len(by_seed) > 1 else 0
    return [
        f"{_mean_cost(ours) / _mean_cost(theirs) - 1:+.1%}",
        f"{fmean(by_seed):+.1%} ± {error:.1%}",
        str(sum(gap < 0 for gap in by_seed)),
    ]


def _mean_cost(results: Sequence[Result]) -> float:
    return fmean(result.cost for result in results)


def _print_row(label: str, cells: list[str], results: Sequence[Result]) -> None:
    waits = fmean(result.broken_waits for result in results)
    print(f"| {label} | {_mean_cost(results):.0f} | {' | '.join(cells)} | {waits:.1f} |")


def _print_gaps(name: str, rows: dict[str, list[tuple[Result, Result]]]) -> None:
    print(f"\n| {name} | mean cost | {HINDSIGHT} | gap | mean by seed | broken waits |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for label, pairs in rows.items():
        ours, best = zip(*pairs, strict=True)
        _print_row(label, [f"{_mean_cost(best):.0f}", *_against(ours, best)[:2]], ours)


def _print_table(name: str, results: dict[str, list[Result]]) -> None:
    print(f"\n| {name} | mean cost | {OURS} against it | mean by seed | seeds won | broken waits |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for contender, theirs in results.items():
        against = [""] * 3 if contender == OURS else _against(results[OURS], theirs)
        _print_row(contender, against, theirs)
    *_, near, met, given = map(sum, zip(*results[OURS], strict=True))
    print(f"\nChanges near a run's start, for one seed: {near / len(results[OURS]):.1f}.")
    print(f"Orders that met their date for nine times in ten: {met / given:.1%} of {given}.")


if __name__ == "__main__":
    typer.run(compare)
