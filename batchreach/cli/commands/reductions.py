"""`batchreach reductions`: what each reduction saves, beside Table 1 of Subbiah et al."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from batchreach.cli.output.progress import announce
from batchreach.cli.output.schedule_text import aligned_table
from batchreach.problems import load_problem
from batchreach.resources import config_folder
from batchreach.searching import DEFAULT_MEMORY, search_options
from planner.exact.method import Exploration, Method, NonLaziness, SleepSets
from planner.model.plant import Plant
from planner.model.quantities import in_time_units, plain_number
from planner.model.schedule import Schedule

if TYPE_CHECKING:
    from planner.exact.experiment import Experiment

_Row = list[str | float]

_PAPER = Method(Exploration.DEPTH_THEN_COST, True, NonLaziness.OFF, SleepSets.OFF, lookahead=False)
_ORDINARY = replace(_PAPER, non_laziness=NonLaziness.ORDINARY)
_STRICT = replace(_PAPER, non_laziness=NonLaziness.STRICT)
_BOTH = replace(_ORDINARY, sleep_sets=SleepSets.NORMAL)
_NO_SOLUTION: _Row = ["", "", "", "", "none", "none"]

# As published: milliseconds and nodes in all, then to the first schedule, and two makespans.
_SETTINGS: list[tuple[str, Method, _Row]] = [
    ("immediate traces alone", _PAPER, [58832, 493167, 32, 1875, 100, 98]),
    ("+ ordinary non-laziness", _ORDINARY, [2104, 37483, 48, 2157, 98, 98]),
    ("+ normal sleep sets", replace(_PAPER, sleep_sets=SleepSets.NORMAL), []),
    ("+ both of these", _BOTH, [1084, 28583, 40, 681, 102, 98]),
    (
        "+ strict sleep sets",
        replace(_PAPER, sleep_sets=SleepSets.STRICT),
        [476, 13374, 120, 6492, 131, 128],
    ),
    ("+ strict non-laziness", _STRICT, _NO_SOLUTION),
    ("+ both strict", replace(_STRICT, sleep_sets=SleepSets.STRICT), _NO_SOLUTION),
    ("zones alone", replace(_PAPER, immediate_traces=False), []),
    ("+ both exact reductions", replace(_BOTH, immediate_traces=False), []),
    ("+ lookahead, best-first", Method(), []),
]
_TITLES = ["setting", "by", "ms", "nodes", "ms", "nodes", "first", "best", "result"]
_NOTE = (
    "First and best are makespans; the two columns before them are what the first schedule took.\n"
    "All but the last setting explore by depth, then cost, and prune only by the cost so far."
)


def reductions(
    plant_file: Annotated[
        Path | None,
        typer.Argument(metavar="[PLANT]", help="By default the paper's three-stage plant."),
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each setting.")] = 10,
) -> None:
    """Compare the reductions of the reachability search, as Table 1 of Subbiah et al. does."""
    from planner.exact.experiment import run_experiment
    from planner.planning import prepare

    memory = search_options(time_limit, None, 0, 1, DEFAULT_MEMORY).memory_limit
    plant, _ = load_problem(plant_file or config_folder() / "plants" / "three-stage.yaml")
    prepare(announce)
    rows: list[_Row] = []
    for name, method, published in _SETTINGS:
        rows.append(
            [name, "ours", *_figures(plant, run_experiment(plant, method, time_limit, memory))]
        )
        if published and plant_file is None:
            rows.append(["", "paper", *published, ""])
    print(aligned_table(_TITLES, rows), _NOTE, sep="\n\n")


def _figures(plant: Plant, experiment: "Experiment") -> _Row:
    def makespan(schedule: Schedule) -> float:
        return plain_number(in_time_units(schedule.makespan or 0, plant.time_unit))

    total: _Row = [round(experiment.effort.seconds * 1000), experiment.effort.nodes]
    verdict = "proved" if experiment.proved else "no proof" if experiment.complete else "cut short"
    if not (experiment.first and experiment.best):
        return [*total, *_NO_SOLUTION[2:], verdict]
    (seconds, nodes), first = experiment.first
    return [
        *total,
        round(seconds * 1000),
        nodes,
        makespan(first),
        makespan(experiment.best),
        verdict,
    ]
