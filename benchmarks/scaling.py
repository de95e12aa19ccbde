"""Time and memory to the first schedule, on plants of up to ten times the usual size.

python -m benchmarks.scaling [--largest 0.1] [--repeats 3]
"""

import argparse
from collections.abc import Callable
from math import log
from pathlib import Path
from statistics import linear_regression, median
from typing import NamedTuple

import batchreach
from benchmarks import generate
from benchmarks.support.measuring import (
    RESULTS,
    duration_text,
    hardware,
    in_fresh_process,
    markdown_table,
    peak_mebibytes,
)
from benchmarks.support.plots import new_figure

SHARES = (0.05, 0.1, 0.2, 0.5, 1)
FAMILIES: dict[str, Callable[[float], generate.PlantFile]] = {
    "three-stage": lambda share: generate.three_stage(*[2 * round(500 * share)] * 2),
    "paint": lambda share: generate.paint(round(1500 * share)),
}


class Point(NamedTuple):
    plant: str
    runs: int
    seconds: float
    peak: float
    growth: float
    """MiB beyond the peak of a process that has only loaded the kernels."""


def measure(family: str, share: float) -> Point:
    from planner.planning import prepare

    prepare()
    idle = peak_mebibytes()
    plant = batchreach.load(FAMILIES[family](share))
    schedule = batchreach.solve(plant, work_limit=0)
    peak = peak_mebibytes()
    if violation := batchreach.verify(plant, schedule):
        raise SystemExit(f"{plant.name}: {violation}")
    return Point(plant.name, len(schedule.operations), schedule.trace[0][0], peak, peak - idle)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", type=float, default=1, help="share of the full size")
    parser.add_argument("--repeats", type=int, default=3, help="the median is reported")
    parser.add_argument("--out", type=Path, default=RESULTS)
    arguments = parser.parse_args()
    curves = {
        family: [_median(family, share * arguments.largest, arguments.repeats) for share in SHARES]
        for family in FAMILIES
    }
    arguments.out.mkdir(parents=True, exist_ok=True)
    _plot(curves, arguments.out / "scaling.png")
    (arguments.out / "scaling.md").write_text(report := _report(curves))
    print(report, end="")


def _median(family: str, share: float, repeats: int) -> Point:
    points = [in_fresh_process(measure, family, share) for _ in range(repeats)]
    plants, runs, *figures = zip(*points, strict=True)
    return Point(plants[0], runs[0], *map(median, figures))


def _report(curves: dict[str, list[Point]]) -> str:
    rows: list[list[object]] = [
        [p.plant, p.runs, duration_text(p.seconds), f"{p.peak:.0f} MiB", f"{p.growth:.0f} MiB"]
        for points in curves.values()
        for p in points
    ]
    lines = [markdown_table(["plant", "runs", "first schedule", "peak memory", "growth"], rows), ""]
    for family, points in curves.items():
        fit = linear_regression([log(p.runs) for p in points], [log(p.seconds) for p in points])
        verdict = "met" if points[-1].seconds <= 2 else "**lost**"
        lines.append(
            f"- {family}: time grows as runs to the power {fit.slope:.2f}. "
            f"{points[-1].plant} within 2 s: {verdict}."
        )
    return "\n".join([*lines, "", f"Measured on {hardware()}.\n"])


def _plot(curves: dict[str, list[Point]], path: Path) -> None:
    figure = new_figure(9, 3.4)
    time_axes, memory_axes = figure.subplots(1, 2)
    for (family, points), marker in zip(curves.items(), "os", strict=True):
        runs = [point.runs for point in points]
        time_axes.plot(runs, [point.seconds for point in points], marker=marker, label=family)
        memory_axes.plot(runs, [point.peak for point in points], marker=marker)
    time_axes.set(xlabel="runs", ylabel="seconds to the first schedule", xlim=0, ylim=0)
    memory_axes.set(xlabel="runs", ylabel="peak memory in MiB", xlim=0, ylim=0)
    time_axes.legend()
    figure.savefig(path)


if __name__ == "__main__":
    main()
