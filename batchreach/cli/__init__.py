"""The command line. Each command has a file of its own, and is registered here."""

import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from batchreach.cli.demo import demo
from batchreach.cli.exits import ExitStatus, fail
from batchreach.cli.init import init
from batchreach.cli.model import model
from batchreach.cli.order import order
from batchreach.cli.reductions import reductions
from batchreach.cli.replay import replay
from batchreach.cli.run import run
from batchreach.cli.schema import schema
from batchreach.cli.simulate import simulate
from batchreach.cli.solve import solve
from batchreach.cli.status import status
from batchreach.cli.verify import verify
from batchreach.version import __version__
from planner.io import InputError

app = typer.Typer(
    name="batchreach",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # They can show local variables, and so passwords.
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"batchreach {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """An online scheduler for multi-product batch plants."""


app.command()(demo)
app.command()(solve)
app.command()(verify)
app.command()(model)
app.command()(reductions)
app.command()(simulate)
app.command()(replay)
app.command()(run)
app.command()(order)
app.command()(status)
app.command()(init)
app.command()(schema)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. An `InputError` from any of them becomes a message and exit status 2."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name may not fit the console.
    try:
        app(arguments, prog_name="batchreach")
    except InputError as error:
        fail(str(error), ExitStatus.BAD_INPUT)
