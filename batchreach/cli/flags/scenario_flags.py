"""The flags that `simulate` and `replay` share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.io import InputError, parse_span
from planner.model.plant import Plant

if TYPE_CHECKING:
    from simulator.scenario import Scenario

ScenarioFlag = Annotated[
    Path | None,
    typer.Option("--scenario", metavar="FILE", help="What happens: orders, breakdowns, noise."),
]
SeedFlag = Annotated[
    int | None, typer.Option("--seed", metavar="N", min=0, help="In place of the scenario's seed.")
]
UntilFlag = Annotated[
    str | None,
    typer.Option("--until", metavar="SPAN", help="When the scenario's random happenings end."),
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON in place of the table.")]


def scenario_of(path: Path | None, plant: Plant, seed: int | None, until: str | None) -> "Scenario":
    from simulator.scenario import Scenario, load_scenario

    scenario = Scenario() if path is None else load_scenario(path, plant)
    if until is not None:
        try:
            scenario = scenario.model_copy(update={"until": parse_span(until, plant.time_unit)})
        except InputError as error:
            raise InputError(error.cause, "--until") from None
    return scenario.with_seed(seed)


def require_end(scenario: "Scenario", path: Path | None) -> None:
    if scenario.endless:
        raise InputError("never ends: give it `until`, or use --until", str(path))
