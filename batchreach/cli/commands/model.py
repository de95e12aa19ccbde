"""`batchreach model`: show the task network and the automata that the search runs on."""

from enum import StrEnum
from typing import Annotated

import typer

from batchreach.cli.flags.plant_flags import PlantArgument, StartFlag
from batchreach.problems import load_problem
from planner.automata.exports import InexpressibleError, as_graphviz, as_tchecker, as_text
from planner.automata.timed import automata_of
from planner.automata.translate import translate
from planner.io import InputError, parse_span
from planner.model.quantities import FOREVER, Ticks
from planner.model.state import initial_state


class Part(StrEnum):
    NETWORK = "network"
    AUTOMATA = "automata"


class Format(StrEnum):
    TEXT = "text"
    DOT = "dot"
    TCHECKER = "tchecker"


def model(
    plant_file: PlantArgument,
    output: Annotated[
        Format | None,
        typer.Option("--format", help="Text (the default), Graphviz, or a file for TChecker."),
    ] = None,
    dot: Annotated[bool, typer.Option("--dot", help="The same as --format dot.")] = False,
    only: Annotated[Part | None, typer.Option(help="Leave out the other part.")] = None,
    max_makespan: Annotated[
        str | None, typer.Option(metavar="TIME", help="The automata must end by then.")
    ] = None,
    start: StartFlag = None,
) -> None:
    """Show a plant's task network and its timed automata."""
    if dot and output not in (None, Format.DOT):
        raise InputError(f"cannot go with --format {output}", key="--dot")
    if output is Format.TCHECKER and only is Part.NETWORK:
        raise InputError("TChecker reads only the automata", key="--only")
    plant, _ = load_problem(plant_file, start)
    network = translate(plant, initial_state(plant))
    limit = _limit(max_makespan, plant.time_unit)
    automata = None if only is Part.NETWORK else automata_of(network, limit)
    if automata and output is Format.TCHECKER:
        try:
            print(as_tchecker(plant.name, automata, plant.time_unit))
        except InexpressibleError as error:
            raise InputError(f"TChecker cannot express {error}", str(plant_file)) from error
    else:
        show = as_graphviz if dot or output is Format.DOT else as_text
        print(show(plant.name, network, automata, tasks=only is not Part.AUTOMATA))


def _limit(text: str | None, time_unit: Ticks) -> Ticks:
    try:
        return FOREVER if text is None else parse_span(text, time_unit)
    except ValueError as error:
        raise InputError(str(error), key="--max-makespan") from error
