"""Run the daemon's core for thirty simulated days, and see whether anything grows with its age.

python -m benchmarks.ageing
"""

import gc
import sys
import time
from pathlib import Path
from statistics import fmean, quantiles
from typing import Annotated

import typer

from benchmarks.scenarios import example
from daemon.core.policy import Policy
from daemon.core.recovery import dump
from planner.model.quantities import TICKS_PER_SECOND, Ticks
from planner.planning import prepare
from simulator.replay.closed_loop import ClosedLoop

_DAY = 86_400 * TICKS_PER_SECOND
_WORK_PER_SECOND = 200
"""So little search that a replan's time is that of its own overhead, where growth would show."""
_COLUMNS = [
    *("until day", "orders done", "replans", "runs in a plan", "replan, median ms"),
    *("99th percentile ms", "stored state KiB", "Python allocations", "resident MiB"),
]


def age(
    scenario: Annotated[str, typer.Option(help="An example scenario.")] = "paint-endless",
    days: float = 30,
    rows: int = 6,
) -> None:
    prepare()
    plant, endless = example(scenario)
    finite = endless.model_copy(update={"until": round(days * _DAY)})
    policy = Policy(dispatch=True, refine_time=0)
    loop = ClosedLoop(plant, finite, policy, work_per_second=_WORK_PER_SECOND)
    print(f"| {' | '.join(_COLUMNS)} |\n|{' ---: |' * len(_COLUMNS)}")
    for row in range(1, rows + 1):
        day = days * row / rows
        print(f"| {day:g} | {' | '.join(_stretch(loop, round(day * _DAY)))} |", flush=True)
    report = loop.run()
    print(f"\n{report.outcome}: {report.runs} runs, {report.commands['impossible']} impossible")
    raise typer.Exit(not report.sound)


def _stretch(loop: ClosedLoop, until: Ticks) -> list[str]:
    core, going = loop.daemon.core, True
    milliseconds, sizes = [], []
    while going and loop.now < until:
        searching, version, began = loop.daemon.replanning, core.belief.version, time.process_time()
        going = loop.step()
        if searching and core.plan and core.belief.version != version:
            milliseconds.append(1000 * (time.process_time() - began))
            sizes.append(len(core.plan.schedule.operations))
    gc.collect()
    percentiles = quantiles(milliseconds, n=100)
    return [
        *(f"{loop.simulation.tally.completed:,}", f"{len(sizes):,}", f"{fmean(sizes):.0f}"),
        *(f"{percentiles[49]:.1f}", f"{percentiles[98]:.1f}"),
        *(f"{len(dump(core.belief)) / 1024:.0f}", f"{sys.getallocatedblocks():,}"),
        f"{_resident_mib():.0f}",
    ]


def _resident_mib() -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmRSS")) / 1024


if __name__ == "__main__":
    typer.run(age)
