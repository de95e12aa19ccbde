"""Read the cheapest trace to a node out of the store."""

from collections.abc import Iterator
from typing import Any

from planner.analysis.supply import units_free_at
from planner.automata.network import NONE, Step, Trace
from planner.exact import layout
from planner.exact.net.composition import Net
from planner.model.quantities import Ticks

Lot = tuple[int, int]
"""Its slot, and the depth of the move that made it."""


def trace_to(net: Net, store: layout.Store, index: int) -> Trace:
    """A changeover that is part of a move begins as soon as its unit is empty."""
    network, trace = net.network, []
    empty_at = units_free_at(network)
    for node, at in reversed(list(_starts_backwards(net, store, index))):
        if not (steps := net.steps[node["move"]]):
            continue
        mode, end = network.modes[steps[-1].mode], at + int(node["duration"])
        if (cleaning := int(node["cleaning"])) != NONE:
            time = network.modes[cleaning].duration
            start = empty_at[mode.unit] if time else at
            trace.append(Step(start, start + time, cleaning))
        trace += [step._replace(at=at, end=at) for step in steps[:-1]]
        trace.append(steps[-1]._replace(at=at, end=end))
        for unit, transfer in network.structure.transfers(mode, steps[-1].places).items():
            empty_at[unit] = at + transfer
        for unit, _ in mode.needs:
            empty_at[unit] = end
    return trace


def _starts_backwards(net: Net, store: layout.Store, index: int) -> Iterator[tuple[Any, Ticks]]:
    """The earliest times in the last zone, which are the cheapest. Read from the end backwards,
    each deadline is pulled by the last start that found it open."""
    pulled_to: dict[Lot, Ticks] = {}
    node = store.nodes[index]
    while node["parent"] != NONE:
        start, lots = _start_and_lots(net, store, node)
        distances = zip(lots, start[1:], strict=True)
        pulls = [pulled_to[lot] + distance for lot, distance in distances if lot in pulled_to]
        yield node, (at := max([start[0], *pulls]))
        node = store.nodes[node["parent"]]
        for lot in _start_and_lots(net, store, node)[1]:
            pulled_to.setdefault(lot, at)


def _start_and_lots(net: Net, store: layout.Store, node: Any) -> tuple[list[Ticks], list[Lot]]:
    words, slots = store.words[node["zone"] :], net.slots.rows
    width = layout.HEAD_WORDS + words[layout.ROWS_WORD]
    columns = words[: words[layout.COLUMNS_WORD] * width].reshape(-1, width).tolist()
    tokens = [(c[layout.SLOT_WORD], c[layout.BORN_WORD]) for c in columns[layout.FIRST_TOKEN :]]
    lots = [token for token in tokens if slots[token[0]].window != NONE]
    return columns[layout.NOW][layout.HEAD_WORDS :], lots
