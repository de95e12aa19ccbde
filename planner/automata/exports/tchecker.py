"""Automata in the file format of the model checker TChecker, which has no prices.

Names are numbered, so that any text makes an identifier. Times and quantities are divided by what
they have in common.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from math import gcd
from typing import Final

from planner.automata.exports.notation import Notation
from planner.automata.timed.automaton import Automata, Automaton, Edge, Label
from planner.automata.timed.terms import (
    Comparison,
    Condition,
    Constant,
    Dimension,
    Formula,
    OneOf,
    Term,
    Update,
    Variable,
)
from planner.io.spans import span_text
from planner.model.quantities import FOREVER, Ticks, as_quantity

_LARGEST: Final = 1 << 28
"""TChecker's integers have 32 bits, and its zones add up a few of them."""
_REACH: Final[Label] = ("reach",)


class InexpressibleError(Exception):
    """Its text names the part of the plant."""


def as_tchecker(name: str, automata: Automata, time_unit: Ticks) -> str:
    """The target is the label `target`."""
    _refuse_inexpressible(automata)
    return "\n".join(_Writer(automata, time_unit).lines(name))


def _refuse_inexpressible(automata: Automata) -> None:
    if automata.cut_off_at is not None:
        raise InexpressibleError("shifts that repeat for ever; limit the makespan")
    for member in automata.members:
        if member.copies is None:
            raise InexpressibleError(f"{member.name}: a run of no duration can make any number")
        for location in member.locations:
            if location.clock_runs_if:
                raise InexpressibleError(f"{member.name}, {location.name}: it is pausable")
        for edge in member.edges:
            if edge.choice:
                raise InexpressibleError(f"{member.name}, {edge.target}: it has sizes")


class _Writer:
    def __init__(self, automata: Automata, time_unit: Ticks) -> None:
        self.automata, self.notation = automata, Notation(time_unit)
        values = defaultdict(set)
        for term in automata.terms():
            if isinstance(term, Constant) and term.value < FOREVER:
                values[term.dimension].add(term.value)
        self.scales = {dimension: gcd(*values[dimension]) or 1 for dimension in Dimension}
        self.scales[Dimension.NUMBER] = 1
        self.names: dict[object, str] = {}
        self.declarations: list[str] = []
        self.process = ""

    def lines(self, name: str) -> Iterator[str]:
        takers: dict[Label, list[list[str]]] = defaultdict(list)
        body: list[str] = []
        for number, member in enumerate(self.automata.members):
            copies = [self._name((number, n), member.name) for n in range(member.copies or 1)]
            for self.process in copies:
                body += self._process(member)
                takers[_REACH].append([self.process])
            for label in dict.fromkeys([edge.label for edge in member.edges]):
                takers[label].append(copies)
        body += [
            "",
            "process:goal",
            "location:goal:away{initial:}",
            "location:goal:there{labels:target}",
        ]
        for guard in self._alternatives(self.automata.target):
            body.append(f"edge:goal:away:there:{self._event(_REACH)}{_attributes(provided=guard)}")
        takers[_REACH].append(["goal"])
        yield f"# One unit of time is {span_text(self.scales[Dimension.TIME])}."
        yield f"# One unit of quantity is {as_quantity(self.scales[Dimension.QUANTITY])}."
        yield from [f"system:{self._name('system', name)}", *self.declarations, *body, ""]
        for label, groups in takers.items():
            for processes in product(*groups) if len(groups) > 1 else ():
                yield ":".join(["sync", *[f"{each}@{self._event(label)}" for each in processes]])

    def _process(self, member: Automaton) -> Iterator[str]:
        names = {at.name: _identifier(at.name, n) for n, at in enumerate(member.locations)}
        yield from ["", f"process:{self.process}"]
        for number, location in enumerate(member.locations):
            invariant = " && ".join(map(self._comparison, location.invariants))
            attributes = _attributes(initial=" " * (number == 0), invariant=invariant)
            yield f"location:{self.process}:{names[location.name]}{attributes}"
        finals = [Edge(at.name, at.name, _REACH) for at in member.locations if at.is_final]
        for edge in (*member.edges, *finals):
            ends, event = f"{names[edge.source]}:{names[edge.target]}", self._event(edge.label)
            updates = "; ".join(map(self._update, edge.updates))
            for guard in self._alternatives(edge.guards):
                yield f"edge:{self.process}:{ends}:{event}{_attributes(provided=guard, do=updates)}"

    def _alternatives(self, guards: Sequence[Condition]) -> list[str]:
        """A guard there has no `or`, so it takes an edge for each value."""
        choices = [
            [guard.variable.equals(value) for value in guard.values]
            if isinstance(guard, OneOf)
            else [guard]
            for guard in guards
        ]
        return [" && ".join(map(self._comparison, choice)) for choice in product(*choices)]

    def _comparison(self, comparison: Comparison) -> str:
        left, operator, right = comparison
        return f"{self._term(left)} {'==' if operator == '=' else operator} {self._term(right)}"

    def _update(self, update: Update) -> str:
        name, value = self._term(update.variable), self._term(update.value)
        change = "" if update.operator == ":=" else f"{name} {update.operator[0]} "
        return f"{name} = {change}{value}"

    def _term(self, term: Term) -> str:
        if isinstance(term, Constant):
            if term.value >= FOREVER:
                return str(_LARGEST)
            if (value := term.value // self.scales[term.dimension]) >= _LARGEST:
                figure, kind = self.notation.term(term), term.dimension.name.lower()
                raise InexpressibleError(f"the {kind} {figure}: it is too large beside the finest")
            return str(value)
        if isinstance(term, Variable):
            return self._variable(term)
        assert isinstance(term, Formula)
        left, right = self._term(term.left), self._term(term.right)
        forms = {
            "max": f"(if {left} > {right} then {left} else {right})",
            "ceil": f"(({left} + {right} - 1) / {right})",
        }
        return forms.get(term.operator, f"({left} {term.operator} {right})")

    def _variable(self, variable: Variable) -> str:
        key = (variable, self.process if variable.is_local else "")
        if key not in self.names:
            name = self._name(key, self.notation.term(variable))
            bounds = f"int:1:-1:{_LARGEST}:{self._term(variable.initial)}"
            self.declarations.append(f"{'clock:1' if variable.is_clock else bounds}:{name}")
        return self.names[key]

    def _event(self, label: Label) -> str:
        if label not in self.names:
            self.declarations.append(f"event:{self._name(label, ' '.join(label))}")
        return self.names[label]

    def _name(self, key: object, text: str) -> str:
        return self.names.setdefault(key, _identifier(text, len(self.names)))


def _identifier(text: str, number: int) -> str:
    return f"{re.sub(r'[^A-Za-z0-9]+|^(?=[0-9])', '_', text)}_{number}"


def _attributes(**values: str) -> str:
    given = [f"{key}:{value.strip()}" for key, value in values.items() if value]
    return f"{{{' : '.join(given)}}}" if given else ""
