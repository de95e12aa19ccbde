"""A network as text."""

from collections import defaultdict
from collections.abc import Iterator

from planner.automata.exports.notation import Notation
from planner.automata.exports.task_network import TaskNetwork
from planner.automata.network import Network
from planner.automata.timed.automaton import Automata, Automaton
from planner.automata.timed.terms import Variable
from planner.io.errors import printable
from planner.io.spans import span_text
from planner.model.quantities import counted

_LEGEND = (
    "One copy of each automaton that has a label takes an edge with it, all at once.",
    "x is an automaton's own clock, and t the global one. Each starts in its first location.",
)


def as_text(name: str, network: Network, automata: Automata | None, *, tasks: bool = True) -> str:
    structure, notation = network.structure, Notation(network.structure.time_unit)
    parts = structure.modes, structure.places, structure.units, network.orders
    counts = map(counted, map(len, parts), ("task", "place", "resource", "order"))
    lines = [
        f"{name}: {', '.join(counts)}",
        f"Times are in units of {span_text(structure.time_unit)}.",
    ]
    if tasks:
        lines += _task_network(TaskNetwork(network))
    if automata:
        lines += ["", "Automata", *[f"  {line}" for line in _preamble(notation, automata)]]
        lines += [line for member in automata.members for line in _automaton(notation, member)]
    return "\n".join(map(printable, lines))


def _task_network(facts: TaskNetwork) -> Iterator[str]:
    structure = facts.structure
    sections = {
        "Resources": [(u.name, facts.unit_facts(i)) for i, u in enumerate(structure.units)],
        "Stocks, as shared integers": [
            (stock.name, facts.stock_facts(index))
            for index, stock in enumerate(structure.stocks)
            if not stock.in_units
        ],
        "Stores": [(store.name, facts.store_facts(store)) for store in structure.stores],
        "Places": [
            (facts.place(index), facts.keeping_facts(structure.stocks[place.stock]))
            for index, place in enumerate(structure.places)
        ],
        "Tasks": [
            (facts.mode(m), facts.run_facts(m) + facts.flow_facts(m)) for m in structure.modes
        ],
    }
    for title, parts in sections.items():
        yield from ["", title] if parts else []
        for name, said in parts:
            yield f"  {name}: {'; '.join(said)}" if said else f"  {name}"


def _preamble(notation: Notation, automata: Automata) -> Iterator[str]:
    yield from _LEGEND
    variables = dict.fromkeys([term for term in automata.terms() if isinstance(term, Variable)])
    values = [
        notation.condition(v.equals(v.initial))
        for v in variables
        if v.initial.value or v.initial.name
    ]
    yield f"At first: {', '.join([*values, 'all else is 0' if values else 'all is 0'])}."
    target = ["every automaton in a location with *", *map(notation.condition, automata.target)]
    yield f"The target: {', '.join(target)}."
    if automata.final_prices:
        yield f"There, cost += {notation.prices(automata.final_prices)}."
    if automata.cut_off_at is not None:
        yield f"Shifts go on, but are shown only up to {notation.time(automata.cut_off_at)}."


def _automaton(notation: Notation, automaton: Automaton) -> Iterator[str]:
    leaving = defaultdict(list)
    for edge in automaton.edges:
        guards, updates = ", ".join(notation.guards(edge)), ", ".join(notation.updates(edge))
        parts = [edge.target, f"[{' '.join(edge.label)}]", guards and f"if {guards}"]
        leaving[edge.source].append("  ".join(filter(None, [*parts, updates and f"do {updates}"])))
    yield from ["", f"  {notation.title(automaton)}"]
    for location in automaton.locations:
        yield f"    {', '.join(notation.location(location))}"
        yield from [f"      -> {edge}" for edge in leaving[location.name]]
