"""The automata of what waits: batches in units, lots that age, and output that needs room."""

from typing import Final

from planner.automata.network import Structure
from planner.automata.timed.automaton import Automaton, Edge, Location
from planner.automata.timed.shared import Shared
from planner.automata.timed.terms import (
    CLOCK,
    RESET,
    Comparison,
    Formula,
    Variable,
    amount,
    number,
    ticks,
)
from planner.model.quantities import Ticks, as_quantity

_MARK: Final = Variable("", "mark", amount(0), is_local=True)
"""All that had been made of the stock with this lot. It is used up once as much is gone."""


def place_name(structure: Structure, index: int) -> str:
    stock, unit, quantity = structure.places[index]
    batch = as_quantity(quantity) if quantity else "a batch of"
    return f"{batch} {structure.stocks[stock].name} in {structure.units[unit].name}"


def place(shared: Shared, index: int) -> Automaton:
    own, name = shared.structure.places[index], place_name(shared.structure, index)
    stock, holds = shared.stocks[own.stock], shared.of_unit(own.unit, "holds")
    locations = [Location("empty", is_final=True), Location("filled", _within(stock.longest_wait))]
    edges = [
        Edge("empty", "filled", shared.label("finish", mode), [], [RESET, holds.becomes(number(1))])
        for mode in shared.makers[own.stock]
        if mode.fills == index
    ]
    ripe = [CLOCK.at_least(ticks(stock.min_wait))] if stock.min_wait else []
    freed = [holds.becomes(number(0))]
    for mode, start in shared.emptiers[index]:
        if stock.transfer_time and mode.unit != own.unit:
            edges.append(Edge("filled", "draining", start.label, ripe, [RESET]))
        else:
            edges.append(Edge("filled", "empty", start.label, ripe, freed))
    if stock.transfer_time:
        locations.append(Location("draining", _within(stock.transfer_time)))
        done = [CLOCK.equals(ticks(stock.transfer_time))]
        edges.append(Edge("draining", "empty", ("drained", name), done, freed))
    return Automaton(f"place {name}", locations, edges)


def lots(shared: Shared, index: int) -> Automaton | None:
    """Lots are taken oldest first, so running totals say which of them are left."""
    if not shared.has_lots(index):
        return None
    stock, gone = shared.stocks[index], shared.of_stock(index, "gone")
    life = stock.longest_wait
    may_stay, first = stock.max_wait is None, "young" if stock.min_wait else "usable"
    labels = [shared.label("finish", mode) for mode in shared.makers[index]]
    labels += [("receive", stock.name)] if shared.arrivals(index) else []
    made = [RESET, _MARK.becomes(shared.of_stock(index, "made"))]
    locations = [Location("none", is_final=True)]
    edges = [Edge("none", first, label, [], made) for label in labels]
    if stock.min_wait:
        locations.append(Location("young", _within(stock.min_wait), is_final=may_stay))
        ripe, after = shared.of_stock(index, "ripe"), "none" if life is None else "usable"
        guards = [CLOCK.equals(ticks(stock.min_wait))]
        updates = [ripe.becomes(Formula(ripe, "max", _MARK))]
        edges.append(Edge("young", after, ("ripen", stock.name), guards, updates))
    if life is not None:
        locations.append(Location("usable", _within(life), is_final=may_stay))
        edges.append(Edge("usable", "none", ("use up", stock.name), [gone.at_least(_MARK)]))
    if life is not None and may_stay:
        passed_over = [gone.becomes(Formula(gone, "max", _MARK))]
        edges.append(
            Edge("usable", "none", ("expire", stock.name), [CLOCK.equals(ticks(life))], passed_over)
        )
    copies = _most_arrivals(shared, index, stock.min_wait if life is None else life)
    return Automaton(f"lot of {stock.name}", locations, edges, copies)


def room_at_end(shared: Shared, index: int) -> Automaton | None:
    """After a run has ended, no time passes until its output fits."""
    if not (shared.stocks[index].needs_room and shared.stocks[index].room_at_end):
        return None
    name = shared.stocks[index].name
    edges = [
        Edge(source, "just made", shared.label("finish", mode), [], [RESET])
        for source in ("fits", "just made")
        for mode in shared.makers[index]
    ]
    edges.append(Edge("just made", "fits", ("store", name), shared.fits(index, {}, {})))
    locations = [Location("fits", is_final=True), Location("just made", _within(0))]
    return Automaton(f"room for {name}", locations, edges)


def _within(limit: Ticks | None) -> list[Comparison]:
    return [] if limit is None else [CLOCK.at_most(ticks(limit))]


def _most_arrivals(shared: Shared, stock: int, span: Ticks) -> int | None:
    by_unit: dict[int, int] = {}
    for mode in shared.makers[stock]:
        if not mode.duration:
            return None
        runs = shared.structure.units[mode.unit].size * (span // mode.duration + 1)
        by_unit[mode.unit] = max(runs, by_unit.get(mode.unit, 0))
    return max(1, sum(by_unit.values()) + len(shared.arrivals(stock)))
