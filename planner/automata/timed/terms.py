"""What guards, invariants and updates are made of."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Final, Literal, NamedTuple, TypeAlias

from planner.model.quantities import Amount, Ticks


class Dimension(Enum):
    TIME = auto()
    QUANTITY = auto()
    NUMBER = auto()


class Term:
    """A constant, a variable or a formula."""

    def __add__(self, other: "Term") -> "Term":
        return Formula(self, "+", other)

    def __sub__(self, other: "Term") -> "Term":
        return Formula(self, "-", other)

    def at_least(self, other: "Term") -> "Comparison":
        return Comparison(self, ">=", other)

    def at_most(self, other: "Term") -> "Comparison":
        return Comparison(self, "<=", other)

    def below(self, other: "Term") -> "Comparison":
        return Comparison(self, "<", other)

    def equals(self, other: "Term") -> "Comparison":
        return Comparison(self, "=", other)


@dataclass(frozen=True)
class Constant(Term):
    value: int
    dimension: Dimension
    name: str = ""
    """For a number that stands for something, such as a family."""


@dataclass(frozen=True)
class Variable(Term):
    owner: str
    role: str
    initial: Constant
    is_clock: bool = False
    is_local: bool = False
    """Each automaton, and each copy of one, has its own."""

    def becomes(self, value: "Term") -> "Update":
        return Update(self, ":=", value)

    def gains(self, value: "Term") -> "Update":
        return Update(self, "+=", value)

    def loses(self, value: "Term") -> "Update":
        return Update(self, "-=", value)


@dataclass(frozen=True)
class Formula(Term):
    """In `*`, the right side is a quantity. `ceil` is the quotient, rounded up."""

    left: "Term"
    operator: Literal["+", "-", "*", "max", "ceil"]
    right: "Term"


class Comparison(NamedTuple):
    left: Term
    operator: Literal["<", "<=", "=", ">="]
    right: Term


class OneOf(NamedTuple):
    variable: Variable
    values: tuple[Constant, ...]


Condition: TypeAlias = Comparison | OneOf


class Update(NamedTuple):
    variable: Variable
    operator: Literal[":=", "+=", "-="]
    value: Term


def ticks(value: Ticks) -> Constant:
    return Constant(value, Dimension.TIME)


def amount(value: Amount) -> Constant:
    return Constant(value, Dimension.QUANTITY)


def number(value: int, name: str = "") -> Constant:
    return Constant(value, Dimension.NUMBER, name)


NOW: Final = Variable("", "t", ticks(0), is_clock=True)
CLOCK: Final = Variable("", "x", ticks(0), is_clock=True, is_local=True)
RESET: Final = CLOCK.becomes(ticks(0))
SIZE: Final = Variable("", "size", amount(0), is_local=True)
