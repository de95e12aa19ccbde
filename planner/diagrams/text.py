"""A network as text."""

from collections.abc import Iterator

from planner.automata.network import NONE, Mode, Network
from planner.diagrams.automata import Automaton, automata_of
from planner.diagrams.terms import Terms
from planner.io.errors import printable
from planner.io.spans import span_text

_LEGEND = (
    "Edges with the same label are taken together; a start empties one place for each batch.",
    "x is an automaton's own clock, and t the global one. Each starts in its first location.",
    "The target: every order complete, every unit idle, every place empty, no perishable lot.",
)


def as_text(name: str, network: Network, *, tasks: bool = True, automata: bool = True) -> str:
    terms, structure = Terms(network), network.structure
    lines = [
        f"{name}: {len(structure.modes)} tasks, {len(structure.places)} places, "
        f"{len(structure.units)} resources, {len(network.orders)} orders",
        f"Times are in units of {span_text(structure.time_unit)}. "
        f"Each costs {terms.rate(structure.makespan_rate)} until the target is reached.",
    ]
    if tasks:
        lines += _task_network(terms)
    if automata:
        lines += ["", "Automata", *[f"  {line}" for line in _LEGEND]]
        lines += [line for automaton in automata_of(terms) for line in _automaton(automaton)]
    return "\n".join(map(printable, lines))


def _task_network(terms: Terms) -> Iterator[str]:
    structure = terms.structure
    sections = {
        "Resources": [(u.name, terms.unit_facts(i)) for i, u in enumerate(structure.units)],
        "Stocks, as shared integers": [
            (stock.name, terms.stock_facts(index))
            for index, stock in enumerate(structure.stocks)
            if not stock.in_units
        ],
        "Places": [
            (terms.place(index), [terms.window(structure.stocks[place.stock])])
            for index, place in enumerate(structure.places)
        ],
        "Tasks": [(terms.mode(a), _task_facts(terms, a)) for a in structure.modes],
    }
    for title, parts in sections.items():
        yield from ["", title] if parts else []
        for name, facts in parts:
            yield f"  {name}: {'; '.join(facts)}" if any(facts) else f"  {name}"


def _task_facts(terms: Terms, mode: Mode) -> list[str]:
    takes = [f"{amount} {stock.name}" for stock, amount in terms.in_tanks(mode.takes)]
    takes += [" or ".join(map(terms.place, places)) or "no batch" for places in mode.empties]
    gives = [f"{amount} {stock.name}" for stock, amount in terms.in_tanks(mode.gives)]
    gives += [] if mode.fills == NONE else [terms.place(mode.fills)]
    uses = [f"{count} {terms.unit(unit)}" for unit, count in mode.uses]
    facts = {"lasts": [terms.time(mode.duration)], "takes": takes, "gives": gives, "uses": uses}
    return [f"{verb} {', '.join(parts)}" for verb, parts in facts.items() if parts]


def _automaton(automaton: Automaton) -> Iterator[str]:
    yield from ["", f"  {automaton.title}"]
    for location, note in automaton.locations.items():
        yield f"    {location}, {note}" if note else f"    {location}"
        for edge in automaton.edges:
            if edge.source == location:
                label = f"  [{edge.label}]" if edge.label else ""
                guards = f"  if {', '.join(edge.guards)}" if edge.guards else ""
                updates = f"  do {', '.join(edge.updates)}" if edge.updates else ""
                yield f"      -> {edge.target}{label}{guards}{updates}"
