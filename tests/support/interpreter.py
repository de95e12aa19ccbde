"""Play a schedule as a run of timed automata. It knows their labels, and no rule of the plant."""

import operator
from collections import defaultdict
from itertools import groupby

from planner.automata.timed.terms import CLOCK, NOW, Constant, OneOf, Variable
from planner.model.quantities import FOREVER, times_size

OPERATORS = {
    **{"+": operator.add, "-": operator.sub, "*": times_size, "max": max},
    **{"ceil": lambda a, b: -(-a // b), "<": operator.lt, "<=": operator.le},
    **{"=": operator.eq, ">=": operator.ge},
    **{":=": lambda _, b: b, "+=": operator.add, "-=": operator.sub},
}
AT_ONCE = {"receive", "drained", "ripen", "use up", "store", "fall due", "open"}
AT_THE_END_OF_AN_INSTANT = AT_ONCE | {"expire", "close"}


class NoRunError(Exception):
    pass


class Copy:
    def __init__(self, automaton, shared):
        self.shared, self.own, self.at = shared, {CLOCK: 0}, automaton.locations[0]
        self.locations = {location.name: location for location in automaton.locations}

    def value(self, term):
        if isinstance(term, Constant):
            return term.value
        if isinstance(term, Variable):
            return (self.own if term.is_local else self.shared).get(term, term.initial.value)
        return OPERATORS[term.operator](self.value(term.left), self.value(term.right))

    def holds(self, conditions):
        return all(
            self.value(c.variable) in map(self.value, c.values)
            if isinstance(c, OneOf)
            else self.value(c)
            for c in conditions
        )

    def price(self, prices):
        return sum(value * (self.value(per) if per else 1) for value, per in prices)

    def allows(self, edge, size):
        if edge.source != self.at.name:
            return False
        if choice := edge.choice:
            on_step = size is not None and not (choice.step and size % choice.step.value)
            if not (on_step and choice.least.value <= size <= choice.most.value):
                return False
            self.own[choice.variable] = size
        return self.holds(edge.guards)

    def take(self, edge):
        self.at = self.locations[edge.target]
        for variable, how, value in edge.updates:
            changed = OPERATORS[how](self.value(variable), self.value(value))
            (self.own if variable.is_local else self.shared)[variable] = changed
        return self.price(edge.prices)


class Run:
    def __init__(self, automata):
        self.automata, self.shared, self.cost = automata, {NOW: 0}, 0.0
        variables = {term for term in automata.terms() if isinstance(term, Variable)}
        self.clocks = {NOW, *[each for each in variables if each.is_clock and not each.is_local]}
        self.copies, self.takers = [], defaultdict(list)
        for member in automata.members:
            copies = [Copy(member, self.shared) for _ in range(member.copies or 20)]
            self.copies += copies
            by_label = sorted(member.edges, key=lambda edge: edge.label)
            for label, edges in groupby(by_label, key=lambda edge: edge.label):
                self.takers[label].append((copies, list(edges)))

    def fire(self, label, size=None):
        moves = [
            next(((c, e) for c in copies for e in edges if c.allows(e, size)), None)
            for copies, edges in self.takers.get(label, ())
        ]
        if not moves or None in moves:
            return False
        self.cost += sum(copy.take(edge) for copy, edge in moves)
        return True

    def settle(self, verbs):
        while any(self.fire(label) for label in self.takers if label[0] in verbs):
            pass

    def insist(self, label, size=None):
        self.settle(AT_ONCE)
        return self.fire(label, size)

    def wait_until(self, time, leaving=frozenset()):
        while self.shared[NOW] < time:
            self.settle(leaving)
            self.settle(AT_THE_END_OF_AN_INSTANT)
            running = [copy for copy in self.copies if copy.holds(copy.at.clock_runs_if)]
            slacks = [c.value(i.right) - c.value(i.left) for c in running for i in c.at.invariants]
            if (delay := min([time - self.shared[NOW], *slacks])) <= 0:
                raise NoRunError(f"time cannot pass {self.shared[NOW]}")
            self.cost += delay * sum(copy.price(copy.at.rates) for copy in self.copies)
            for clock in self.clocks:
                self.shared[clock] = self.shared.get(clock, 0) + delay
            for copy in running:
                copy.own[CLOCK] += delay
            if self.shared[NOW] == time:
                self.settle(leaving)

    def end(self, horizon):
        self.settle(AT_ONCE)
        if horizon < FOREVER and self.fire(("stop",)):
            self.wait_until(horizon, leaving={"leave"})
        self.settle(AT_THE_END_OF_AN_INSTANT)
        anyone = self.copies[0]
        if not (
            all(copy.at.is_final for copy in self.copies) and anyone.holds(self.automata.target)
        ):
            raise NoRunError("the target is not reached")
        return self.cost + anyone.price(self.automata.final_prices)


def cost_as_a_run(automata, plant, schedule):
    """Raises NoRunError if the automata have no such run."""
    run = Run(automata)
    for time, instant in groupby(
        sorted(_events(plant, schedule), key=lambda e: e[:2]), lambda e: e[0]
    ):
        run.wait_until(time)
        events = list(instant)
        # A schedule does not say where within their instant these stand.
        loose = [label for _, _, label, _ in events if label[0] in ("complete", "begin")]
        for _, _, label, size in events:
            if label[0] in ("complete", "begin"):
                continue
            while not run.insist(label, size):
                if not (first := next(filter(run.insist, loose), None)):
                    raise NoRunError(f"{' '.join(label)} at {time}")
                loose.remove(first)
        for label in loose:
            if not run.insist(label):
                raise NoRunError(f"{' '.join(label)} at {time}")
    return run.end(plant.objective.horizon or FOREVER)


def _events(plant, schedule):
    """Each has its time, its turn in that instant, its label and its size."""
    for turn, run in enumerate(schedule.operations, 1):
        units = [run.sources.get(material, run.unit) for material in plant.tasks[run.task].consumes]
        sources = [word for unit in units if unit != run.unit for word in ("from", unit)]
        yield run.start, turn, ("start", run.task, "on", run.unit, *sources), run.size
        yield run.end, turn * (run.end == run.start), ("finish", run.task, "on", run.unit), None
    for work in schedule.changeovers:
        label = ("washing", work.unit) if work.wash else ("cleaning", work.unit, "for", work.family)
        yield work.start, 0, ("begin", *label), None
        yield work.end, 0, ("end", *label), None
    for completion in schedule.completions:
        yield completion.at, 0, ("complete", completion.order), None
