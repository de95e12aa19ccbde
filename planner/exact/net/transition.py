"""A move of the net, before it is laid out in the tables."""

from typing import NamedTuple, Self

from planner.automata.network import Step
from planner.exact.layout import Arc, Move

Arcs = tuple[Arc, ...]


class Transition(NamedTuple):
    move: Move
    steps: tuple[Step, ...] = ()
    """What it stands for in a trace. The last one takes as long as the move."""
    takes: Arcs = ()
    gives: Arcs = ()
    tallies: Arcs = ()
    rooms: Arcs = ()
    needs: Arcs = ()

    def changed(self, **fields: float) -> Self:
        return self._replace(move=self.move._replace(**fields))  # type: ignore[arg-type]
