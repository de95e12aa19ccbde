"""The parts of an automaton as people read them, in the plant's own units."""

from collections.abc import Iterable

from planner.automata.timed.automaton import Automaton, Edge, Location, Price
from planner.automata.timed.terms import (
    Condition,
    Constant,
    Dimension,
    Formula,
    OneOf,
    Term,
    Variable,
)
from planner.model.quantities import (
    AMOUNT_PER_UNIT,
    FOREVER,
    Ticks,
    as_quantity,
    in_time_units,
    plain_number,
)


class Notation:
    def __init__(self, time_unit: Ticks) -> None:
        self.time_unit = time_unit

    def time(self, ticks: Ticks) -> str:
        return str(in_time_units(ticks, self.time_unit)) if ticks < FOREVER else "never"

    def title(self, automaton: Automaton) -> str:
        copies = f", {automaton.copies or 'any number of'} copies"
        return automaton.name + copies * (automaton.copies != 1)

    def term(self, term: Term) -> str:
        match term:
            case Constant(value, Dimension.TIME):
                return self.time(value)
            case Constant(value, Dimension.QUANTITY):
                return str(as_quantity(value))
            case Constant(value, _, name):
                return name or str(value)
            case Variable(owner, role):
                return ".".join(filter(None, [owner, role]))
        assert isinstance(term, Formula)
        left, right = self.term(term.left), self.term(term.right)
        forms = {"max": f"max({left}, {right})", "ceil": f"ceil(({left}) / {right})"}
        return forms.get(term.operator, f"{left} {term.operator} {right}")

    def condition(self, condition: Condition) -> str:
        if isinstance(condition, OneOf):
            values = " or ".join(map(self.term, condition.values))
            return f"{self.term(condition.variable)} = {values}"
        return f"{self.term(condition.left)} {condition.operator} {self.term(condition.right)}"

    def prices(self, prices: Iterable[Price], scale: int = 1) -> str:
        return " + ".join(
            f"{plain_number(value * scale * AMOUNT_PER_UNIT)} * {self.term(per)}"
            if per
            else str(plain_number(value * scale))
            for value, per in prices
        )

    def location(self, location: Location) -> list[str]:
        notes = [f"while {self.condition(invariant)}" for invariant in location.invariants]
        notes += [f"x runs only if {self.condition(test)}" for test in location.clock_runs_if]
        notes += [f"at a rate of {self.prices(location.rates, self.time_unit)}"] * bool(
            location.rates
        )
        return [location.name + "*" * location.is_final, *notes]

    def guards(self, edge: Edge) -> list[str]:
        guards = list(map(self.condition, edge.guards))
        if choice := edge.choice:
            variable, least, most = map(self.term, (choice.variable, choice.least, choice.most))
            step = f" in steps of {self.term(choice.step)}" if choice.step else ""
            guards.insert(0, f"some {variable} from {least} to {most}{step}")
        return guards

    def updates(self, edge: Edge) -> list[str]:
        updates = [
            f"{self.term(name)} {how} {self.term(value)}" for name, how, value in edge.updates
        ]
        return updates + [f"cost += {self.prices(edge.prices)}"] * bool(edge.prices)
