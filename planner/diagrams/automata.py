"""Spell out the locations and edges that a network's tables stand for.

`x` is each automaton's own clock, and `t` the global one.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from planner.automata.network import NONE, Mode, OrderAutomaton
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
    for mode in structure.modes:
        for unit, _ in mode.uses:
            users[unit].append(mode)
        for place in {mode.fills, *(place for places in mode.empties for place in places)}:
            touching[place].append(mode)
    for index, automaton in enumerate(structure.units):
        if automaton.size == 1:
            yield _unit(terms, index, users[index])
    for index in range(len(structure.places)):
        yield _place(terms, index, touching[index])
    for order in terms.network.orders:
        yield _order(terms, order)


def _unit(terms: Terms, index: int, users: list[Mode]) -> Automaton:
    unit = terms.structure.units[index]
    locations, edges = {"idle": ""}, []
    for mode in map(terms.structure.modes.__getitem__, unit.modes):
        busy, duration = f"running {terms.task(mode)}", terms.time(mode.duration)
        start, finish = _labels(terms, mode)
        locations[busy] = f"while x <= {duration}"
        edges += [
            Edge("idle", busy, start, _start_guards(terms, mode), _start_updates(terms, mode)),
            Edge(busy, "idle", finish, [f"x = {duration}"], _finish_updates(terms, mode)),
        ]
    for mode in users:
        busy, (start, finish) = f"serving {terms.mode(mode)}", _labels(terms, mode)
        locations[busy] = ""
        edges += [Edge("idle", busy, start, [], []), Edge(busy, "idle", finish, [], [])]
    families, times = terms.structure.families, defaultdict(list)
    for (before, after), time in unit.changeover_times.items():
        times[families[after]].append(f"{terms.time(time)} after {families[before]}")
    for family, spans in times.items():
        busy, guards = f"cleaning for {family}", [f"{unit.name} is empty and stays up"]
        locations[busy] = "while x <= the changeover"
        edges += [
            Edge("idle", busy, "", guards, ["x := 0"]),
            Edge(busy, "idle", "", [f"x = {' or '.join(spans)}"], [f"ready for {family}"]),
        ]
    return Automaton(f"unit {unit.name}", locations, edges)


def _labels(terms: Terms, mode: Mode) -> tuple[str, str]:
    return f"start {terms.mode(mode)}", f"finish {terms.mode(mode)}"


def _pools(terms: Terms, mode: Mode) -> list[tuple[str, int]]:
    return [(terms.unit(u), count) for u, count in mode.uses if terms.structure.units[u].size > 1]


def _start_guards(terms: Terms, mode: Mode) -> list[str]:
    structure = terms.structure
    guards = [f"{stock.name} >= {amount}" for stock, amount in terms.in_tanks(mode.takes)]
    guards += [f"{pool} >= {count}" for pool, count in _pools(terms, mode)]
    guards += [
        f"room for {as_quantity(amount)} {structure.stocks[stock].name}"
        for stock, amount in mode.gives
        if structure.stocks[stock].capacity is not None
    ]
    for unit in (mode.unit, *dict(mode.uses)):
        if structure.units[unit].places:
            guards.append(f"no other batch in {terms.unit(unit)}")
        if terms.network.units[unit].downtime:
            guards.append(f"{terms.unit(unit)} stays up")
    if mode.family != NONE and structure.units[mode.unit].changeover_times:
        guards.append(f"ready for {structure.families[mode.family]}")
    if not all(mode.empties):
        guards.append("never, as no place holds its batch")
    return guards + ([f"t >= {terms.time(mode.not_before)}"] if mode.not_before else [])


def _start_updates(terms: Terms, mode: Mode) -> list[str]:
    updates = [f"{stock.name} -= {amount}" for stock, amount in terms.in_tanks(mode.takes)]
    updates += [f"{pool} -= {count}" for pool, count in _pools(terms, mode)]
    if mode.family != NONE and terms.structure.units[mode.unit].changeover_times:
        updates.append(f"family := {terms.structure.families[mode.family]}")
    price = [f"cost += {plain_number(mode.price)}"] if mode.price else []
    return ["x := 0", *updates, *price]


def _finish_updates(terms: Terms, mode: Mode) -> list[str]:
    updates = [f"{stock.name} += {amount}" for stock, amount in terms.in_tanks(mode.gives)]
    return updates + [f"{pool} += {count}" for pool, count in _pools(terms, mode)]


def _place(terms: Terms, index: int, modes: list[Mode]) -> Automaton:
    stock = terms.structure.stocks[terms.structure.places[index].stock]
    invariant = "" if stock.max_wait is None else f"while x <= {terms.time(stock.max_wait)}"
    guards, edges = [f"x >= {terms.time(stock.min_wait)}"] if stock.min_wait else [], []
    for mode in modes:
        start, finish = _labels(terms, mode)
        if mode.fills == index:
            edges.append(Edge("empty", "filled", finish, [], ["x := 0"]))
        if any(index in places for places in mode.empties):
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
