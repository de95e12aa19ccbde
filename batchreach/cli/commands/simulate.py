"""`batchreach simulate`: a simulated plant on MQTT."""

from typing import Annotated

import typer

from batchreach.cli.exit_status import ExitStatus
from batchreach.cli.flags.plant_flags import PlantArgument
from batchreach.cli.flags.scenario_flags import (
    JsonFlag,
    ScenarioFlag,
    SeedFlag,
    UntilFlag,
    require_end,
    scenario_of,
)
from batchreach.cli.flags.setting_flags import with_settings
from daemon.settings import ConnectionSettings
from planner.io import load_plant


@with_settings
def simulate(
    settings: ConnectionSettings,
    plant_file: PlantArgument,
    scenario_file: ScenarioFlag = None,
    speed: Annotated[
        float | None,
        typer.Option(
            metavar="N",
            min=0.001,
            max=1_000_000,
            help="How much faster than the wall clock time passes. The daemon's speed goes first.",
        ),
    ] = None,
    seed: SeedFlag = None,
    until: UntilFlag = None,
    until_done: Annotated[
        bool,
        typer.Option(
            "--until-done", help="End when the scenario and its orders are done, or stall."
        ),
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Simulate the plant for a daemon to run. Prints a report when it ends or is stopped."""
    import structlog

    from batchreach.cli.event_loop import run_until_stopped
    from batchreach.cli.output.report_text import print_report
    from simulator.live import PlantClient

    plant = load_plant(plant_file)
    scenario = scenario_of(scenario_file, plant, seed, until)
    if until_done:
        require_end(scenario, scenario_file)
    prefix = settings.topic_prefix(plant.name)
    client = PlantClient(plant_file, scenario, settings.connection(), prefix, speed)
    log = structlog.get_logger()
    log.info("waiting for a daemon", prefix=prefix)
    run_until_stopped(client.run(until_done))
    if client.endpoint is None:
        log.info("stopped before any daemon was heard")
        return
    report = client.endpoint.report(client.outcome_if_unfinished)
    print_report(report, as_json)
    if not report.sound:
        raise typer.Exit(ExitStatus.FAILED)
