"""A network in Graphviz's language. Nodes are numbered, so names appear only in quoted labels."""

from collections.abc import Iterable, Iterator

from planner.automata.exports.notation import Notation
from planner.automata.exports.task_network import TaskNetwork
from planner.automata.network import NONE, Network
from planner.automata.timed.automaton import Automata, Automaton
from planner.io.errors import printable
from planner.model.quantities import as_quantity

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})


def as_graphviz(
    name: str, network: Network, automata: Automata | None, *, tasks: bool = True
) -> str:
    notation = Notation(network.structure.time_unit)
    lines = ["digraph {", f"  graph [{_label(name)}, labelloc=t, rankdir=LR]"]
    if tasks:
        lines += _cluster("tasks", "resource task network", _task_network(TaskNetwork(network)))
    for number, member in enumerate(automata.members if automata else ()):
        lines += _cluster(str(number), notation.title(member), _automaton(notation, number, member))
    if automata and (automata.target or automata.final_prices):
        price = [f"cost += {notation.prices(automata.final_prices)}"] * bool(automata.final_prices)
        target = _label("target", *map(notation.condition, automata.target), *price)
        lines.append(f"  target [shape=note, {target}]")
    return "\n".join([*lines, "}"])


def _label(*lines: str) -> str:
    text = "\\n".join(printable(line).translate(_ESCAPES) for line in lines if line)
    return f'label="{text}"'


def _cluster(key: str, title: str, statements: Iterable[str]) -> list[str]:
    body = [f"    {statement}" for statement in (_label(title), *statements)]
    return [f"  subgraph cluster_{key} {{", *body, "  }"]


def _task_network(facts: TaskNetwork) -> Iterator[str]:
    structure = facts.structure
    for index, unit in enumerate(structure.units):
        yield f"unit{index} [shape=hexagon, {_label(unit.name, *facts.unit_facts(index))}]"
    for index, stock in enumerate(structure.stocks):
        if not (stock.in_units or stock.unlimited):
            yield f"stock{index} [{_label(stock.name, *facts.stock_facts(index))}]"
    for index, store in enumerate(structure.stores):
        yield f"store{index} [shape=cylinder, {_label(store.name, *facts.store_facts(store))}]"
    for index, place in enumerate(structure.places):
        keeping = facts.keeping_facts(structure.stocks[place.stock])
        yield f"place{index} [peripheries=2, {_label(facts.place(index), *keeping)}]"
    for index, mode in enumerate(structure.modes):
        task = f"task{index}"
        yield f"{task} [shape=box, {_label(facts.mode(mode), *facts.run_facts(mode))}]"
        for flows, arc in ((mode.takes, "stock{} -> {}"), (mode.gives, "{1} -> stock{0}")):
            for tank, amount in flows:
                if not structure.stocks[tank].in_units:
                    yield f"{arc.format(tank, task)} [{_label(str(as_quantity(amount)))}]"
        yield from [f"place{place} -> {task}" for places in mode.empties for place in places]
        yield from [] if mode.fills == NONE else [f"{task} -> place{mode.fills}"]
        for resource, _ in mode.needs:
            yield f"unit{resource} -> {task} [style=dashed, arrowhead=none, color=gray]"


def _automaton(notation: Notation, number: int, automaton: Automaton) -> Iterator[str]:
    nodes = {at.name: f"at{number}_{index}" for index, at in enumerate(automaton.locations)}
    for index, location in enumerate(automaton.locations):
        label = _label(*notation.location(location))
        yield f"{nodes[location.name]} [{label}, penwidth={1 if index else 3}]"
    for edge in automaton.edges:
        guards = [f"if {guard}" for guard in notation.guards(edge)]
        label = _label(" ".join(edge.label), *guards, ", ".join(notation.updates(edge)))
        yield f"{nodes[edge.source]} -> {nodes[edge.target]} [{label}, fontsize=10]"
