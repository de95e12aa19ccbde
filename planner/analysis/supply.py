"""Who makes and who takes each stock: what bounds, proofs and explanations reason from."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from heapq import heappop, heappush
from math import gcd
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

from planner.automata.network import NONE, Flows, Mode, Network, Sizing, Structure
from planner.model.calendar import DAY, OpeningHours
from planner.model.quantities import (
    AMOUNT_PER_UNIT,
    FOREVER,
    TICKS_PER_SECOND,
    Amount,
    Ticks,
    times_size,
)
from planner.model.state import Lot
from planner.runtime.interruption import paced

_MOST_SETS_OF_UNITS: Final = 24
_LEAST_CLOCK_CHANGE: Final = 1800 * TICKS_PER_SECOND


class Source(NamedTuple):
    """One task, or all routes to one stock, reduced to what any run of them has in common.

    No task belongs to two sources, so their runs can be added up.
    """

    tasks: tuple[int, ...]
    duration: Ticks
    price: float
    takes: Flows
    gives: Flows
    """The most that one run adds to each stock that nothing else makes."""
    units: frozenset[int]
    uses: tuple[tuple[int, int], ...]
    family: int
    """NONE unless all its tasks have the same."""


class Group(NamedTuple):
    """Units that must carry some sources' runs between them."""

    units: tuple[int, ...]
    size: int
    members: tuple[tuple[int, int], ...]
    """Each source, and how many of the units one of its runs takes."""


@dataclass(frozen=True, eq=False)
class Supply:
    recipes: list[Mode]
    """One mode of each task. They all have the same inputs, outputs, uses and family."""
    least_takes: list[Flows]
    most_gives: list[Flows]
    """By task, for one run of any size."""
    makers: list[list[int]]
    takers: list[list[int]]
    """Tasks, by stock."""
    sequence: list[int]
    """Every task after those that feed it, except where a recycle leads back."""
    recycled: frozenset[int]
    """Stocks that a task takes before, in that sequence, the last of their makers."""
    sources: list[Source]
    """In the same sequence."""
    groups: list[Group]


@lru_cache(maxsize=4)
def supply_of(structure: Structure) -> Supply:
    recipes = structure.recipes
    makers: list[list[int]] = [[] for _ in structure.stocks]
    takers: list[list[int]] = [[] for _ in structure.stocks]
    for task, recipe in paced(enumerate(recipes)):
        for stock, _ in recipe.gives:
            makers[stock].append(task)
        for stock, _ in recipe.takes:
            takers[stock].append(task)
    sequence = _makers_first(recipes, makers, takers)
    recycled, taken = set(), set[int]()
    for task in paced(sequence):
        taken.update([stock for stock, _ in recipes[task].takes])
        recycled.update([stock for stock, _ in recipes[task].gives if stock in taken])
    takes, gives = [recipe.takes for recipe in recipes], [recipe.gives for recipe in recipes]
    for task in [task for task, recipe in enumerate(recipes) if recipe.sizing]:
        sizings = [s for mode in structure.tasks[task].modes if (s := structure.modes[mode].sizing)]
        takes[task] = recipes[task].inputs(min(map(least_size, sizings)))
        outputs = recipes[task].outputs(max([sizing.most for sizing in sizings]))
        gives[task] = tuple([(stock, max(1, amount)) for stock, amount in outputs])
    sources = [
        _source(structure, takes, gives, makers, tasks)
        for tasks in paced(_source_tasks(sequence, makers))
    ]
    groups = _groups(structure, sources)
    return Supply(
        recipes, takes, gives, makers, takers, sequence, frozenset(recycled), sources, groups
    )


def least_size(sizing: Sizing) -> Amount:
    """The searches keep to a step, but a free size that may be near 0 can be finer still."""
    return 1 if sizing.least == sizing.step and not sizing.on_grid else sizing.least


def least_time(mode: Mode) -> Ticks:
    return mode.time(least_size(mode.sizing)) if mode.sizing else mode.duration


def least_price(mode: Mode) -> float:
    return mode.cost(least_size(mode.sizing)) if mode.sizing else mode.price


