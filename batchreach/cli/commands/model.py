"""`batchreach model`: show the task network and the automata that the search runs on."""

from enum import StrEnum
from typing import Annotated

import typer

from batchreach.cli.flags.plant_flags import PlantArgument, StartFlag
from batchreach.problems import load_problem
from planner.automata.translate import translate
from planner.diagrams import as_graphviz, as_text
from planner.model.state import initial_state


class Part(StrEnum):
    NETWORK = "network"
    AUTOMATA = "automata"


def model(
    plant_file: PlantArgument,
    dot: Annotated[bool, typer.Option("--dot", help="Print Graphviz in place of text.")] = False,
    only: Annotated[Part | None, typer.Option(help="Leave out the other part.")] = None,
    start: StartFlag = None,
) -> None:
    """Show a plant's task network and its timed automata."""
    plant, _ = load_problem(plant_file, start)
    network, show = translate(plant, initial_state(plant)), as_graphviz if dot else as_text
    tasks, automata = only is not Part.AUTOMATA, only is not Part.NETWORK
    print(show(plant.name, network, tasks=tasks, automata=automata))
