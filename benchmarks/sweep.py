"""Replay seeded scenarios with every kind of disturbance, and let the simulator judge them.

python -m benchmarks.sweep                      # 201 replays: 67 seeds on each of three plants
python -m benchmarks.sweep --no-dispatch --seeds 20
python -m benchmarks.sweep --no-reliable --seeds 20
python -m benchmarks.sweep --plant random --plant my-plant.yaml --seeds 300
python -m benchmarks.sweep --plant paint --first-seed 7 --seeds 1 --trace
"""

import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.scenarios import example, rough_day
from benchmarks.unreliable import UnreliableLoop
from daemon.core.belief.forecast import Forecast
from daemon.core.planning.live_state import live_state
from daemon.core.policy import Policy
from daemon.protocol.payload import Payload
from daemon.protocol.replies import Ack
from daemon.protocol.schedule import SchedulePayload
from planner.io import load_plant
from planner.model.plant import Plant
from planner.model.quantities import Amount, Ticks, as_quantity
from planner.options import SearchOptions
from planner.planning import plan, prepare
from simulator.physics.room import fits
from simulator.replay.closed_loop import ClosedLoop
from simulator.reporting.report import Outcome, Report
from simulator.scenario import Scenario
from tests.support.plant_features import some_features
from tests.support.random_plants import random_plant

EXAMPLES = ["three-stage", "paint", "pharma"]
_RANDOM = {
    "random": random_plant,
    "random-rules": lambda seed: random_plant(seed, features=some_features(seed)),
}
_WORK_PER_SECOND = 1000
"""Soundness must not depend on how well the search does, so it gets very little time."""
_SECOND_OPINION = SearchOptions(time_limit=None, work_limit=2000, threads=1)


def sweep(
    plant: Annotated[
        list[str], typer.Option(help="An example, a file, 'random' or 'random-rules'.")
    ] = EXAMPLES,
    seeds: int = 67,
    first_seed: int = 0,
    dispatch: bool = True,
    disturbed: bool = True,
    reliable: Annotated[bool, typer.Option(help="Or lose messages, and crash.")] = True,
    safety_margin: float = 0,
    trace: Annotated[bool, typer.Option(help="Print every message.")] = False,
) -> None:
    prepare()
    failed, policy = 0, Policy(dispatch=dispatch, refine_time=0, safety_margin=safety_margin)
    for name in plant:
        began, totals = time.process_time(), Counter[str]()
        for seed in range(first_seed, first_seed + seeds):
            try:
                report, faults = trial(name, seed, policy, disturbed, reliable, trace)
            except Exception as error:
                error.add_note(f"in {name} seed {seed}")
                raise
            totals.update({**report.commands, **report.disturbances})
            totals.update(orders=report.orders["completed"], blocked=len(report.blocked))
            totals.update(runs=report.runs, broken_waits=report.broken_waits)
            if faults:
                failed += 1
                print(f"FAILED {name} seed {seed}: {'; '.join(faults)}", flush=True)
        print(f"{name}: {seeds} seeds in {time.process_time() - began:.0f} s: {dict(totals)}")
    print(f"{failed} of {seeds * len(plant)} failed")
    raise typer.Exit(failed > 0)


def trial(
    name: str,
    seed: int,
    policy: Policy,
    disturbed: bool = True,
    reliable: bool = True,
    trace: bool = False,
) -> tuple[Report, list[str]]:
    """The simulator's report, and what in it the daemon must answer for."""
    if name in EXAMPLES:
        plant, scenario = example(f"{name}-rough", seed)
    else:
        plant = _RANDOM[name](seed) if name in _RANDOM else load_plant(Path(name))
        scenario = rough_day(plant, seed)
    loop = (ClosedLoop if reliable else UnreliableLoop)(
        plant,
        scenario if disturbed else Scenario(),
        policy,
        work_per_second=_WORK_PER_SECOND,
        observe=lambda payload, now: _print(plant, payload, now) if trace else None,
    )
    report = loop.run()
    return report, list(_faults(loop, report, must_complete=name in EXAMPLES, disturbed=disturbed))


def _faults(
    loop: ClosedLoop, report: Report, *, must_complete: bool, disturbed: bool
) -> Iterator[str]:
    plant = loop.daemon.core.belief.plant
    # A cancellation may cross its order's completion on the wire.
    yield from (fault for fault in report.faults if "has already been completed" not in fault)
    yield from _wrong_beliefs(loop)
    if report.overflows and _receipts_fit(plant):
        yield f"{report.overflows} overflows"
    # After a short yield or a start by hand, nothing may be able to make room for a run's output.
    if disturbed and not must_complete and loop.simulation.executor.runs_done():
        return
    if report.outcome is Outcome.BLOCKED and not must_complete:
        yield from _blocked_in_vain(loop)
    elif report.outcome is not Outcome.COMPLETE:
        yield f"{report.outcome}, holding {report.held}, blocked {report.blocked}"


def _receipts_fit(plant: Plant) -> bool:
    """Beside the initial stock. If they do, only the daemon's runs can have taken their room."""

    def level(name: str) -> Amount:
        received = sum(each.quantity for each in plant.receipts if each.material == name)
        return plant.materials[name].initial + received

    return all(fits(plant, each.material, level) for each in plant.receipts)


def _wrong_beliefs(loop: ClosedLoop) -> Iterator[str]:
    belief, equipment = loop.daemon.core.belief, loop.simulation.executor.equipment
    for name, tank in belief.tanks.items():
        if error := tank.level - equipment.level(name):
            yield f"the belief about {name} is off by {as_quantity(error)}"
    if (belief.held.keys(), belief.runs.keys()) != (equipment.held.keys(), equipment.runs.keys()):
        yield f"believes in the batches {belief.held} and the runs {list(belief.runs)}"


def _blocked_in_vain(loop: ClosedLoop) -> Iterator[str]:
    """Ask the full search, exact part included, for each order that is left."""
    belief = loop.daemon.core.belief
    state = live_state(Forecast(belief, 0, 0, belief.plant))
    for order in state.orders:
        alone = replace(state, orders=(order,), live=False)
        if plan(belief.plant, alone, _SECOND_OPINION).cost is not None:
            yield f"{order.id} could be made, but is blocked: {loop.endpoint.blocked[order.id]}"


def _print(plant: Plant, payload: Payload, now: Ticks) -> None:
    if isinstance(payload, SchedulePayload):
        runs = [f"{r.id}:{r.task}@{r.unit}:{r.start:.3f}" for r in payload.operations[:8]]
        text = f"schedule {payload.version} ({payload.cause.type}): {' '.join(runs)}"
    elif isinstance(payload, Ack) and payload.status == "accepted":
        return
    else:
        text = payload.model_dump_json(exclude={"time", "source", "source_seq"}, exclude_none=True)
    print(f"{now / plant.time_unit:12.5f} {text}")


if __name__ == "__main__":
    typer.run(sweep)
