"""The plots of the comparison and of the scaling benchmark."""

from math import ceil
from pathlib import Path
from typing import Any

from benchmarks.support.contenders import HINTED_PEER, MILP, OLD, OURS, PEER
from benchmarks.support.entries import Entry

_STYLES = {
    OURS: {"label": "batchreach", "color": "#0072b2", "linewidth": 2},
    OLD: {"label": "older batchreach", "color": "#56b4e9"},
    MILP: {"label": "MILP", "color": "#cc79a7", "linestyle": "--"},
    PEER: {"label": "CP-SAT", "color": "#d55e00", "linestyle": "--"},
    HINTED_PEER: {"label": "CP-SAT, hinted", "color": "#009e73", "linestyle": "-."},
}
_COLUMNS = 4
_EARLIEST = 0.001


def new_figure(width: float, height: float) -> Any:
    from matplotlib.figure import Figure  # Here, so that it stays out of measured processes.

    return Figure(figsize=(width, height), dpi=110, layout="constrained")


def plot_cost_over_time(entries: list[Entry], path: Path) -> None:
    columns, rows = min(_COLUMNS, len(entries)), ceil(len(entries) / _COLUMNS)
    figure = new_figure(max(6, 3.2 * columns), 2.6 * rows + 0.6)
    legend = {}
    for index, entry in enumerate(entries, start=1):
        axes = figure.add_subplot(rows, columns, index)
        _plot_entry(axes, entry)
        legend |= {line.get_label(): line for line in axes.get_lines()}
    figure.legend(legend.values(), legend.keys(), loc="outside upper center", ncols=4)
    figure.supxlabel("seconds")
    figure.supylabel("cost")
    figure.savefig(path)


def _plot_entry(axes: Any, entry: Entry) -> None:
    from matplotlib.ticker import LogFormatter

    end = max(run.time_limit for run in entry.runs)
    for contender, style in _STYLES.items():
        found = sorted(at for run in entry.of(contender) for at, _ in run.trace if at <= end)
        if found:
            costs = [entry.cost(at, contender) for at in (*found, end)]
            axes.step([max(at, _EARLIEST) for at in (*found, end)], costs, where="post", **style)
    if best := entry.best_known():
        axes.axhline(best, label="best known", color="grey", linewidth=0.8, linestyle=":")
    axes.set(title=entry.plant, xscale="log", xlim=(_EARLIEST, end))
    axes.xaxis.set_major_formatter("{x:g}")
    if best and best > 0 and axes.get_ylim()[1] > 3 * best:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.4)))
