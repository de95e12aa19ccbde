"""`batchreach solve`: plan once."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from batchreach.cli.exit_status import ExitStatus
from batchreach.cli.flags.method_flags import (
    ExplorationFlag,
    ImmediateTracesFlag,
    NoLookaheadFlag,
    NonLazinessFlag,
    SleepSetsFlag,
    chosen_method,
)
from batchreach.cli.flags.plant_flags import (
    DateOrderFlag,
    DecimalFlag,
    OrdersFlag,
    PlantArgument,
    StartFlag,
)
from batchreach.cli.output.files import check_outputs, writing
from batchreach.cli.output.plant_warnings import warn, warn_of_doubts
from batchreach.cli.output.progress import announce, search_progress
from batchreach.cli.output.schedule_text import schedule_csv, schedule_text
from batchreach.problems import Problem, load_problem
from batchreach.results import public_schedule
from batchreach.searching import (
    DEFAULT_MEMORY,
    DEFAULT_THREADS,
    plan_until_interrupted,
    search_options,
)
from planner.model.schedule import Schedule


def _search(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Search")


def _output(flag: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Output")


def solve(
    plant_file: PlantArgument,
    time_limit: Annotated[
        float | None, _search("SECONDS", "10 by default, and none with --work-limit or as inf.")
    ] = None,
    work_limit: Annotated[
        int | None, _search("N", "Thousands of steps a thread. Makes the result repeatable.")
    ] = None,
    seed: Annotated[int, _search("N", "Varies the search's random choices.")] = 0,
    threads: Annotated[int, _search("N", "How many threads search.")] = DEFAULT_THREADS,
    memory_limit: Annotated[
        int, _search("MIB", "Reaching it ends the attempt at a proof, not the search.")
    ] = DEFAULT_MEMORY,
    start: StartFlag = None,
    orders: OrdersFlag = None,
    date_order: DateOrderFlag = None,
    decimal: DecimalFlag = None,
    as_json: Annotated[bool, _output("--json", "Print JSON in place of the table.")] = False,
    csv: Annotated[Path | None, _output("--csv", "Also write a CSV file.", "FILE")] = None,
    gantt: Annotated[
        Path | None, _output("--gantt", "Also write a chart, as .html or .svg.", "FILE")
    ] = None,
    exploration: ExplorationFlag = None,
    immediate_traces: ImmediateTracesFlag = False,
    non_laziness: NonLazinessFlag = None,
    sleep_sets: SleepSetsFlag = None,
    no_lookahead: NoLookaheadFlag = False,
) -> None:
    """Plan once and print the schedule. Ctrl-C ends the search and keeps the best so far."""
    options = search_options(time_limit, work_limit, seed, threads, memory_limit)
    method = chosen_method(exploration, immediate_traces, non_laziness, sleep_sets, no_lookahead)
    options = replace(options, method=method)
    problem = load_problem(plant_file, start, orders, date_order, decimal, warn)
    check_outputs(csv, gantt, inputs=[plant_file, orders])
    warn_of_doubts(problem.plant, plant_file)

    from planner.planning import prepare

    prepare(announce)
    with search_progress(options.time_limit) as on_improvement:
        schedule = plan_until_interrupted(problem.plant, options, on_improvement)
    try:
        print(_json_text(problem, schedule) if as_json else schedule_text(problem, schedule))
    finally:  # The files are wanted even if the reader of a pipe has seen enough.
        if schedule.cost is not None:
            _write_files(problem, schedule, csv, gantt)
    if schedule.cost is None:
        raise typer.Exit(ExitStatus.FAILED)


def _json_text(problem: Problem, schedule: Schedule) -> str:
    return json.dumps(public_schedule(problem, schedule).to_dict())


def _write_files(
    problem: Problem, schedule: Schedule, csv: Path | None, gantt: Path | None
) -> None:
    if csv:
        with writing(csv):  # The byte-order mark is what tells Excel that the file is UTF-8.
            csv.write_text(schedule_csv(problem, schedule), encoding="utf-8-sig", newline="")
    if gantt:
        from daemon.charts import schedule_chart, write_chart

        with writing(gantt):
            write_chart(gantt, schedule_chart(problem.plant, schedule, problem.frame.start))
