"""The argument and the flags that say which plant, which orders and which time 0."""

from pathlib import Path
from typing import Annotated

import typer

from planner.io.orders import DateOrder, DecimalMark

_PANEL = "Orders and time 0"

PlantArgument = Annotated[
    Path,
    typer.Argument(
        metavar="PLANT", help="A plant file (YAML or JSON), or a job shop (.txt or .fjs)."
    ),
]
StartFlag = Annotated[
    str | None,
    typer.Option(
        "--start",
        metavar="DATE-TIME",
        help="Time 0, in ISO 8601. By default the file's start, or now.",
        rich_help_panel=_PANEL,
    ),
]
OrdersFlag = Annotated[
    Path | None,
    typer.Option(
        "--orders",
        metavar="FILE",
        help="A CSV or xlsx file of orders, in place of the plant file's.",
        rich_help_panel=_PANEL,
    ),
]
DateOrderFlag = Annotated[
    DateOrder | None,
    typer.Option(
        "--date-order",
        help="Whether 01/02/2030 in that file has the day or the month first.",
        rich_help_panel=_PANEL,
    ),
]
DecimalFlag = Annotated[
    DecimalMark | None,
    typer.Option(
        "--decimal",
        help="The decimal mark in that file, if numbers such as 1,500 leave it open.",
        rich_help_panel=_PANEL,
    ),
]
