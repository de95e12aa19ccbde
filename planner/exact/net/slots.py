"""The slots of the net, and what they hold in the network's initial state."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Final, NamedTuple

from planner.analysis.supply import least_time, secured_lots, supply_of
from planner.automata.network import NONE, Network, Stock
from planner.exact.layout import ORDER, UNIT, Slot
from planner.exact.limitations import CannotSearchError
from planner.exact.reductions.run_limits import RunLimits
from planner.model.quantities import FOREVER, Amount, Ticks

_PLAIN: Final = Slot()


class Token(NamedTuple):
    slot: int
    ahead: int
    ready: Ticks


class Slots:
    """Each is added when a move first asks for it, so that idle parts of a plant cost nothing."""

    def __init__(self, network: Network, limits: RunLimits) -> None:
        self._network, self._structure, self._limits = network, network.structure, limits
        self._lots = secured_lots(network)
        self._recycled = supply_of(self._structure).recycled
        self._batches = {(place, lot.quantity): lot.made for place, lot in network.filled.items()}
        self._claims: defaultdict[int, list[tuple[Ticks, int]]] = defaultdict(list)
        self.index: dict[Hashable, int] = {}
        self.rows: list[Slot] = []
        self.levels: list[int] = []
        self.tokens: list[Token] = []
        self._note_claims()
        for batch in self._batches:
            self.place(*batch)
        for stock in self._lots:
            if self._structure.stocks[stock].max_wait is not None:
                self.stock(stock)

    def counter(self, key: Hashable, level: int, row: Slot = _PLAIN) -> int:
        if key not in self.index:
            self.index[key] = len(self.rows)
            self.rows.append(row)
            self.levels.append(level)
        return self.index[key]

    def order(self, index: int) -> int:
        order = self._network.orders[index]
        due = FOREVER if order.due is None else order.due
        row = Slot(ORDER, True, due=due, open_rate=order.open_rate, late_rate=order.late_rate)
        return self.counter(("order", index), 1, row)

    def stock(self, index: int) -> int:
        """For a material that waits in units this only counts: its places have the times."""
        if (key := ("stock", index)) in self.index:
            return self.index[key]
        stock, now = self._structure.stocks[index], self._network.now
        keeps = stock.may_pile_up and stock.shelf_life is None
        row = Slot(
            must_empty=stock.max_wait is not None and not stock.in_units,
            ceiling=self._limits.most_taken[index] if keeps else FOREVER,
            min_wait=stock.min_wait,
            window=NONE if stock.in_units else _window(stock),
            recycled=index in self._recycled,
        )
        slot = self.counter(key, 0, row)
        for made, quantity in self._lots.get(index, ()):
            ready = now if stock.in_units else made + stock.min_wait
            has_expired = row.window != NONE and ready + row.window < now and not row.must_empty
            if quantity and not has_expired:
                self._fill(slot, quantity, ready)
        return slot

    def place(self, index: int, amount: Amount) -> int:
        """One for each size of batch."""
        if (key := ("place", index, amount)) in self.index:
            return self.index[key]
        place = self._structure.places[index]
        stock = self._structure.stocks[place.stock]
        row = Slot(
            must_empty=True,
            min_wait=stock.min_wait,
            window=_window(stock),
            holder=self.unit(place.unit),
            recycled=place.stock in self._recycled,
        )
        slot = self.counter(key, 0, row)
        if (index, amount) in self._batches:
            self._fill(slot, 1, self._batches[index, amount] + stock.min_wait)
        return slot

    def unit(self, index: int) -> int:
        if (key := ("unit", index)) in self.index:
            return self.index[key]
        unit, start = self._structure.units[index], self._network.units[index]
        claims, lag = self._claims[index], self.longest_implied_changeover(index)
        idle = start.available - sum(count for _, count in claims)
        holding = any(until == FOREVER for until, _ in claims)
        if idle < 0 or (holding and start.free_at > self._network.now):
            raise CannotSearchError(f"{unit.name} is doing two things at once")
        own = [self._structure.modes[mode] for mode in unit.modes]
        shortest = min([least_time(mode) for mode in own if mode.family != NONE], default=0)
        slot = self.counter(key, 0, Slot(UNIT, unit=index, lag=lag, shortest_run=shortest))
        for until, count in [(start.free_at, idle), *sorted(claims)]:
            if count and until < FOREVER:
                self._fill(slot, count, max(until, start.free_at) + lag)
        return slot

    def longest_implied_changeover(self, index: int) -> Ticks:
        """Where nothing else can be in its way, a changeover is part of the start that needs it."""
        unit, calendar = self._structure.units[index], self._network.units[index].calendar
        cleanings = [self._network.modes[mode] for mode in unit.changeover_modes]
        is_ever_down = calendar.is_limited_after(self._network.now)
        if unit.wash != NONE or is_ever_down or any(cleaning.uses for cleaning in cleanings):
            return 0
        return max([0, *[c.duration for c in cleanings if c.duration < FOREVER]])

    def _note_claims(self) -> None:
        for place in self._network.filled:
            self._claims[self._structure.places[place].unit].append((FOREVER, 1))
        for claim in self._network.claims:
            self._claims[claim.unit].append((claim.end, claim.share))
        for run in self._network.running:
            mode = self._structure.modes[run.mode]
            self._claims[mode.unit].append((run.end if mode.fills == NONE else FOREVER, 1))
            for unit, count in mode.uses:
                self._claims[unit].append((run.end, count))
            if mode.fills != NONE:
                amount = dict(mode.outputs(run.size))[self._structure.places[mode.fills].stock]
                self._batches[mode.fills, amount] = run.end

    def _fill(self, slot: int, amount: int, ready: Ticks) -> None:
        row, level = self.rows[slot], self.levels[slot]
        if level < row.ceiling and (ready > self._network.now or row.window != NONE):
            self.tokens.append(Token(slot, level, ready))
        self.levels[slot] = min(row.ceiling, level + amount)


def _window(stock: Stock) -> Ticks:
    return stock.window if stock.window < FOREVER else NONE
