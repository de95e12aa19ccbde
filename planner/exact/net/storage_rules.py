"""What moves do to stock besides taking and giving it: room, prices, targets and shelf lives."""

from collections import Counter
from collections.abc import Iterator

from planner.analysis.supply import secured_lots
from planner.automata.network import NONE, Flows, Network, RoomLimit
from planner.exact.layout import NEVER, Arc, Move, Room, Slot
from planner.exact.net.slots import Slots
from planner.exact.net.transition import Arcs, Transition
from planner.model.quantities import FOREVER, Amount
from planner.model.state import Lot


class StorageRules:
    """They read tallies: a stock's amount with its expired lots, and with what is on its way."""

    def __init__(self, network: Network, slots: Slots, arcs: list[Arc]) -> None:
        self._network, self._structure = network, network.structure
        self._stocks, self._slots, self._arcs = network.structure.stocks, slots, arcs
        self._limits, self._secured = network.structure.rooms, secured_lots(network)
        self.rooms: list[Room] = []
        self._room_index: dict[RoomLimit, int] = {}
        self._arrivals: dict[Flows, int] = {}
        self._priced = {
            index: self._priced_tally(index)
            for index, stock in enumerate(self._stocks)
            if stock.holding_rate or stock.target
        }

    def fixed_cost(self) -> float:
        """Of the stock that no move makes, and of what the orders take out of the final stock."""
        network, stocks = self._network, self._stocks
        cost = sum([self._structure.value(order.takes) for order in network.orders])
        for index, lots in self._secured.items():
            rate, receipts = stocks[index].holding_rate, network.receipts.get(index, ())
            cost -= stocks[index].value * sum(q for at, q in lots if at <= network.horizon)
            cost -= rate * sum(q * max(at, network.now) for at, q in lots)
            cost += rate * sum(q * at for at, q in receipts)
        return cost

    def with_flows(self, transition: Transition, takes: Flows, gives: Flows) -> Transition:
        stocks, has_room = self._stocks, self._limits
        at_end = tuple([f for f in gives if f[0] in has_room and stocks[f[0]].room_at_end])
        at_start = tuple([f for f in gives if f[0] in has_room and f not in at_end])
        changes: Counter[int] = Counter()
        for stock, amount in (*gives, *[(stock, -amount) for stock, amount in takes]):
            if stock in self._priced:
                changes[self._priced[stock]] += amount
            if stock in has_room and (stock, amount) not in at_end:
                changes[self._room_tally(stock)] += amount
        arrival = (Arc(self._arrival(at_end), 1, from_end=True),) if at_end else ()
        loss = self._structure.value(takes) - self._structure.value(gives)
        return transition._replace(
            gives=transition.gives + arrival,
            tallies=tuple([Arc(*change) for change in changes.items()]),
            rooms=self._rooms_for(at_start),
        ).changed(
            price=transition.move.price + (loss if transition.move.order == NONE else 0),
            holding_in=self._structure.holding_rate(takes),
            holding_out=self._structure.holding_rate(gives),
        )

    def own_moves(self) -> Iterator[Transition]:
        """Passing over a lot is allowed at any time. Taking the oldest is never worse than that.

        An output that needs its room only once the instant is over takes it in a move of its own,
        which may follow the starts that make the room.
        """
        for index, slot in enumerate(self._slots.rows):
            if slot.window != NONE and not slot.must_empty:
                yield Transition(Move(expires=index))
        for flows, arrival in self._arrivals.items():
            tallies = tuple([Arc(self._room_tally(stock), amount) for stock, amount in flows])
            rooms = self._rooms_for(flows)
            yield Transition(Move(), takes=(Arc(arrival, 1),), tallies=tallies, rooms=rooms)

    def _arrival(self, flows: Flows) -> int:
        row = Slot(must_empty=True, window=0)
        return self._arrivals.setdefault(flows, self._slots.counter(("arrival", flows), 0, row))

    def _priced_tally(self, index: int) -> int:
        stock, network = self._stocks[index], self._network
        receipts = network.receipts.get(index, ())
        end = network.now if network.horizon >= FOREVER else network.horizon
        least = stock.target - sum(q for at, q in receipts if at <= end) if stock.target else NEVER
        row = Slot(least=least, tallied=self._slots.stock(index), holding_rate=stock.holding_rate)
        return self._tally(("amount", index), index, row, receipts, 0)

    def _room_tally(self, index: int) -> int:
        network = self._network
        if (key := ("room", index)) in self._slots.index:
            return self._slots.index[key]
        receipts, reserved = network.receipts.get(index, ()), network.reserved.get(index, 0)
        if not self._stocks[index].room_at_end:
            return self._tally(key, index, Slot(), receipts, reserved)
        outputs = [(r.end, dict(network.modes[r.mode].outputs(r.size))) for r in network.running]
        under_way = [Lot(end, amounts[index]) for end, amounts in outputs if index in amounts]
        return self._tally(key, index, Slot(), (*receipts, *under_way), 0)

    def _tally(
        self, key: tuple[str, int], stock: int, row: Slot, later: tuple[Lot, ...], extra: Amount
    ) -> int:
        level = sum(q for _, q in self._secured.get(stock, ())) - sum(q for _, q in later) + extra
        first = len(self._arcs)
        self._arcs += [Arc(NONE, quantity, at) for at, quantity in later]
        row = row._replace(first_receipt=first, end_receipt=len(self._arcs))
        return self._slots.counter(key, level, row)

    def _rooms_for(self, flows: Flows) -> Arcs:
        limits = dict.fromkeys([limit for stock, _ in flows for limit in self._limits[stock]])
        return tuple([Arc(self._room(limit), 0) for limit in limits])

    def _room(self, limit: RoomLimit) -> int:
        if limit not in self._room_index:
            parts = [Arc(self._room_tally(stock), 0) for stock in limit.stocks]
            first, self._room_index[limit] = len(self._arcs), len(self.rooms)
            self._arcs += parts
            tank = limit.capacity if limit.tanks else 1
            self.rooms.append(Room(first, len(self._arcs), tank, limit.total // tank))
        return self._room_index[limit]
