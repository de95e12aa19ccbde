"""The parts of a network in the plant's own names and units."""

from planner.automata.network import Flows, Mode, Network, Stock
from planner.model.quantities import FOREVER, Ticks, as_quantity, in_time_units, plain_number


class Terms:
    def __init__(self, network: Network) -> None:
        self.network, self.structure = network, network.structure

    def time(self, ticks: Ticks) -> str:
        return str(in_time_units(ticks, self.structure.time_unit)) if ticks < FOREVER else "never"

    def rate(self, per_tick: float) -> str:
        return str(plain_number(per_tick * self.structure.time_unit))

    def unit(self, index: int) -> str:
        return self.structure.units[index].name

    def task(self, mode: Mode) -> str:
        return self.structure.tasks[mode.task].name

    def mode(self, mode: Mode) -> str:
        return f"{self.task(mode)} on {self.unit(mode.unit)}"

    def place(self, index: int) -> str:
        place = self.structure.places[index]
        stock = self.structure.stocks[place.stock]
        return f"{as_quantity(place.quantity)} {stock.name} in {self.unit(place.unit)}"

    def in_tanks(self, flows: Flows) -> list[tuple[Stock, int | float]]:
        stocks = self.structure.stocks
        return [(stocks[s], as_quantity(amount)) for s, amount in flows if not stocks[s].in_units]

    def window(self, stock: Stock) -> str:
        if stock.max_wait is not None:
            return f"waits {self.time(stock.min_wait)} to {self.time(stock.max_wait)}"
        return f"waits at least {self.time(stock.min_wait)}" if stock.min_wait else ""

    def stock_facts(self, index: int) -> list[str]:
        stock, network = self.structure.stocks[index], self.network
        level = as_quantity(sum(lot.quantity for lot in network.lots.get(index, ())))
        facts = [
            "unlimited, so no guard counts it" if stock.unlimited else f"starts at {level}",
            "" if stock.capacity is None else f"capacity {as_quantity(stock.capacity)}",
            self.window(stock),
            *(
                f"{as_quantity(lot.quantity)} more at {self.time(lot.made)}"
                for lot in network.receipts.get(index, ())
            ),
        ]
        return [fact for fact in facts if fact]

    def unit_facts(self, index: int) -> list[str]:
        size, downtime = self.structure.units[index].size, self.network.units[index].downtime
        facts = [f"pool of {size}"] if size > 1 else []
        return facts + [f"down {self.time(start)} to {self.time(end)}" for start, end in downtime]
