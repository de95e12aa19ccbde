"""Networks with some of the rules lifted."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from planner.automata.network import NONE, Flows, Mode, Network
from planner.model.calendar import Calendar


def without_prices(network: Network) -> Network:
    def free(mode: Mode) -> Mode:
        return mode._replace(price=0.0, sizing=mode.sizing and mode.sizing._replace(price=0.0))

    structure = network.structure
    structure = replace(
        structure,
        modes=tuple(map(free, structure.modes)),
        cleanings=tuple(map(free, structure.cleanings)),
        stocks=tuple(stock._replace(holding_rate=0.0, value=0.0) for stock in structure.stocks),
        makespan_rate=0.0,
    )
    return replace(
        network,
        structure=structure,
        orders=tuple(order._replace(open_rate=0.0, late_rate=0.0) for order in network.orders),
    )


def with_unlimited(network: Network, stocks: Collection[int]) -> Network:
    """These stocks, which wait in tanks, are always at hand and take any amount.

    Every schedule of the network is one of the result.
    """

    def rest(flows: Flows) -> Flows:
        return tuple(flow for flow in flows if flow[0] not in stocks)

    modes = tuple(
        mode._replace(takes=rest(mode.takes), gives=rest(mode.gives))
        for mode in network.structure.modes
    )
    return replace(
        network,
        structure=replace(with_stocks(network, stocks, target=0).structure, modes=modes),
        orders=tuple(order._replace(takes=rest(order.takes)) for order in network.orders),
        lots={stock: lots for stock, lots in network.lots.items() if stock not in stocks},
        receipts={stock: lots for stock, lots in network.receipts.items() if stock not in stocks},
    )


def with_tanks(network: Network, stocks: Collection[int]) -> Network:
    """These stocks, which wait in units, wait in tanks instead."""
    places, modes = network.structure.places, []
    in_units = [stock.in_units for stock in network.structure.stocks]
    for mode in network.structure.modes:
        batches = [stock for stock, _ in mode.takes if in_units[stock]]
        empties = [e for stock, e in zip(batches, mode.empties, strict=True) if stock not in stocks]
        drains = mode.fills != NONE and places[mode.fills].stock in stocks
        modes.append(mode._replace(empties=tuple(empties), fills=NONE if drains else mode.fills))
    lots, filled = dict(network.lots), dict(network.filled)
    for index in sorted(network.filled, key=network.filled.__getitem__):
        if (place := places[index]).stock in stocks:
            lots[place.stock] = (*lots.get(place.stock, ()), filled.pop(index))
    structure = replace(network.structure, modes=tuple(modes))
    drained = replace(network, structure=structure, lots=lots, filled=filled)
    return with_stocks(drained, stocks, in_units=False, moves=False)


def without_downtime(network: Network, units: Collection[int]) -> Network:
    starts = [
        unit._replace(calendar=Calendar(unit.calendar.count)) if index in units else unit
        for index, unit in enumerate(network.units)
    ]
    return replace(network, units=tuple(starts))


def with_stocks(network: Network, stocks: Collection[int], **changes: Any) -> Network:
    changed = tuple(
        stock._replace(**changes) if index in stocks else stock
        for index, stock in enumerate(network.structure.stocks)
    )
    return replace(network, structure=replace(network.structure, stocks=changed))
