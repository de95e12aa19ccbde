"""`batchreach replay`: a scenario or a recorded journal in virtual time."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from batchreach.cli.flags.scenario_flags import (
    JsonFlag,
    ScenarioFlag,
    SeedFlag,
    UntilFlag,
    require_end,
    scenario_of,
)
from batchreach.cli.output.files import check_outputs
from daemon.core.policy import Policy
from daemon.settings import Settings, load_settings
from planner.io import InputError

_SQLITE_HEADER = b"SQLite format 3\0"


def _daemon(flag: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="The daemon")


def replay(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="SOURCE",
            help="A plant file, a scenario that names its plant, or a daemon's state folder.",
        ),
    ],
    scenario_file: ScenarioFlag = None,
    seed: SeedFlag = None,
    until: UntilFlag = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="DATE-TIME", help="Time 0, for a plant file with date-times in it."),
    ] = None,
    at: Annotated[
        int | None,
        typer.Option(
            metavar="SEQ", min=1, help="Stop a journal here. Show that state, and plan it again."
        ),
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="List every event and decision, as for a journal.")
    ] = False,
    as_json: JsonFlag = False,
    chart: Annotated[
        Path | None,
        typer.Option("--report", metavar="FILE", help="Also write a chart, as .html or .svg."),
    ] = None,
    settings_file: Annotated[
        Path | None, _daemon("--settings", "The daemon's settings file.", "FILE")
    ] = None,
    dispatch: Annotated[
        bool | None, _daemon("--dispatch/--no-dispatch", "Command the plant (default), or advise.")
    ] = None,
    search_time: Annotated[
        str | None, _daemon("--search-time", "Search after an event.", "SECONDS")
    ] = None,
    refine_time: Annotated[
        str | None, _daemon("--refine-time", "Search while quiet. Here 0 by default.", "SECONDS")
    ] = None,
    safety_margin: Annotated[
        str | None, _daemon("--safety-margin", "Slack in front of wait limits.", "TIME_UNITS")
    ] = None,
    learn_durations: Annotated[
        bool | None,
        _daemon("--learn-durations/--no-learn-durations", "Plan with what runs have taken."),
    ] = None,
) -> None:
    """Run a scenario through daemon and plant in virtual time, or explain a recorded journal."""
    from batchreach.cli.output.replay_display import Output, replay_journal, replay_scenario
    from simulator.replay.origin import plant_and_origin

    flags = {
        "dispatch": dispatch,
        "search_time": search_time,
        "refine_time": refine_time,
        "safety_margin": safety_margin,
        "learn_durations": learn_durations,
    }
    policy = _policy(load_settings(Settings, settings_file, flags))
    output = Output(as_json, chart)
    if _is_journal(source):
        given = {"--scenario": scenario_file, "--seed": seed, "--until": until, "--start": start}
        _refuse(given, "a scenario")
        stored = [*source.iterdir()] if source.is_dir() else [source]
        kept = [path for path in stored if path.suffix.lower() not in (".html", ".svg")]
        check_outputs(None, chart, inputs=[*kept, settings_file])
        replay_journal(source, at, policy, output)
    else:
        plant_file, scenario_file = _files(source, scenario_file)
        _refuse({"--at": at}, "a journal")
        check_outputs(None, chart, inputs=[plant_file, scenario_file, settings_file])
        plant, origin = plant_and_origin(plant_file, start, "--start")
        scenario = scenario_of(scenario_file, plant, seed, until)
        require_end(scenario, scenario_file)
        replay_scenario(plant, origin, scenario, policy, explain, output)


def _files(source: Path, scenario_file: Path | None) -> tuple[Path, Path | None]:
    """The plant file and the scenario."""
    from simulator.scenario import plant_path_in

    named = None if scenario_file else plant_path_in(source)
    return (source, scenario_file) if named is None else (named, source)


def _policy(settings: Settings) -> Policy:
    from simulator.replay.closed_loop import REPLAY_SETTINGS

    given = settings.model_fields_set
    unset = {key: value for key, value in REPLAY_SETTINGS.items() if key not in given}
    return settings.policy.model_copy(update=unset)


def _is_journal(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER
    except OSError:
        return path.is_dir()


def _refuse(flags: Mapping[str, object], purpose: str) -> None:
    for flag, value in flags.items():
        if value is not None:
            raise InputError(f"is only for replaying {purpose}", flag)
