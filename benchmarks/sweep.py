"""Replay seeded scenarios with every kind of disturbance, and let the simulator judge them.

python -m benchmarks.sweep                      # 201 replays: 67 seeds on each of three plants
python -m benchmarks.sweep --plant paint --first-seed 7 --seeds 1 --trace
"""

import time
from collections import Counter
from typing import Annotated

import typer

from benchmarks.scenarios import example
from daemon.core.policy import Policy
from daemon.protocol.payload import Payload
from daemon.protocol.replies import Ack
from daemon.protocol.schedule import SchedulePayload
from planner.measures import Ticks
from planner.planning import prepare
from planner.plant import Plant
from simulator.replay.closed_loop import ClosedLoop
from simulator.report import Outcome, Report

PLANTS = ["three-stage", "paint", "pharma"]
_WORK_PER_SECOND = 1000
"""Soundness must not depend on how well the search does, so it gets very little time."""


def sweep(
    plant: Annotated[list[str], typer.Option(help="An example plant.")] = PLANTS,
    seeds: int = 67,
    first_seed: int = 0,
    dispatch: bool = True,
    trace: Annotated[bool, typer.Option(help="Print every message.")] = False,
) -> None:
    prepare()
    failed = 0
    for name in plant:
        began, totals = time.process_time(), Counter[str]()
        for seed in range(first_seed, first_seed + seeds):
            report = _replay(name, seed, dispatch, trace)
            totals.update(report.commands)
            totals.update(report.disturbances)
            totals.update(orders=report.orders["completed"], runs=report.runs)
            totals.update(overflows=report.overflows, broken_waits=report.broken_waits)
            if not report.sound or report.outcome is not Outcome.COMPLETE or report.faults:
                failed += 1
                print(f"FAILED {name} seed {seed}: {report.outcome}", report.blocked, report.faults)
        print(f"{name}: {seeds} seeds in {time.process_time() - began:.0f} s: {dict(totals)}")
    print(f"{failed} of {seeds * len(plant)} failed")
    raise typer.Exit(failed > 0)


def _replay(name: str, seed: int, dispatch: bool, trace: bool) -> Report:
    plant, scenario = example(f"{name}-rough", seed)
    return ClosedLoop(
        plant,
        scenario,
        Policy(dispatch=dispatch, refine_time=0),
        work_per_second=_WORK_PER_SECOND,
        overhear=lambda payload, now: _print(plant, payload, now) if trace else None,
    ).run()


def _print(plant: Plant, payload: Payload, now: Ticks) -> None:
    if isinstance(payload, SchedulePayload):
        runs = [f"{r.id}:{r.task}@{r.unit}:{r.start:.2f}" for r in payload.operations[:8]]
        text = f"schedule {payload.version} as of {payload.as_of}: {' '.join(runs)}"
    elif isinstance(payload, Ack) and payload.status == "accepted":
        return
    else:
        text = payload.model_dump_json(exclude={"time", "source", "source_seq"}, exclude_none=True)
    print(f"{now / plant.time_unit:12.5f} {text}")


if __name__ == "__main__":
    typer.run(sweep)
