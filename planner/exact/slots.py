"""The slots of the net, and what they hold in the network's initial state."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Final, NamedTuple

from planner.analysis.supply import secured_lots, supply_of
from planner.automata.network import NONE, Network
from planner.exact.kernel.layout import ORDER, UNIT, Arc, Slot
from planner.exact.run_limits import RunLimits, may_pile_up
from planner.model.quantities import FOREVER, Ticks

_PLAIN: Final = Slot()


class CannotSearchError(Exception):
    """Says why the exact search cannot take on a network."""


class Token(NamedTuple):
    slot: int
    ahead: int
    ready: Ticks


class Slots:
    """Each is added when a move first asks for it, so that idle parts of a plant cost nothing."""

    def __init__(self, network: Network, limits: RunLimits, arcs: list[Arc]) -> None:
        self._network, self._structure = network, network.structure
        self._limits, self._arcs = limits, arcs
        self._lots = secured_lots(network)
        self._recycled = supply_of(self._structure).recycled
        self._made_at = {place: lot.made for place, lot in network.filled.items()}
        self._claims: defaultdict[int, list[tuple[Ticks, int]]] = defaultdict(list)
        self._index: dict[Hashable, int] = {}
        self.rows: list[Slot] = []
        self.levels: list[int] = []
        self.tokens: list[Token] = []
        self._note_claims()
        for place in self._made_at:
            self.place(place)
        for stock in self._lots:
            if self._structure.stocks[stock].max_wait is not None:
                self.stock(stock)

    def counter(self, key: Hashable, level: int, row: Slot = _PLAIN) -> int:
        if key not in self._index:
            self._index[key] = len(self.rows)
            self.rows.append(row)
            self.levels.append(level)
        return self._index[key]

    def order(self, index: int) -> int:
        order = self._network.orders[index]
        due = FOREVER if order.due is None else order.due
        row = Slot(ORDER, True, due=due, open_rate=order.open_rate, late_rate=order.late_rate)
        return self.counter(("order", index), 1, row)

    def stock(self, index: int) -> int:
        """For a material that waits in units this only counts: its places have the times."""
        if (key := ("stock", index)) in self._index:
            return self._index[key]
        stock, first_receipt = self._structure.stocks[index], len(self._arcs)
        if stock.capacity is not None:
            receipts = self._network.receipts.get(index, ())
            self._arcs.extend(Arc(NONE, lot.quantity, lot.made) for lot in receipts)
        row = Slot(
            ceiling=self._limits.most_taken[index] if may_pile_up(stock) else FOREVER,
            min_wait=stock.min_wait,
            recycled=index in self._recycled,
            first_receipt=first_receipt,
            end_receipt=len(self._arcs),
        )
        if stock.max_wait is not None and not stock.in_units:
            row = row._replace(must_empty=True, window=stock.max_wait - stock.min_wait)
        slot = self.counter(key, 0, row)
        for lot in self._lots.get(index, ()):
            ready = self._network.now if stock.in_units else lot.made + stock.min_wait
            self._fill(slot, lot.quantity, ready)
        return slot

    def place(self, index: int) -> int:
        if (key := ("place", index)) in self._index:
            return self._index[key]
        place = self._structure.places[index]
        stock = self._structure.stocks[place.stock]
        row = Slot(
            must_empty=True,
            min_wait=stock.min_wait,
            window=NONE if stock.max_wait is None else stock.max_wait - stock.min_wait,
            holder=self.unit(place.unit),
            recycled=place.stock in self._recycled,
        )
        slot = self.counter(key, 0, row)
        if index in self._made_at:
            self._fill(slot, 1, self._made_at[index] + stock.min_wait)
        return slot

    def unit(self, index: int) -> int:
        if (key := ("unit", index)) in self._index:
            return self._index[key]
        start, claims, lag = self._network.units[index], self._claims[index], self._lag(index)
        idle = start.available - sum(count for _, count in claims)
        holding = any(until == FOREVER for until, _ in claims)
        if idle < 0 or (holding and start.free_at > self._network.now):
            raise CannotSearchError(
                f"{self._structure.units[index].name} is doing two things at once"
            )
        own = [self._structure.modes[mode] for mode in self._structure.units[index].modes]
        shortest = min([mode.duration for mode in own if mode.family != NONE], default=0)
        slot = self.counter(key, 0, Slot(UNIT, lag=lag, shortest_run=shortest))
        for until, count in [(start.free_at, idle), *sorted(claims)]:
            if count and until < FOREVER:
                self._fill(slot, count, max(until, start.free_at) + lag)
        return slot

    def _lag(self, unit: int) -> Ticks:
        """A span this long has room for any changeover, wherever the downtime falls."""
        longest = max(self._structure.units[unit].changeover_times.values(), default=0)
        spans = [span for span in self._network.units[unit].downtime if span.end < FOREVER]
        return longest and longest + sum(longest + span.end - span.start for span in spans)

    def _note_claims(self) -> None:
        for place in self._network.filled:
            self._claims[self._structure.places[place].unit].append((FOREVER, 1))
        for run in self._network.running:
            mode = self._structure.modes[run.mode]
            self._claims[mode.unit].append((run.end if mode.fills == NONE else FOREVER, 1))
            for unit, count in mode.uses:
                self._claims[unit].append((run.end, count))
            if mode.fills != NONE:
                self._made_at[mode.fills] = run.end

    def _fill(self, slot: int, amount: int, ready: Ticks) -> None:
        row, level = self.rows[slot], self.levels[slot]
        if level < row.ceiling and (ready > self._network.now or row.window != NONE):
            self.tokens.append(Token(slot, level, ready))
        self.levels[slot] = min(row.ceiling, level + amount)
