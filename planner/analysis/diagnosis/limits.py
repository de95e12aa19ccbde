"""The limits of a plant that may be to blame: how to lift each, and how to say that it binds."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

from planner.analysis import lifting
from planner.analysis.diagnosis.wording import listed, time_text
from planner.analysis.supply import made_from, secured_amounts, supply_of
from planner.automata.network import NONE, Network
from planner.model.quantities import FOREVER, as_quantity

Lift: TypeAlias = Callable[[Network, Collection[int]], Network]

_without_capacity = partial(lifting.with_stocks, capacity=None)
_without_shelf_life = partial(lifting.with_stocks, shelf_life=None)
_without_max_wait = partial(lifting.with_stocks, max_wait=None)
_without_target = partial(lifting.with_stocks, target=0)
_LIFTS: list[Lift] = [
    *(lifting.with_unlimited, lifting.without_downtime, _without_target, lifting.with_tanks),
    *(lifting.with_all_pipes, lifting.without_never, lifting.with_endless_stores),
    *(_without_capacity, lifting.without_horizon, lifting.without_deadlines),
    *(_without_shelf_life, _without_max_wait, lifting.with_small_sizes),
]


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


def _of_stocks(network: Network) -> Iterator[Limit]:
    structure, supply = network.structure, supply_of(network.structure)
    secured = secured_amounts(network)
    time = partial(time_text, network)
    for index, stock in enumerate(structure.stocks):
        makers = listed([structure.tasks[task].name for task in supply.makers[index]], "or")
        takers = listed([structure.tasks[task].name for task in supply.takers[index]], "or")
        route = f"on its way from {makers or 'stock'} to {takers or 'the orders'}"
        primes_recycle = supply.recycled and secured[index] and index in made_from(supply, [index])
        causes: dict[Lift, str] = {}
        if (not makers or primes_recycle) and not stock.unlimited:
            amount = as_quantity(secured[index])
            causes[lifting.with_unlimited] = f"is short, with {amount} in stock or on its way"
        if stock.in_units:
            causes[lifting.with_tanks] = f"blocks the unit it waits in, {route}"
        if stock.moves:
            causes[lifting.with_all_pipes] = f"needs a pipe that `feeds` leaves out, {route}"
        if stock.capacity is not None:
            capacity = as_quantity(stock.capacity)
            causes[_without_capacity] = f"does not fit its capacity of {capacity} {route}"
        if target := as_quantity(stock.target):
            causes[_without_target] = f"cannot reach its target_stock of {target}"
        if (life := stock.shelf_life) is not None:
            causes[_without_shelf_life] = f"passes its shelf_life of {time(life)} {route}"
        if stock.max_wait is not None:
            wait = time(stock.max_wait)
            causes[_without_max_wait] = f"cannot be taken within its max_wait of {wait} {route}"
        yield from [Limit(lift, index, [index], f"{stock.name} {c}") for lift, c in causes.items()]
    for index, store in enumerate(structure.stores):
        names = listed([structure.stocks[stock].name for stock in store.stocks])
        size = (f"{store.tanks} x " if store.tanks else "") + str(as_quantity(store.capacity))
        cause = f"the store {store.name} of {size} is too small for {names}"
        yield Limit(lifting.with_endless_stores, index, store.stocks, cause)


def _of_units(network: Network) -> Iterator[Limit]:
    structure, modes, time = network.structure, network.modes, partial(time_text, network)
    for index, (unit, start) in enumerate(zip(structure.units, network.units, strict=True)):
        calendar, families = start.calendar, structure.families
        made = {stock for mode in unit.modes for stock, _ in modes[mode].gives}
        if calendar.is_limited:
            served = {s for m in structure.modes if index in dict(m.needs) for s, _ in m.gives}
            spans = [
                f"from {time(a)} {f'to {time(b)}' if b < FOREVER else 'on'}"
                for a, b, _ in calendar.outages
            ]
            parts = ["works only in its shifts"] if calendar.shifts else []
            parts += [f"is down {listed(spans)}"] if spans else []
            yield Limit(lifting.without_downtime, index, served, f"{unit.name} {listed(parts)}")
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
            cause = f"{unit.name} may never run {listed(barred, 'or')}"
            yield Limit(lifting.without_never, index, made, cause)


def _of_tasks(network: Network) -> Iterator[Limit]:
    for index, task in enumerate(network.structure.tasks):
        modes = [network.structure.modes[mode] for mode in task.modes]
        if sizes := {m.sizing.least for m in modes if m.sizing and m.sizing.least > m.sizing.step}:
            least = listed([str(as_quantity(size)) for size in sorted(sizes)], "or")
            stocks = [stock for stock, _ in (*modes[0].gives, *modes[0].takes)]
            cause = f"{task.name} cannot run below its least size of {least}"
            yield Limit(lifting.with_small_sizes, index, stocks, cause)


def _of_dates(network: Network) -> Iterator[Limit]:
    deadlines: dict[int, list[str]] = {}
    for order in network.orders:
        if order.deadline < FOREVER:
            date = f"{time_text(network, order.deadline)} for {order.id}"
            deadlines.setdefault(order.stock, []).append(date)
    for stock, dates in deadlines.items():
        cause = f"the deadlines of {listed(dates)} cannot all be met"
        one = f"the deadline of {dates[0]} cannot be met"
        yield Limit(lifting.without_deadlines, stock, [stock], cause if dates[1:] else one)
    if network.horizon < FOREVER:
        cause = f"the work does not fit the horizon of {time_text(network, network.horizon)}"
        yield Limit(lifting.without_horizon, NONE, [order.stock for order in network.orders], cause)
