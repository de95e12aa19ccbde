"""The integers that automata share, the labels of runs, and what it means to take stock or room."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import reduce
from itertools import product
from operator import add
from typing import Final, NamedTuple

from planner.automata.network import Flows, Mode, Network, Stock
from planner.automata.timed.automaton import Label, Price
from planner.automata.timed.terms import (
    NOW,
    SIZE,
    Comparison,
    Formula,
    Term,
    Update,
    Variable,
    amount,
    number,
    ticks,
)
from planner.model.quantities import FOREVER, Ticks

ENDED: Final = Variable("", "ended", number(0))
SINCE_WORK: Final = Variable("", "since_work", ticks(0), is_clock=True)


class Start(NamedTuple):
    """A mode, with a choice of the places that it empties."""

    label: Label
    places: tuple[int, ...]
    transfer: Ticks


class Shared:
    def __init__(self, network: Network) -> None:
        self.network, self.structure = network, network.structure
        self.stocks = self.structure.stocks
        self.used_units = {unit for mode in network.modes for unit, _ in mode.uses}
        self.starts = [self._starts(mode) for mode in self.structure.modes]
        self.makers: dict[int, list[Mode]] = defaultdict(list)
        self.emptiers: dict[int, list[tuple[Mode, Start]]] = defaultdict(list)
        for mode, starts in zip(self.structure.modes, self.starts, strict=True):
            for stock, _ in mode.gives if starts else ():
                self.makers[stock].append(mode)
            for start in starts:
                for place in start.places:
                    self.emptiers[place].append((mode, start))
        self.before_the_end = [ENDED.equals(number(0))] if network.horizon < FOREVER else []
        # A schedule ends with its last work, and cannot wait for a receipt to meet a target.
        could_wait = any(self.stocks[stock].target for stock in network.receipts)
        self.after_work = [SINCE_WORK.becomes(ticks(0))] * (could_wait and not self.before_the_end)

    def label(self, verb: str, mode: Mode) -> Label:
        structure = self.structure
        return verb, structure.tasks[mode.task].name, "on", structure.units[mode.unit].name

    def of_unit(self, unit: int, role: str) -> Variable:
        return Variable(self.structure.units[unit].name, role, number(0))

    def batch(self, unit: int) -> Variable:
        return Variable(self.structure.units[unit].name, "batch", amount(0))

    def has_calendar(self, unit: int) -> bool:
        return self.network.units[unit].calendar.is_limited

    def present(self, unit: int) -> Variable:
        """Work of no duration may stand at the very end of a shift, so it starts before 0."""
        count = self.network.units[unit].calendar.count_at(-1).available
        return Variable(self.structure.units[unit].name, "present", number(count))

    def closes(self, unit: int) -> Variable:
        return Variable(self.structure.units[unit].name, "closes", ticks(0))

    def of_stock(self, stock: int, role: str) -> Variable:
        return Variable(self.stocks[stock].name, role, amount(0))

    def level(self, stock: int) -> Variable:
        """Where age matters, the first lot arrives at time 0 like a receipt."""
        lots = () if self.has_lots(stock) else self.network.lots.get(stock, ())
        return Variable(self.stocks[stock].name, "", amount(sum(lot.quantity for lot in lots)))

    def has_lots(self, index: int) -> bool:
        stock = self.stocks[index]
        ages = bool(stock.min_wait) or stock.longest_wait is not None
        return ages and not (stock.in_units or stock.unlimited)

    def arrivals(self, stock: int) -> list[tuple[Ticks, int]]:
        first = self.network.lots.get(stock, ()) if self.has_lots(stock) else ()
        return [*first, *self.network.receipts.get(stock, ())]

    def next_receipt(self, stock: int) -> Variable:
        return Variable(self.stocks[stock].name, "next_receipt", ticks(self.arrivals(stock)[0][0]))

    def receipts_are_in(self, stocks: Iterable[int]) -> list[Comparison]:
        return [NOW.below(self.next_receipt(stock)) for stock in stocks if self.arrivals(stock)]

    def flows(self, flows: Flows, sized: bool = False) -> dict[int, Term]:
        return {s: Formula(amount(n), "*", SIZE) if sized else amount(n) for s, n in flows}

    def can_take(self, takes: dict[int, Term]) -> list[Comparison]:
        guards = []
        for index, taken in takes.items():
            stock = self.stocks[index]
            if self.has_lots(index) and (stock.min_wait or stock.shelf_life is not None):
                usable = self.of_stock(index, "ripe" if stock.min_wait else "made")
                guards.append((usable - self.of_stock(index, "gone")).at_least(taken))
            elif not stock.in_units:
                guards.append(self.level(index).at_least(taken))
        return guards

    def take(self, takes: dict[int, Term]) -> list[Update]:
        updates = [self.level(s).loses(n) for s, n in takes.items() if self._is_counted(s)]
        return updates + [
            self.of_stock(s, "gone").gains(n) for s, n in takes.items() if self.has_lots(s)
        ]

    def give(self, gives: dict[int, Term]) -> list[Update]:
        updates = [self.level(s).gains(n) for s, n in gives.items() if self._is_counted(s)]
        return updates + [
            self.of_stock(s, "made").gains(n) for s, n in gives.items() if self.has_lots(s)
        ]

    def claims_room(self, stock: int) -> bool:
        return self.stocks[stock].needs_room and not self.stocks[stock].room_at_end

    def fits(self, index: int, takes: dict[int, Term], claims: dict[int, Term]) -> list[Comparison]:
        """The stock has room in its tank and its store, after these changes."""

        def claimed(stock: int) -> Term:
            total: Term = self.level(stock)
            total = total + self.of_stock(stock, "coming") if self.claims_room(stock) else total
            total = total - takes[stock] if stock in takes else total
            return total + claims[stock] if stock in claims else total

        guards = []
        for room in self.structure.rooms[index]:
            parts, limit = [claimed(stock) for stock in room.stocks], amount(room.capacity)
            if room.tanks:
                parts, limit = [Formula(part, "ceil", limit) for part in parts], number(room.tanks)
            guards.append(reduce(add, parts).at_most(limit))
        return guards + self.receipts_are_in(room.stocks)

    def stock_prices(self, price_of: Callable[[Stock], float]) -> list[Price]:
        prices = [Price(price_of(stock), self.level(i)) for i, stock in enumerate(self.stocks)]
        return [price for price in prices if price.value]

    def _is_counted(self, index: int) -> bool:
        stock = self.stocks[index]
        return not stock.in_units or stock.needs_room or bool(stock.holding_rate)

    def _starts(self, mode: Mode) -> list[Start]:
        starts, structure = [], self.structure
        for choice in product(*mode.empties):
            if structure.can_empty(mode, choice):
                transfers = structure.transfers(mode, choice)
                away = [structure.units[unit].name for unit in transfers if unit != mode.unit]
                label = (*self.label("start", mode), *[w for name in away for w in ("from", name)])
                starts.append(Start(label, choice, max([0, *transfers.values()])))
        return starts