def made_from(supply: Supply, stocks: Iterable[int]) -> set[int]:
    """Everything downstream. That includes one of the stocks only if a recycle leads back to it."""
    waiting, found = list(stocks), set[int]()
    for stock in waiting:
        made = {output for task in supply.takers[stock] for output, _ in supply.recipes[task].gives}
        waiting += made - found
        found |= made
    return found


def tails_to(structure: Structure, ends: Iterable[tuple[Ticks, int]]) -> dict[int, Ticks]:
    """By task that leads to one of the stocks: the least time from its end until that is taken.

    `ends` has each stock after the time that it waits.
    """
    waiting, makers, tails = sorted(ends), supply_of(structure).makers, dict[int, Ticks]()
    while waiting:
        tail, stock = heappop(waiting)
        for task in [task for task in makers[stock] if task not in tails]:
            tails[task] = tail
            lasts = min(least_time(structure.modes[m]) for m in structure.tasks[task].modes)
            for taken, _ in structure.recipes[task].takes:
                heappush(waiting, (tail + lasts + structure.stocks[taken].min_wait, taken))
    return tails


def secured_lots(network: Network) -> dict[int, list[Lot]]:
    """By stock, oldest first: what is there, or will come without a further run being started."""
    structure = network.structure
    lots = {stock: list(known) for stock, known in network.lots.items()}
    for stock, receipts in network.receipts.items():
        lots.setdefault(stock, []).extend(receipts)
    for place, batch in network.filled.items():
        lots.setdefault(structure.places[place].stock, []).append(batch)
    for run in network.running:
        for stock, amount in structure.modes[run.mode].outputs(run.size):
            lots.setdefault(stock, []).append(Lot(run.end, amount))
    for known in lots.values():
        known.sort()
    return lots


def secured_amounts(network: Network) -> list[Amount]:
    lots, stocks = secured_lots(network), range(len(network.structure.stocks))
    return [sum([lot.quantity for lot in lots.get(stock, ())]) for stock in stocks]


def ordered_amounts(network: Network) -> list[Amount]:
    ordered = [0] * len(network.structure.stocks)
    for order in network.orders:
        for stock, amount in order.takes:
            ordered[stock] += amount
    return ordered


def units_free_at(network: Network) -> list[Ticks]:
    """When each unit ends its run or changeover. Part of a pool may be free at once."""
    structure = network.structure
    free_at = [unit.free_at for unit in network.units]
    for run in network.running:
        for unit, _ in structure.modes[run.mode].needs:
            if structure.units[unit].size == 1:
                free_at[unit] = max(free_at[unit], run.end)
    return free_at


def time_grain(network: Network) -> Ticks:
    """What all times have in common, but for due dates."""
    times = {network.now, network.horizon, _structure_grain(network.structure)}
    times.update([lot.made for lots in secured_lots(network).values() for lot in lots])
    times.update([run.end for run in network.running])
    times.update([run.not_before for run in network.committed])
    times.update([time for order in network.orders for time in (order.not_before, order.deadline)])
    times.update([time for claim in network.claims for time in (claim.start, claim.end)])
    for unit in network.units:
        times.add(unit.free_at)
        if unit.calendar.is_limited:
            times.update([time for time in unit.calendar.exceptions() if time > network.now])
            times.update([_shift_grain(hours) for hours, _ in unit.calendar.shifts])
    return gcd(*[time for time in times if time < FOREVER]) or 1


@lru_cache(maxsize=4)
def _structure_grain(structure: Structure) -> Ticks:
    times = {mode.duration for mode in (*structure.modes, *structure.cleanings)}
    times.update([mode.not_before for mode in structure.modes])
    for stock in structure.stocks:
        times.update(
            [stock.min_wait, stock.max_wait or 0, stock.shelf_life or 0, stock.transfer_time]
        )
    for sizing in [mode.sizing for mode in structure.modes if mode.sizing]:
        is_exact = sizing.on_grid and sizing.duration * sizing.step % AMOUNT_PER_UNIT == 0
        times.add(times_size(sizing.duration, sizing.step) if is_exact else min(1, sizing.duration))
    return gcd(*[time for time in times if time < FOREVER])


