"""Compare achieved costs over seeds. Nothing here depends on the machine's speed.

python -m benchmarks.closed_loop
"""

from collections import defaultdict
from statistics import fmean, stdev
from typing import Annotated, NamedTuple

import typer

from benchmarks.closed_loop.appending import DueDateList, ShiftAndAppend
from benchmarks.closed_loop.baseline import run_baseline
from benchmarks.closed_loop.dispatcher import Dispatcher
from benchmarks.closed_loop.hindsight import Hindsight
from benchmarks.scenarios import example
from daemon.core.policy import Policy
from planner.model.plant import Plant
from simulator.replay.closed_loop import ClosedLoop
from simulator.replay.virtual_daemon import WORK_PER_SECOND
from simulator.reporting.report import Outcome
from simulator.reporting.statistics import History
from simulator.scenario import Scenario

SCENARIOS = ["paint-busy", "pharma-busy"]
OURS, HINDSIGHT = "batchreach", "hindsight"
BASELINES = {
    "due-date dispatcher": Dispatcher,
    "due-date list": DueDateList,
    "shift and append": ShiftAndAppend,
}


class Result(NamedTuple):
    cost: float
    broken_waits: int


def compare(
    scenario: Annotated[list[str], typer.Option(help="An example scenario.")] = SCENARIOS,
    seeds: int = 20,
    first_seed: int = 0,
    work_per_second: Annotated[int, typer.Option(help="Of the search.")] = WORK_PER_SECOND,
    refine_time: Annotated[float, typer.Option(help="The daemon's setting.")] = 0,
    safety_margin: Annotated[float, typer.Option(help="The daemon's setting.")] = 0,
    hindsight_work: Annotated[int, typer.Option(help="For each of two searches.")] = 30_000,
    noise: Annotated[bool, typer.Option(help="Let durations vary as the scenario says.")] = True,
) -> None:
    policy = Policy(dispatch=True, refine_time=refine_time, safety_margin=safety_margin)
    for name in scenario:
        results: dict[str, list[Result]] = defaultdict(list)
        for seed in range(first_seed, first_seed + seeds):
            plant, seeded = example(name, seed)
            if not noise:
                seeded = seeded.model_copy(update={"duration_factor": (1, 1)})
            latest = contest(plant, seeded, policy, work_per_second, hindsight_work)
            for contender, result in latest.items():
                results[contender].append(result)
            costs = ", ".join(f"{contender} {cost:.0f}" for contender, (cost, _) in latest.items())
            typer.echo(f"{name} seed {seed}: {costs}", err=True)
        _print_table(name, results)


def contest(
    plant: Plant, scenario: Scenario, policy: Policy, work_per_second: int, hindsight_work: int
) -> dict[str, Result]:
    loop = ClosedLoop(plant, scenario, policy, work_per_second=work_per_second)
    history = loop.simulation.statistics.history = History()
    reports = {OURS: loop.run()}
    reports |= {label: run_baseline(plant, scenario, rule) for label, rule in BASELINES.items()}
    for contender, report in reports.items():
        if not report.sound or report.outcome is not Outcome.COMPLETE:
            raise RuntimeError(f"{contender} failed on seed {scenario.seed}: {report}")
    results = {name: Result(report.cost, report.broken_waits) for name, report in reports.items()}
    hindsight = Hindsight(plant, scenario, history)
    planned = [Result(hindsight.cost(hindsight_work, warm=warm), 0) for warm in (True, False)]
    # Whatever was achieved without hindsight could be achieved with it.
    return results | {HINDSIGHT: min(*planned, *results.values())}


def _print_table(name: str, results: dict[str, list[Result]]) -> None:
    print(f"\n| {name} | mean cost | {OURS} against it | mean by seed | seeds won | broken waits |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    ours = [result.cost for result in results[OURS]]
    for contender, outcomes in results.items():
        theirs = [result.cost for result in outcomes]
        gaps = [own / other - 1 for own, other in zip(ours, theirs, strict=True)]
        error = stdev(gaps) / len(gaps) ** 0.5 if len(gaps) > 1 else 0
        against = [
            f"{fmean(ours) / fmean(theirs) - 1:+.1%}",
            f"{fmean(gaps):+.1%} ± {error:.1%}",
            str(sum(gap < 0 for gap in gaps)),
        ]
        cells = [contender, f"{fmean(theirs):.0f}", *([""] * 3 if contender == OURS else against)]
        print(f"| {' | '.join(cells)} | {fmean(r.broken_waits for r in outcomes):.1f} |")


if __name__ == "__main__":
    typer.run(compare)
