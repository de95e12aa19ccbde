"""The command line. Each command has a file of its own, and is registered here."""

import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from batchreach.cli.commands.demo import demo
from batchreach.cli.commands.init import init
from batchreach.cli.commands.model import model
from batchreach.cli.commands.order import order
from batchreach.cli.commands.reductions import reductions
from batchreach.cli.commands.replay import replay
from batchreach.cli.commands.run import run
from batchreach.cli.commands.schema import schema
from batchreach.cli.commands.simulate import simulate
from batchreach.cli.commands.solve import solve
from batchreach.cli.commands.status import status
from batchreach.cli.commands.steering import hold, pin, quote, release, unpin
from batchreach.cli.commands.study import study
from batchreach.cli.commands.verify import verify
from batchreach.cli.exit_status import ExitStatus, fail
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
app.command()(study)
app.command()(run)
app.command()(order)
app.command()(status)
app.command()(pin)
app.command()(unpin)
app.command()(hold)
app.command()(release)
app.command()(quote)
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
