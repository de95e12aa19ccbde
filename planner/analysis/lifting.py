"""Networks with a rule lifted from some of their stocks, units, stores or tasks."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from planner.automata.network import NONE, Flows, Mode, Network
from planner.model.calendar import Calendar
from planner.model.quantities import FOREVER


def without_prices(network: Network, makespan_rate: float = 0.0) -> Network:
    def free(mode: Mode) -> Mode:
        return mode._replace(price=0.0, sizing=mode.sizing and mode.sizing._replace(price=0.0))

    structure = network.structure
    orders = tuple(order._replace(open_rate=0.0, late_rate=0.0) for order in network.orders)
    return _with_structure(
        replace(network, orders=orders),
        modes=tuple(map(free, structure.modes)),
        cleanings=tuple(map(free, structure.cleanings)),
        stocks=tuple(stock._replace(holding_rate=0.0, value=0.0) for stock in structure.stocks),
        makespan_rate=makespan_rate,
    )


def with_stocks(network: Network, stocks: Collection[int], **changes: Any) -> Network:
    own = enumerate(network.structure.stocks)
    changed = tuple(stock._replace(**changes) if index in stocks else stock for index, stock in own)
    return _with_structure(network, stocks=changed)


def with_unlimited(network: Network, stocks: Collection[int]) -> Network:
    """These stocks are always at hand and take any amount. No schedule is lost."""

    def rest(flows: Flows) -> Flows:
        return tuple(flow for flow in flows if flow[0] not in stocks)

    network = with_stocks(with_tanks(network, stocks), stocks, target=0)
    modes = [m._replace(takes=rest(m.takes), gives=rest(m.gives)) for m in network.structure.modes]
    return replace(
        _with_structure(network, modes=tuple(modes)),
        orders=tuple(order._replace(takes=rest(order.takes)) for order in network.orders),
        lots={stock: lots for stock, lots in network.lots.items() if stock not in stocks},
        receipts={stock: lots for stock, lots in network.receipts.items() if stock not in stocks},
    )


def with_tanks(network: Network, stocks: Collection[int]) -> Network:
    """These stocks wait in tanks, and not in units."""
    places, modes = network.structure.places, []
    for mode in network.structure.modes:
        empties = [own for stock, _, own in network.structure.batches(mode) if stock not in stocks]
        drains = mode.fills != NONE and places[mode.fills].stock in stocks
        modes.append(mode._replace(empties=tuple(empties), fills=NONE if drains else mode.fills))
    lots, filled = dict(network.lots), dict(network.filled)
    for index in sorted(network.filled, key=network.filled.__getitem__):
        if (place := places[index]).stock in stocks:
            lots[place.stock] = (*lots.get(place.stock, ()), filled.pop(index))
    drained = _with_structure(replace(network, lots=lots, filled=filled), modes=tuple(modes))
    return with_stocks(drained, stocks, in_units=False, moves=False)


def with_all_pipes(network: Network, stocks: Collection[int]) -> Network:
    structure, modes = network.structure, []
    for mode in structure.modes:
        empties = [
            structure.places_for(stock, amount) if stock in stocks else sources
            for stock, amount, sources in structure.batches(mode)
        ]
        modes.append(mode._replace(empties=tuple(empties)))
    return _with_structure(network, modes=tuple(modes))


def with_small_sizes(network: Network, tasks: Collection[int]) -> Network:
    def smaller(mode: Mode) -> Mode:
        sizing = mode.sizing if mode.task in tasks else None
        return mode._replace(sizing=sizing._replace(least=sizing.step)) if sizing else mode

    return _with_structure(network, modes=tuple(map(smaller, network.structure.modes)))


def with_endless_stores(network: Network, stores: Collection[int]) -> Network:
    own = network.structure.stores
    emptied = tuple(s._replace(stocks=()) if i in stores else s for i, s in enumerate(own))
    network = with_stocks(network, [stock for i in stores for stock in own[i].stocks], store=NONE)
    return _with_structure(network, stores=emptied)


def without_downtime(network: Network, units: Collection[int]) -> Network:
    starts = [
        unit._replace(calendar=Calendar(unit.calendar.count)) if index in units else unit
        for index, unit in enumerate(network.units)
    ]
    return replace(network, units=tuple(starts))


def without_never(network: Network, units: Collection[int]) -> Network:
    cleanings = tuple(
        mode._replace(duration=0) if mode.unit in units and mode.duration >= FOREVER else mode
        for mode in network.structure.cleanings
    )
    return _with_structure(network, cleanings=cleanings)


def without_deadlines(network: Network, products: Collection[int]) -> Network:
    orders = [o._replace(deadline=FOREVER) if o.stock in products else o for o in network.orders]
    return replace(network, orders=tuple(orders))


def without_horizon(network: Network, _: Collection[int]) -> Network:
    return replace(network, horizon=FOREVER)


def _with_structure(network: Network, **changes: Any) -> Network:
    return replace(network, structure=replace(network.structure, **changes))
