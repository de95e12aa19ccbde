"""A network in Graphviz's language. Nodes are numbered, so names appear only in quoted labels."""

from collections.abc import Iterable, Iterator

from planner.automata.network import NONE, Network
from planner.diagrams.automata import Automaton, automata_of
from planner.diagrams.terms import Terms
from planner.io.errors import printable
from planner.model.quantities import as_quantity

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})


def as_graphviz(name: str, network: Network, *, tasks: bool = True, automata: bool = True) -> str:
    terms = Terms(network)
    lines = ["digraph {", f"  graph [{_label(name)}, labelloc=t, rankdir=LR]"]
    if tasks:
        lines += _cluster("tasks", "resource task network", _task_network(terms))
    for number, automaton in enumerate(automata_of(terms) if automata else ()):
        lines += _cluster(str(number), automaton.title, _automaton(number, automaton))
    return "\n".join([*lines, "}"])


def _label(*lines: str) -> str:
    text = "\\n".join(printable(line).translate(_ESCAPES) for line in lines if line)
    return f'label="{text}"'


def _cluster(key: str, title: str, statements: Iterable[str]) -> list[str]:
    body = [f"    {statement}" for statement in (_label(title), *statements)]
    return [f"  subgraph cluster_{key} {{", *body, "  }"]


def _task_network(terms: Terms) -> Iterator[str]:
    structure = terms.structure
    for index, unit in enumerate(structure.units):
        yield f"unit{index} [shape=hexagon, {_label(unit.name, *terms.unit_facts(index))}]"
    for index, stock in enumerate(structure.stocks):
        if not (stock.in_units or stock.unlimited):
            yield f"stock{index} [{_label(stock.name, *terms.stock_facts(index))}]"
    for index, place in enumerate(structure.places):
        window = terms.window(structure.stocks[place.stock])
        yield f"place{index} [peripheries=2, {_label(terms.place(index), window)}]"
    for index, mode in enumerate(structure.modes):
        task = f"task{index}"
        yield f"{task} [shape=box, {_label(terms.mode(mode), terms.time(mode.duration))}]"
        for flows, arc in ((mode.takes, "stock{} -> {}"), (mode.gives, "{1} -> stock{0}")):
            for tank, amount in flows:
                if not structure.stocks[tank].in_units:
                    yield f"{arc.format(tank, task)} [{_label(str(as_quantity(amount)))}]"
        yield from [f"place{place} -> {task}" for places in mode.empties for place in places]
        yield from [] if mode.fills == NONE else [f"{task} -> place{mode.fills}"]
        for resource in (mode.unit, *dict(mode.uses)):
            yield f"unit{resource} -> {task} [style=dashed, arrowhead=none, color=gray]"


def _automaton(number: int, automaton: Automaton) -> Iterator[str]:
    nodes = {location: f"at{number}_{i}" for i, location in enumerate(automaton.locations)}
    for index, (location, note) in enumerate(automaton.locations.items()):
        yield f"{nodes[location]} [{_label(location, note)}, penwidth={1 if index else 3}]"
    for edge in automaton.edges:
        guards = [f"if {guard}" for guard in edge.guards]
        label = _label(edge.label, *guards, ", ".join(edge.updates))
        yield f"{nodes[edge.source]} -> {nodes[edge.target]} [{label}, fontsize=10]"
