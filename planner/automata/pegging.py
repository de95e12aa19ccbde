"""Follow the lots through a trace, oldest first: who takes whose output, and for which orders."""

from collections import Counter, defaultdict
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from planner.automata.network import NONE, Network, Trace
from planner.model.quantities import FOREVER, Amount, Ticks


class PeggedLot(NamedTuple):
    made: Ticks
    stock: int
    maker: int
    """An index in the trace, or after its end in the network's `running`; else NONE."""


class Pegging:
    def __init__(self, network: Network, trace: Trace) -> None:
        self._network = network
        self._tanks: defaultdict[int, list[tuple[PeggedLot, Amount]]] = defaultdict(list)
        self._places = {
            place: PeggedLot(lot.made, network.structure.places[place].stock, NONE)
            for place, lot in network.filled.items()
        }
        for stock, lots in (*network.lots.items(), *network.receipts.items()):
            self._tanks[stock] += [(PeggedLot(made, stock, NONE), amount) for made, amount in lots]
            heapify(self._tanks[stock])
        for maker, run in enumerate(network.running, len(trace)):
            self._give(maker, run.mode, run.size, run.end)
        self.lots_taken: list[list[PeggedLot]] = [[] for _ in trace]
        self.new_runs: list[int] = []
        """The steps of tasks that are not commanded, in the order they start."""
        by_time = sorted(range(len(trace)), key=lambda index: trace[index].at)
        commanded = Counter(run.mode for run in network.committed)
        for index in by_time:
            step = trace[index]
            self.lots_taken[index] = [self._places.pop(place) for place in step.places]
            for stock, amount in network.modes[step.mode].inputs(step.size):
                self.lots_taken[index] += self._take(stock, amount, step.at)
            self._give(index, step.mode, step.size, step.end)
            commanded[step.mode] -= 1
            if commanded[step.mode] < 0 and step.mode < len(network.structure.modes):
                self.new_runs.append(index)
        self.orders_served: list[set[int]] = [set() for _ in (*trace, *network.running)]
        """By maker: the orders that its outputs reach."""
        for index in reversed(by_time):
            if trace[index].mode >= network.first_completion:
                self.orders_served[index].add(trace[index].mode - network.first_completion)
            for lot in self.lots_taken[index]:
                if lot.maker != NONE:
                    self.orders_served[lot.maker] |= self.orders_served[index]

    def _give(self, maker: int, index: int, size: Amount | None, end: Ticks) -> None:
        mode = self._network.modes[index]
        for stock, amount in mode.outputs(size):
            if self._network.structure.stocks[stock].in_units:
                self._places[mode.fills] = PeggedLot(end, stock, maker)
            else:
                heappush(self._tanks[stock], (PeggedLot(end, stock, maker), amount))

    def _take(self, stock: int, missing: Amount, at: Ticks) -> list[PeggedLot]:
        tank, shelf_life = self._tanks[stock], self._network.structure.stocks[stock].shelf_life
        taken = []
        while missing > 0 and tank:
            lot, amount = heappop(tank)
            if at - lot.made <= (FOREVER if shelf_life is None else shelf_life):
                taken.append(lot)
                missing -= amount
                if missing < 0:
                    heappush(tank, (lot, -missing))
        return taken
