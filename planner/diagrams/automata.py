"""Spell out the locations and edges that a network's tables stand for.

`x` is each automaton's own clock, and `t` the global one.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from planner.automata.network import NONE, Action, OrderAutomaton
from planner.diagrams.terms import Terms
from planner.model.quantities import as_quantity, plain_number


class Edge(NamedTuple):
    source: str
    target: str
    label: str
    guards: list[str]
    updates: list[str]


class Automaton(NamedTuple):
    title: str
    locations: dict[str, str]
    """Each with its invariant or price. The first is the initial one."""
    edges: list[Edge]


def automata_of(terms: Terms) -> Iterator[Automaton]:
    structure = terms.structure
    users, touching = defaultdict(list), defaultdict(list)
    for action in structure.actions:
        for unit, _ in action.uses:
            users[unit].append(action)
        for place in {action.fills, *(place for places in action.empties for place in places)}:
            touching[place].append(action)
    for index, automaton in enumerate(structure.units):
        if automaton.size == 1:
            yield _unit(terms, index, users[index])
    for index in range(len(structure.places)):
        yield _place(terms, index, touching[index])
    for order in terms.network.orders:
        yield _order(terms, order)


def _unit(terms: Terms, index: int, users: list[Action]) -> Automaton:
    unit = terms.structure.units[index]
    locations, edges = {"idle": ""}, []
    for action in map(terms.structure.actions.__getitem__, unit.actions):
        busy, duration = f"running {terms.task(action)}", terms.time(action.duration)
        start, finish = _labels(terms, action)
        locations[busy] = f"while x <= {duration}"
        edges += [
            Edge("idle", busy, start, _start_guards(terms, action), _start_updates(terms, action)),
            Edge(busy, "idle", finish, [f"x = {duration}"], _finish_updates(terms, action)),
        ]
    for action in users:
        busy, (start, finish) = f"serving {terms.action(action)}", _labels(terms, action)
        locations[busy] = ""
        edges += [Edge("idle", busy, start, [], []), Edge(busy, "idle", finish, [], [])]
    families, times = terms.structure.families, defaultdict(list)
    for (before, after), time in unit.changeovers.items():
        times[families[after]].append(f"{terms.time(time)} after {families[before]}")
    for family, spans in times.items():
        busy, guards = f"cleaning for {family}", [f"{unit.name} is empty and stays up"]
        locations[busy] = "while x <= the changeover"
        edges += [
            Edge("idle", busy, "", guards, ["x := 0"]),
            Edge(busy, "idle", "", [f"x = {' or '.join(spans)}"], [f"ready for {family}"]),
        ]
    return Automaton(f"unit {unit.name}", locations, edges)


def _labels(terms: Terms, action: Action) -> tuple[str, str]:
    return f"start {terms.action(action)}", f"finish {terms.action(action)}"


def _pools(terms: Terms, action: Action) -> list[tuple[str, int]]:
    return [(terms.unit(u), count) for u, count in action.uses if terms.structure.units[u].size > 1]


def _start_guards(terms: Terms, action: Action) -> list[str]:
    structure = terms.structure
    guards = [f"{stock.name} >= {amount}" for stock, amount in terms.in_tanks(action.takes)]
    guards += [f"{pool} >= {count}" for pool, count in _pools(terms, action)]
    guards += [
        f"room for {as_quantity(amount)} {structure.stocks[stock].name}"
        for stock, amount in action.gives
        if structure.stocks[stock].capacity is not None
    ]
    for unit in (action.unit, *dict(action.uses)):
        if structure.units[unit].places:
            guards.append(f"no other batch in {terms.unit(unit)}")
        if terms.network.units[unit].downtime:
            guards.append(f"{terms.unit(unit)} stays up")
    if action.family != NONE and structure.units[action.unit].changeovers:
        guards.append(f"ready for {structure.families[action.family]}")
    if not all(action.empties):
        guards.append("never, as no place holds its batch")
    return guards + ([f"t >= {terms.time(action.not_before)}"] if action.not_before else [])


def _start_updates(terms: Terms, action: Action) -> list[str]:
    updates = [f"{stock.name} -= {amount}" for stock, amount in terms.in_tanks(action.takes)]
    updates += [f"{pool} -= {count}" for pool, count in _pools(terms, action)]
    if action.family != NONE and terms.structure.units[action.unit].changeovers:
        updates.append(f"family := {terms.structure.families[action.family]}")
    price = [f"cost += {plain_number(action.price)}"] if action.price else []
    return ["x := 0", *updates, *price]


def _finish_updates(terms: Terms, action: Action) -> list[str]:
    updates = [f"{stock.name} += {amount}" for stock, amount in terms.in_tanks(action.gives)]
    return updates + [f"{pool} += {count}" for pool, count in _pools(terms, action)]


def _place(terms: Terms, index: int, actions: list[Action]) -> Automaton:
    stock = terms.structure.stocks[terms.structure.places[index].stock]
    invariant = "" if stock.max_wait is None else f"while x <= {terms.time(stock.max_wait)}"
    guards, edges = [f"x >= {terms.time(stock.min_wait)}"] if stock.min_wait else [], []
    for action in actions:
        start, finish = _labels(terms, action)
        if action.fills == index:
            edges.append(Edge("empty", "filled", finish, [], ["x := 0"]))
        if any(index in places for places in action.empties):
            edges.append(Edge("filled", "empty", start, guards, []))
    return Automaton(f"place {terms.place(index)}", {"empty": "", "filled": invariant}, edges)


def _order(terms: Terms, order: OrderAutomaton) -> Automaton:
    takes = terms.in_tanks(order.takes)
    guards = [f"{stock.name} >= {amount}" for stock, amount in takes]
    guards += [f"t >= {terms.time(order.not_before)}"] if order.not_before else []
    updates = [f"{stock.name} -= {amount}" for stock, amount in takes]
    rates = [terms.rate(order.open_rate)] if order.open_rate else []
    if order.due is not None and order.late_rate:
        rates.append(f"{terms.rate(order.late_rate)} once t > {terms.time(order.due)}")
    locations = {"open": f"at a rate of {' plus '.join(rates)}" if rates else "", "complete": ""}
    return Automaton(
        f"order {order.id}", locations, [Edge("open", "complete", "", guards, updates)]
    )
