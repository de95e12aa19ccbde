"""How well the planner keeps its limits: time, the stop flag, memory, and starting up.

python -m benchmarks.limits [time] [stop] [memory] [start]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import batchreach
from batchreach.resources import config_folder
from benchmarks import generate
from benchmarks.support.measuring import (
    RESULTS,
    duration_text,
    hardware,
    in_fresh_process,
    markdown_table,
    peak_mebibytes,
)

Row = list[object]

PLANTS: dict[str, Callable[[], generate.PlantFile]] = {
    "three-stage-100x100y": lambda: generate.three_stage(100, 100, seed=1),
    "three-stage-1000x1000y": lambda: generate.three_stage(1000, 1000, seed=1),
    "paint-12": lambda: generate.paint(12),
    "paint-150": lambda: generate.paint(150),
    "paint-1500": lambda: generate.paint(1500),
    "pharma-6x8": lambda: generate.pharma(6, 8),
}
MOMENTS = (0.005, 0.02, 0.05, 0.15, 0.4, 1, 2)
"""Seconds into the search, chosen to fall into each of its phases."""
MEMORY_RUNS = (("paint-12", 256), ("paint-12", 1024), ("pharma-6x8", 256), ("paint-1500", 1024))
MEMORY_SECONDS = 20


def lateness(plant_name: str, by_flag: bool) -> list[tuple[float, float]]:
    """For each moment, how long after it the planner returned."""
    from planner.io import plant_from_mapping
    from planner.options import SearchOptions
    from planner.planning import plan, prepare

    prepare()
    keys, delays = PLANTS[plant_name](), []
    for moment in MOMENTS:
        plant = plant_from_mapping(keys)  # A new one, so that its automata are built again.
        stop = threading.Event()
        timer = threading.Timer(moment, stop.set)
        began = time.perf_counter()
        if by_flag:
            timer.start()
        plan(plant, None, SearchOptions(time_limit=None if by_flag else moment), stop=stop)
        delays.append((time.perf_counter() - began - moment, moment))
        timer.cancel()
    return delays


def memory_under_cap(plant_name: str, cap: int) -> tuple[float, float | None]:
    plant = batchreach.load(PLANTS[plant_name]())
    schedule = batchreach.solve(plant, time_limit=MEMORY_SECONDS, memory_limit=cap)
    return peak_mebibytes(), schedule.cost


def _lateness_rows(what: str, by_flag: bool, allowed: float) -> Iterator[Row]:
    for name in PLANTS:
        delay, moment = max(in_fresh_process(lateness, name, by_flag))
        measured = f"{duration_text(max(0, delay))} (at {duration_text(moment)})"
        yield _row(f"{what}, {name}", measured, duration_text(allowed), delay <= allowed)


def _memory_rows() -> Iterator[Row]:
    for name, cap in MEMORY_RUNS:
        peak, cost = in_fresh_process(memory_under_cap, name, cap)
        what = f"peak memory of the process in {MEMORY_SECONDS} s, {name}"
        yield _row(what, f"{peak:.0f} MiB", f"{cap} MiB", peak <= cap and cost is not None)


def _start_rows() -> Iterator[Row]:
    plant = config_folder() / "plants" / "three-stage.yaml"
    command = [sys.executable, "-m", "batchreach", "solve", str(plant)]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"BATCHREACH_CACHE_DIR": cache}
        for what, allowed in [("first `solve`, compiling", 40), ("later `solve`", 2)]:
            began = time.perf_counter()
            subprocess.run(command, env=environment, capture_output=True, check=True)
            seconds = time.perf_counter() - began
            yield _row(what, duration_text(seconds), duration_text(allowed), seconds <= allowed)


def _row(what: str, measured: str, target: str, met: bool) -> Row:
    return [what, measured, target, "met" if met else "**lost**"]


PARTS: dict[str, Callable[[], Iterator[Row]]] = {
    "time": lambda: _lateness_rows("worst overshoot of the time limit", False, 0.05),
    "stop": lambda: _lateness_rows("worst delay after the stop flag", True, 0.02),
    "memory": _memory_rows,
    "start": _start_rows,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--out", type=Path, default=RESULTS)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part called {unknown.pop()}")
    arguments.out.mkdir(parents=True, exist_ok=True)
    for part in arguments.parts or PARTS:
        table = markdown_table(["limit", "measured", "target", ""], list(PARTS[part]()))
        report = f"{table}\n\nMeasured on {hardware()}.\n"
        (arguments.out / f"limits-{part}.md").write_text(report)
        print(report, flush=True)


if __name__ == "__main__":
    main()