def _shift_grain(hours: OpeningHours) -> Ticks:
    zero = hours.origin.astimezone(ZoneInfo(hours.timezone))
    seconds = (zero.hour * 60 + zero.minute) * 60 + zero.second
    period = DAY if hours.timezone == "UTC" else _LEAST_CLOCK_CHANGE
    limits = [time for shift in hours.week for time in shift]
    return gcd(period, seconds * TICKS_PER_SECOND + zero.microsecond, *limits)


def _makers_first(
    recipes: list[Mode], makers: list[list[int]], takers: list[list[int]]
) -> list[int]:
    """Walk upstream from the end products, so that a recycle is cut where it leads back."""

    def feeding(task: int) -> Iterator[int]:
        return iter([maker for stock, _ in recipes[task].takes for maker in makers[stock]])

    last = [task for stock, tasks in enumerate(makers) if not takers[stock] for task in tasks]
    sequence: list[int] = []
    seen: set[int] = set()
    path = [(-1, iter([*last, *range(len(recipes))]))]
    while path:
        for task in path[-1][1]:
            if task not in seen:
                seen.add(task)
                path.append((task, feeding(task)))
                break
        else:
            sequence.append(path.pop()[0])
    return sequence[:-1]


def _source_tasks(sequence: list[int], makers: list[list[int]]) -> list[list[int]]:
    by_first: dict[int, list[int]] = {}
    claimed: set[int] = set()
    for tasks in sorted(makers, key=len):
        if tasks and claimed.isdisjoint(tasks):
            claimed.update(tasks)
            by_first[tasks[0]] = tasks
    return [by_first[task] for task in sequence if task in by_first]


def _source(
    structure: Structure,
    least_takes: list[Flows],
    most_gives: list[Flows],
    makers: list[list[int]],
    tasks: list[int],
) -> Source:
    modes = [structure.modes[a] for task in tasks for a in structure.tasks[task].modes]
    gives: dict[int, int] = {}
    for task in tasks:
        for stock, amount in most_gives[task]:
            if makers[stock] == tasks:
                gives[stock] = max(amount, gives.get(stock, 0))
    return Source(
        tasks=tuple(tasks),
        duration=min(map(least_time, modes)),
        price=min(map(least_price, modes)),
        takes=_in_common([least_takes[task] for task in tasks]),
        gives=tuple(gives.items()),
        units=frozenset([mode.unit for mode in modes]),
        uses=_in_common([structure.recipes[task].uses for task in tasks]),
        family=modes[0].family if len({mode.family for mode in modes}) == 1 else NONE,
    )


def _in_common(flows: Sequence[Flows]) -> Flows:
    common = flows[0]
    for other in map(dict, flows[1:]):
        common = tuple([(key, min(count, other[key])) for key, count in common if key in other])
    return common


def _groups(structure: Structure, sources: list[Source]) -> list[Group]:
    by_units: dict[frozenset[int], list[tuple[int, int]]] = {}
    for index, source in enumerate(sources):
        by_units.setdefault(source.units, []).append((index, 1))
        for unit, count in source.uses:
            by_units.setdefault(frozenset([unit]), []).append((index, count))
    choices = [units for units in by_units if len(units) > 1]
    choices.sort(key=lambda units: -len(by_units[units]) / len(units))
    sets = dict.fromkeys([*_overlapping_joined(choices), *choices][:_MOST_SETS_OF_UNITS])
    members = {units: by_units[units] for units in by_units if len(units) == 1}
    for units in sets:
        members[units] = [member for part in by_units if part <= units for member in by_units[part]]
    return [
        Group(tuple(sorted(units)), sum(structure.units[unit].size for unit in units), tuple(held))
        for units, held in members.items()
    ]


def _overlapping_joined(sets: list[frozenset[int]]) -> list[frozenset[int]]:
    joined: list[frozenset[int]] = []
    for units in sets:
        merged = units.union(*[other for other in joined if other & units])
        joined = [*[other for other in joined if not other & units], merged]
    return joined
