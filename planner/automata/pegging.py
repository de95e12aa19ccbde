"""Follow the lots through a trace, oldest first: who takes whose output, and for which orders."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from planner.automata.network import NONE, Network, Trace
from planner.model.oldest_first import Flows, Lot, Work, links_of, orders_reached
from planner.model.quantities import Amount, Ticks

_Holder: TypeAlias = tuple[int, int]
"""A stock, and its place or NONE. A batch in a place is taken whole, so it counts as 1."""


class PeggedLot(NamedTuple):
    made: Ticks
    stock: int
    maker: int
    """An index in the trace, or after its end in the network's `running`; else NONE."""


class Pegging:
    def __init__(self, network: Network, trace: Trace) -> None:
        self._network, self._trace = network, trace
        lives = {
            (index, NONE): stock.shelf_life
            for index, stock in enumerate(network.structure.stocks)
            if stock.shelf_life is not None
        }
        self._links = links_of(self._lots(), self._works(), lives)
        self.lots_taken: list[list[PeggedLot]] = [[] for _ in trace]
        for taker, maker, made, (stock, _) in self._links:
            self.lots_taken[taker].append(PeggedLot(made, stock, maker))

    def orders_served(self) -> list[frozenset[int]]:
        """By maker: the orders that its outputs reach."""
        orders = [step.mode - self._network.first_completion for step in self._trace]
        orders += [NONE] * len(self._network.running)
        return orders_reached(self._links, [frozenset([o] if o >= 0 else []) for o in orders])

    def _lots(self) -> Iterator[tuple[_Holder, Lot]]:
        network = self._network
        for place, lot in network.filled.items():
            yield (network.structure.places[place].stock, place), (lot.made, NONE, 1)
        for stock, lots in (*network.lots.items(), *network.receipts.items()):
            yield from (((stock, NONE), (made, NONE, amount)) for made, amount in lots)

    def _works(self) -> Iterator[Work[_Holder]]:
        network, places = self._network, self._network.structure.places
        for index, run in enumerate(network.running, len(self._trace)):
            yield network.now, NONE, index, run.end, (), self._gives(run.mode, run.size)
        for index, step in enumerate(self._trace):
            takes = [((places[place].stock, place), 1) for place in step.places]
            takes += [((s, NONE), n) for s, n in network.modes[step.mode].inputs(step.size)]
            yield step.at, index, index, step.end, takes, self._gives(step.mode, step.size)

    def _gives(self, index: int, size: Amount | None) -> Flows[_Holder]:
        mode, stocks = self._network.modes[index], self._network.structure.stocks
        return [
            ((stock, mode.fills), 1) if stocks[stock].in_units else ((stock, NONE), amount)
            for stock, amount in mode.outputs(size)
        ]
