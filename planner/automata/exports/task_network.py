"""What there is to say about each resource, stock, place and task of a network."""

from planner.automata.exports.notation import Notation
from planner.automata.network import NONE, Flows, Mode, Network, RoomLimit, Stock
from planner.automata.timed.storage import place_name
from planner.model.quantities import AMOUNT_PER_UNIT, as_quantity, plain_number


class TaskNetwork:
    def __init__(self, network: Network) -> None:
        self.network, self.structure = network, network.structure
        self.time = Notation(self.structure.time_unit).time

    def mode(self, mode: Mode) -> str:
        return f"{self.structure.tasks[mode.task].name} on {self.structure.units[mode.unit].name}"

    def place(self, index: int) -> str:
        return place_name(self.structure, index)

    def unit_facts(self, index: int) -> list[str]:
        unit, calendar = self.structure.units[index], self.network.units[index].calendar
        return _stated(
            unit.size > 1 and f"pool of {unit.size}",
            bool(calendar.shifts) and "works in shifts",
            unit.wash != NONE and f"washed every {unit.wash_every} runs",
            *[f"down {self.time(out.start)} to {self.time(out.end)}" for out in calendar.outages],
        )

    def store_facts(self, store: RoomLimit) -> list[str]:
        size = f"{store.tanks} tanks of" if store.tanks else "capacity"
        stocks = ", ".join(self.structure.stocks[stock].name for stock in store.stocks)
        return [f"{size} {as_quantity(store.capacity)}", f"for {stocks}"]

    def stock_facts(self, index: int) -> list[str]:
        stock, network = self.structure.stocks[index], self.network
        level = as_quantity(sum(lot.quantity for lot in network.lots.get(index, ())))
        receipts = network.receipts.get(index, ())
        return _stated(
            "unlimited, so no guard counts it" if stock.unlimited else f"starts at {level}",
            *self.keeping_facts(stock),
            bool(stock.target) and f"ends with at least {as_quantity(stock.target)}",
            bool(stock.value) and f"sells at {plain_number(stock.value * AMOUNT_PER_UNIT)}",
            *[f"{as_quantity(lot.quantity)} more at {self.time(lot.made)}" for lot in receipts],
        )

    def keeping_facts(self, stock: Stock) -> list[str]:
        least, most = self.time(stock.min_wait), stock.max_wait
        holding = plain_number(stock.holding_rate * AMOUNT_PER_UNIT * self.structure.time_unit)
        return _stated(
            stock.capacity is not None and f"capacity {as_quantity(stock.capacity)}",
            stock.room_at_end and "needs room only at the end of a run",
            most is not None and f"waits {least} to {self.time(most)}",
            most is None and stock.min_wait > 0 and f"waits at least {least}",
            stock.shelf_life is not None and f"keeps for {self.time(stock.shelf_life)}",
            stock.transfer_time > 0 and f"moves in {self.time(stock.transfer_time)}",
            holding > 0 and f"costs {holding} to hold",
        )

    def run_facts(self, mode: Mode) -> list[str]:
        """Those that the arcs of a diagram do not show."""
        sizing, lasts, costs = mode.sizing, self.time(mode.duration), str(plain_number(mode.price))
        lasts += f" + {self.time(sizing.duration)} * size" if sizing and sizing.duration else ""
        costs += f" + {plain_number(sizing.price)} * size" if sizing and sizing.price else ""
        return _stated(
            f"lasts {lasts}",
            sizing is not None
            and f"size {as_quantity(sizing.least)} to {as_quantity(sizing.most)}",
            costs != "0" and f"costs {costs}",
            mode.pausable and "can pause",
        )

    def flow_facts(self, mode: Mode) -> list[str]:
        takes, gives = self._in_tanks(mode, mode.takes), self._in_tanks(mode, mode.gives)
        takes += [" or ".join(map(self.place, places)) or "no batch" for places in mode.empties]
        gives += [] if mode.fills == NONE else [self.place(mode.fills)]
        uses = [f"{count} {self.structure.units[unit].name}" for unit, count in mode.uses]
        facts = {"takes": takes, "gives": gives, "uses": uses}
        return [f"{verb} {', '.join(parts)}" for verb, parts in facts.items() if parts]

    def _in_tanks(self, mode: Mode, flows: Flows) -> list[str]:
        stocks, per = self.structure.stocks, " * size" if mode.sizing else ""
        return [
            f"{as_quantity(n)}{per} {stocks[s].name}" for s, n in flows if not stocks[s].in_units
        ]


def _stated(*facts: str | bool) -> list[str]:
    return [fact for fact in facts if isinstance(fact, str)]
