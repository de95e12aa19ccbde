"""`batchreach demo`: everything in one go."""

from typing import Annotated

import typer

from batchreach.cli.exit_status import ExitStatus, fail
from batchreach.cli.output.progress import announce
from batchreach.resources import config_folder
from daemon.settings import Settings
from planner.io import Document, load_plant

_NEXT_STEPS = """
Next, describe a plant of your own with `batchreach init`.
`batchreach demo --keep-running` leaves the dashboard up."""


def demo(
    speed: Annotated[
        float, typer.Option(metavar="N", help="How much faster than the wall clock time passes.")
    ] = 7,
    http: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="The dashboard's address. Port 0 takes any.")
    ] = "127.0.0.1:0",
    keep_running: Annotated[
        bool, typer.Option("--keep-running", help="Stay up after the last order, until Ctrl-C.")
    ] = False,
) -> None:
    """Watch the daemon run a simulated plant through a breakdown and a rush order."""
    from rich.console import Console

    from batchreach.cli.event_loop import run_until_stopped
    from batchreach.cli.output.report_text import summary_text
    from daemon.logs import configure_logging
    from daemon.service import ServiceError
    from planner.planning import prepare
    from simulator.demo.runner import Demo
    from simulator.scenario import load_scenario

    # Not from the environment, whose broker, certificates and prefix are those of a real plant.
    settings = Document({"speed": speed, "http": http, "dispatch": True}).validate(Settings)
    plant_file = config_folder() / "plants" / "three-stage.yaml"
    scenario = load_scenario(config_folder() / "scenarios" / "demo.yaml", load_plant(plant_file))
    configure_logging("error")
    prepare(announce)
    demo = Demo(settings, scenario, Console())
    try:
        run_until_stopped(demo.run(plant_file, keep_running))
    except ServiceError as error:
        fail(str(error))
    if (report := demo.report()) is not None:
        print(f"\n{summary_text(report)}\n{_NEXT_STEPS}")
        if not report.sound:
            raise typer.Exit(ExitStatus.FAILED)
