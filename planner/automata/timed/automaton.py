"""Priced timed automata as data. Nothing here knows a rule of the plant."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from planner.automata.timed.terms import (
    Comparison,
    Condition,
    Constant,
    Formula,
    OneOf,
    Term,
    Update,
    Variable,
)
from planner.model.quantities import Ticks

Label: TypeAlias = tuple[str, ...]
"""Words. One copy of each automaton that has a label takes an edge with it, all at once: first
all guards are tested, and then the updates are made in the order of the automata."""


class Price(NamedTuple):
    value: float
    per: Term | None = None
    """A quantity, for each millionth of which it is due."""


class Choice(NamedTuple):
    """Before its guards are tested, an edge gives the variable any of these values."""

    variable: Variable
    least: Constant
    most: Constant
    step: Constant | None


class Edge(NamedTuple):
    source: str
    target: str
    label: Label
    guards: Sequence[Condition] = ()
    updates: Sequence[Update] = ()
    prices: Sequence[Price] = ()
    choice: Choice | None = None


class Location(NamedTuple):
    name: str
    invariants: Sequence[Comparison] = ()
    rates: Sequence[Price] = ()
    """For each tick spent here."""
    is_final: bool = False
    clock_runs_if: Sequence[Comparison] = ()
    """Otherwise the automaton's own clock stands still."""


class Automaton(NamedTuple):
    name: str
    locations: Sequence[Location]
    """The first is the initial one."""
    edges: Sequence[Edge]
    copies: int | None = 1
    """None where no number is known to be enough."""

    def terms(self) -> Iterator[Term]:
        """All that it mentions, with their parts."""
        for location in self.locations:
            yield from terms_in([*location.invariants, *location.clock_runs_if, *location.rates])
        for edge in self.edges:
            yield from terms_in([*edge.guards, *edge.updates, *edge.prices])


class Automata(NamedTuple):
    members: tuple[Automaton, ...]
    target: tuple[Condition, ...]
    """Beside every automaton being in a final location."""
    final_prices: Sequence[Price]
    cut_off_at: Ticks | None
    """Time ends here only because shifts that repeat for ever were unfolded no further."""

    def terms(self) -> Iterator[Term]:
        yield from terms_in([*self.target, *self.final_prices])
        for member in self.members:
            yield from member.terms()


def terms_in(parts: Sequence[Condition | Update | Price | Term | None]) -> Iterator[Term]:
    for part in parts:
        match part:
            case Comparison(left, _, right) | Update(left, _, right) | Formula(left, _, right):
                yield from terms_in([left, right])
            case OneOf(variable, values):
                yield from terms_in([variable, *values])
            case Price(_, per):
                yield from terms_in([per])
            case Variable():
                yield from (part, part.initial)
            case Constant():
                yield part
