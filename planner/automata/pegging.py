"""Follow the lots through a trace, oldest first: who takes whose output, and for which orders."""

from collections import Counter, defaultdict
from typing import NamedTuple

from planner.automata.network import NONE, Network, Trace
from planner.model.oldest_first import Demand, Link, Supply, matched, orders_reached
from planner.model.quantities import Amount, Ticks


class PeggedLot(NamedTuple):
    made: Ticks
    stock: int
    maker: int
    """An index in the trace, or after its end in the network's `running`; else NONE."""


class _Store(NamedTuple):
    stock: int
    place: int = NONE


class Pegging:
    def __init__(self, network: Network, trace: Trace) -> None:
        self._network, stocks = network, network.structure.stocks
        self._supplies: defaultdict[_Store, list[Supply]] = defaultdict(list)
        self._demands: defaultdict[_Store, list[Demand]] = defaultdict(list)
        by_time = sorted(range(len(trace)), key=lambda index: trace[index].at)
        indexes = [*range(len(trace), len(trace) + len(network.running)), *by_time]
        self._note_flows(trace, by_time)
        self.lots_taken: list[list[PeggedLot]] = [[] for _ in trace]
        links: list[Link] = []
        for store, demands in self._demands.items():
            links += (
                own := matched(self._supplies[store], demands, stocks[store.stock].shelf_life)
            )
            for taker, maker, made in own:
                lot = PeggedLot(made, store.stock, NONE if maker == NONE else indexes[maker])
                self.lots_taken[indexes[taker]].append(lot)
        orders = [trace[index].mode - network.first_completion for index in by_time]
        served = [frozenset([o] if o >= 0 else []) for o in [NONE] * len(network.running) + orders]
        self.orders_served = dict(zip(indexes, orders_reached(links, served), strict=True))
        """By maker: the orders that its outputs reach."""
        self.new_runs: list[int] = []
        """The steps of tasks that are not commanded, in the order they start."""
        commanded = Counter(run.mode for run in network.committed)
        for index in by_time:
            commanded[mode := trace[index].mode] -= 1
            if commanded[mode] < 0 and mode < len(network.structure.modes):
                self.new_runs.append(index)

    def _note_flows(self, trace: Trace, by_time: list[int]) -> None:
        network, places = self._network, self._network.structure.places
        for place, lot in network.filled.items():
            self._supplies[_Store(places[place].stock, place)].append((lot.made, NONE, 1))
        for stock, lots in (*network.lots.items(), *network.receipts.items()):
            self._supplies[_Store(stock)] += [(made, NONE, amount) for made, amount in lots]
        for maker, run in enumerate(network.running):
            self._give(maker, run.mode, run.size, run.end)
        for number, index in enumerate(by_time, len(network.running)):
            step = trace[index]
            for place in step.places:
                self._demands[_Store(places[place].stock, place)].append((step.at, 0, number, 1))
            for stock, amount in network.modes[step.mode].inputs(step.size):
                self._demands[_Store(stock)].append((step.at, 0, number, amount))
            self._give(number, step.mode, step.size, step.end)

    def _give(self, maker: int, index: int, size: Amount | None, end: Ticks) -> None:
        mode = self._network.modes[index]
        for stock, amount in mode.outputs(size):
            if self._network.structure.stocks[stock].in_units:
                self._supplies[_Store(stock, mode.fills)].append((end, maker, 1))
            else:
                self._supplies[_Store(stock)].append((end, maker, amount))
