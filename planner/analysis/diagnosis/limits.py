"""The limits of a plant that may be to blame: how to lift each, and how to say that it binds."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

from planner.analysis.diagnosis.wording import listed, time_text
from planner.analysis.supply import made_from, secured_lots, supply_of
from planner.automata.network import NONE, Mode, Network
from planner.exact.relaxations import with_stocks, with_tanks, with_unlimited, without_downtime
from planner.model.quantities import FOREVER, as_quantity

Lift: TypeAlias = Callable[[Network, Collection[int]], Network]

_without_capacity = partial(with_stocks, capacity=None)
_without_shelf_life = partial(with_stocks, shelf_life=None)
_without_max_wait = partial(with_stocks, max_wait=None)
_without_target = partial(with_stocks, target=0)


class Limit(NamedTuple):
    lift: Lift
    part: int
    """The index of what `lift` changes: a stock, a unit, a store or a task."""
    stocks: Collection[int]
    """Those that it holds up."""
    cause: str


def limits_of(network: Network) -> list[Limit]:
    """Where lifting either of two would do, the later one is blamed."""
    limits = [*_of_stocks(network), *_of_units(network), *_of_tasks(network), *_of_dates(network)]
    return sorted(limits, key=lambda limit: _LIFTS.index(limit.lift))


def without(network: Network, limits: list[Limit]) -> Network:
    for lift in _LIFTS:
        if parts := {limit.part for limit in limits if limit.lift is lift}:
            network = lift(network, parts)
    return network


def with_ample_supply(network: Network, stocks: Collection[int]) -> Network:
    return with_unlimited(with_tanks(network, stocks), stocks)


def _of_stocks(network: Network) -> Iterator[Limit]:
    structure, supply, secured = (
        network.structure,
        supply_of(network.structure),
        secured_lots(network),
    )
    time = partial(time_text, network)
    for index, stock in enumerate(structure.stocks):
        makers = listed([structure.tasks[task].name for task in supply.makers[index]], "or")
        takers = listed([structure.tasks[task].name for task in supply.takers[index]], "or")
        route = f"on its way from {makers or 'stock'} to {takers or 'the orders'}"
        primes_recycle = (
            supply.recycled and index in secured and index in made_from(supply, [index])
        )
        causes: dict[Lift, str] = {}
        if (not makers or primes_recycle) and not stock.unlimited:
            amount = as_quantity(sum(lot.quantity for lot in secured.get(index, ())))
            causes[with_ample_supply] = f"is short, with {amount} in stock or on its way"
        if stock.in_units:
            causes[with_tanks] = f"blocks the unit it waits in, {route}"
        if stock.moves:
            causes[_with_all_pipes] = f"needs a pipe that `feeds` leaves out, {route}"
        if stock.capacity is not None:
            causes[_without_capacity] = (
                f"does not fit its capacity of {as_quantity(stock.capacity)} {route}"
            )
        if stock.target:
            causes[_without_target] = (
                f"cannot reach its target_stock of {as_quantity(stock.target)}"
            )
        if stock.shelf_life is not None:
            causes[_without_shelf_life] = (
                f"passes its shelf_life of {time(stock.shelf_life)} {route}"
            )
        if stock.max_wait is not None:
            causes[_without_max_wait] = (
                f"cannot be taken within its max_wait of {time(stock.max_wait)} {route}"
            )
        yield from [Limit(lift, index, [index], f"{stock.name} {c}") for lift, c in causes.items()]
    for index, store in enumerate(structure.stores):
        names = listed([structure.stocks[stock].name for stock in store.stocks])
        size = (f"{store.tanks} x " if store.tanks else "") + str(as_quantity(store.capacity))
        cause = f"the store {store.name} of {size} is too small for {names}"
        yield Limit(_with_endless_stores, index, store.stocks, cause)


def _of_units(network: Network) -> Iterator[Limit]:
    structure, modes, time = network.structure, network.modes, partial(time_text, network)
    for index, (unit, start) in enumerate(zip(structure.units, network.units, strict=True)):
        calendar, families = start.calendar, structure.families
        made = {stock for mode in unit.modes for stock, _ in modes[mode].gives}
        if calendar.shifts or calendar.outages:
            served = {
                s for mode in structure.modes if index in dict(mode.uses) for s, _ in mode.gives
            }
            spans = [
                f"from {time(a)} {f'to {time(b)}' if b < FOREVER else 'on'}"
                for a, b, _ in calendar.outages
            ]
            parts = ["works only in its shifts"] * bool(calendar.shifts) + [
                f"is down {listed(spans)}"
            ] * bool(spans)
            yield Limit(without_downtime, index, made | served, f"{unit.name} {listed(parts)}")
        own = {modes[mode].family for mode in unit.modes} - {NONE} if unit.needs_cleaning else set()
        barred = [
            f"{families[after]} after {families[before]}"
            for before in sorted({start.family, *own})
            for after in sorted(own)
            if before >= 0
            and (c := unit.changeover(before, after)) != NONE
            and modes[c].duration >= FOREVER
        ]
        if barred:
            yield Limit(
                _without_never, index, made, f"{unit.name} may never run {listed(barred, 'or')}"
            )


def _of_tasks(network: Network) -> Iterator[Limit]:
    for index, task in enumerate(network.structure.tasks):
        modes = [network.structure.modes[mode] for mode in task.modes]
        if sizes := {m.sizing.least for m in modes if m.sizing and m.sizing.least > m.sizing.step}:
            least = listed([str(as_quantity(size)) for size in sorted(sizes)], "or")
            stocks = [stock for stock, _ in (*modes[0].gives, *modes[0].takes)]
            yield Limit(
                _with_small_sizes,
                index,
                stocks,
                f"{task.name} cannot run below its least size of {least}",
            )


def _of_dates(network: Network) -> Iterator[Limit]:
    deadlines: dict[int, list[str]] = {}
    for order in network.orders:
        if order.deadline < FOREVER:
            deadlines.setdefault(order.stock, []).append(
                f"{time_text(network, order.deadline)} for {order.id}"
            )
    for stock, dates in deadlines.items():
        cause = f"the deadlines of {listed(dates)} cannot all be met"
        one = f"the deadline of {dates[0]} cannot be met"
        yield Limit(_without_deadlines, stock, [stock], cause if dates[1:] else one)
    if network.horizon < FOREVER:
        cause = f"the work does not fit the horizon of {time_text(network, network.horizon)}"
        yield Limit(_without_horizon, NONE, [order.stock for order in network.orders], cause)


def _with_modes(network: Network, change: Callable[[Mode], Mode]) -> Network:
    modes = tuple(map(change, network.structure.modes))
    return replace(network, structure=replace(network.structure, modes=modes))


def _with_all_pipes(network: Network, stocks: Collection[int]) -> Network:
    structure = network.structure

    def piped(mode: Mode) -> Mode:
        batches = [flow for flow in mode.takes if structure.stocks[flow[0]].in_units]
        empties = [
            tuple(
                i
                for i, p in enumerate(structure.places)
                if p.stock == stock and p.quantity in (0, n)
            )
            if stock in stocks
            else places
            for (stock, n), places in zip(batches, mode.empties, strict=True)
        ]
        return mode._replace(empties=tuple(empties))

    return _with_modes(network, piped)


def _with_small_sizes(network: Network, tasks: Collection[int]) -> Network:
    def smaller(mode: Mode) -> Mode:
        sizing = mode.sizing if mode.task in tasks else None
        return mode._replace(sizing=sizing._replace(least=sizing.step)) if sizing else mode

    return _with_modes(network, smaller)


def _with_endless_stores(network: Network, stores: Collection[int]) -> Network:
    own = network.structure.stores
    emptied = tuple(s._replace(stocks=()) if i in stores else s for i, s in enumerate(own))
    network = with_stocks(network, [stock for i in stores for stock in own[i].stocks], store=NONE)
    return replace(network, structure=replace(network.structure, stores=emptied))


def _without_never(network: Network, units: Collection[int]) -> Network:
    cleanings = tuple(
        mode._replace(duration=0) if mode.unit in units and mode.duration >= FOREVER else mode
        for mode in network.structure.cleanings
    )
    return replace(network, structure=replace(network.structure, cleanings=cleanings))


def _without_deadlines(network: Network, products: Collection[int]) -> Network:
    orders = [o._replace(deadline=FOREVER) if o.stock in products else o for o in network.orders]
    return replace(network, orders=tuple(orders))


def _without_horizon(network: Network, _: Collection[int]) -> Network:
    return replace(network, horizon=FOREVER)


_LIFTS: list[Lift] = [
    *(with_ample_supply, without_downtime, _without_target, with_tanks, _with_all_pipes),
    *(_without_never, _with_endless_stores, _without_capacity, _without_horizon),
    *(_without_deadlines, _without_shelf_life, _without_max_wait, _with_small_sizes),
]
