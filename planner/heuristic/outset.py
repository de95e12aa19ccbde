"""What is in the plant once the work under way and the committed work are done."""

from dataclasses import dataclass

from planner.automata.network import NONE, Action, Committed, Network
from planner.heuristic.equipment import unit_supply
from planner.model.quantities import Amount, Ticks


@dataclass(frozen=True)
class Outset:
    pinned: tuple[Committed, ...]
    dropped: tuple[str, ...]
    levels: dict[int, Amount]
    """By tank stock, without receipts."""
    filled: dict[int, Ticks]
    """By place, about when it is filled."""


def outset_of(network: Network) -> Outset:
    """Committed runs that lack a unit, an input or room are dropped, and so are those they feed."""
    plant = _Contents(network)
    pinned, dropped = [], []
    for run in network.committed:
        if plant.admits(run):
            plant.commit(run)
            pinned.append(run)
        else:
            dropped.append(run.id)
    return Outset(tuple(pinned), tuple(dropped), plant.levels, plant.filled)


class _Contents:
    def __init__(self, network: Network) -> None:
        self.network, self.structure = network, network.structure
        self.supply = unit_supply(network)
        self.levels = {
            stock: sum([lot.quantity for lot in lots]) for stock, lots in network.lots.items()
        }
        self.filled = dict(network.filled)
        for run in network.running:
            self._finish(self.structure.actions[run.action], run.end)

    def admits(self, run: Committed) -> bool:
        action, units = self.structure.actions[run.action], self.structure.units
        if not all(place in self.filled for place in run.places):
            return False
        for unit, count in ((action.unit, 1), *action.uses):
            held = [place for place in units[unit].places if place in self.filled]
            if self.supply[unit] < count or any(place not in run.places for place in held):
                return False
        takes = dict(action.takes)
        for stock, amount in action.takes:
            if not self.structure.stocks[stock].in_units and self._expected(stock) < amount:
                return False
        for stock, amount in action.gives:
            capacity, net = self.structure.stocks[stock].capacity, amount - takes.get(stock, 0)
            kept = self.network.reserved.get(stock, 0)
            if capacity is not None and net > 0 and self._expected(stock) + kept + net > capacity:
                return False
        return True

    def commit(self, run: Committed) -> None:
        action = self.structure.actions[run.action]
        for place in run.places:
            del self.filled[place]
        for stock, amount in action.takes:
            if not self.structure.stocks[stock].in_units:
                self.levels[stock] = self.levels.get(stock, 0) - amount
        self._finish(action, run.not_before + action.duration)

    def _expected(self, stock: int) -> Amount:
        receipts = self.network.receipts.get(stock, ())
        return self.levels.get(stock, 0) + sum(lot.quantity for lot in receipts)

    def _finish(self, action: Action, end: Ticks) -> None:
        for stock, amount in action.gives:
            if not self.structure.stocks[stock].in_units:
                self.levels[stock] = self.levels.get(stock, 0) + amount
        if action.fills != NONE:
            self.filled[action.fills] = end
