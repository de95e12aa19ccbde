"""`batchreach verify`: check a schedule against the plant's rules."""

from pathlib import Path
from typing import Annotated

import typer

from batchreach.cli.exit_status import ExitStatus
from batchreach.cli.flags.plant_flags import (
    DateOrderFlag,
    DecimalFlag,
    OrdersFlag,
    PlantArgument,
    StartFlag,
)
from batchreach.cli.output.plant_warnings import warn, warn_of_doubts
from batchreach.problems import load_problem
from planner.checker import check, cost_and_makespan
from planner.io import read_document
from planner.io.errors import printable
from planner.io.schedule_file import origin_in, schedule_in
from planner.model.quantities import in_time_units, plain_number
from planner.model.schedule import Status


def verify(
    plant_file: PlantArgument,
    schedule_file: Annotated[
        Path, typer.Argument(metavar="SCHEDULE", help="A schedule as `solve --json` prints it.")
    ],
    start: StartFlag = None,
    orders: OrdersFlag = None,
    date_order: DateOrderFlag = None,
    decimal: DecimalFlag = None,
) -> None:
    """Check a schedule, and name the first rule that it breaks.

    Without --start, time 0 is the schedule's own origin, or else the plant file's start.
    """
    document = read_document(schedule_file)
    start_at = start or origin_in(document)
    plant, _ = load_problem(plant_file, start_at, orders, date_order, decimal, warn)
    schedule = schedule_in(plant, document)
    warn_of_doubts(plant, plant_file)
    if schedule.status in (Status.INFEASIBLE, Status.UNKNOWN) and not schedule.operations:
        print(f"not valid: the file holds no schedule, only the status {schedule.status}")
        raise typer.Exit(ExitStatus.FAILED)
    if violation := check(plant, schedule, rounded=True):
        print(f"not valid: {printable(str(violation))}")
        raise typer.Exit(ExitStatus.FAILED)
    cost, makespan = cost_and_makespan(plant, schedule)
    print(f"valid: cost {plain_number(cost)}, makespan {in_time_units(makespan, plant.time_unit)}")
