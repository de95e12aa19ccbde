"""Which commanded runs can still run, and what is in the plant once they are done."""

from collections.abc import Collection
from dataclasses import replace

from planner.automata.network import NONE, Committed, Mode, Network
from planner.model.quantities import FOREVER, Amount, Ticks
from planner.model.state import Lot


def unit_supply(network: Network) -> tuple[int, ...]:
    """How many there are of each unit, less those that are away until further notice."""
    supply = []
    for unit in network.units:
        open_ended = [outage for outage in unit.calendar.outages if outage.end >= FOREVER]
        away = sum([outage.away or unit.available for outage in open_ended])
        supply.append(max(0, unit.available - away))
    return tuple(supply)


def without_commands(network: Network, ids: Collection[str] = ()) -> Network:
    """Drop these commanded runs, and all that can no longer run."""
    rest = replace(network, committed=tuple(run for run in network.committed if run.id not in ids))
    dropped = (*ids, *Contents(rest).dropped)
    kept = tuple(run for run in rest.committed if run.id not in dropped)
    return replace(network, committed=kept, dropped=(*network.dropped, *dropped))


class Contents:
    """The plant after the work under way and the commanded work, without the receipts."""

    def __init__(self, network: Network) -> None:
        self._network, self._structure = network, network.structure
        self.levels = {
            stock: sum([lot.quantity for lot in lots]) for stock, lots in network.lots.items()
        }
        """By tank stock."""
        self.filled = dict(network.filled)
        """By place: its batch, and about when that is made."""
        self.dropped: list[str] = []
        """The commanded runs that lack a unit, an input or room, and those that they feed."""
        for running in network.running:
            self._finish(self._structure.modes[running.mode], running.size, running.end)
        self._supply = unit_supply(network)
        for run in network.committed:
            if self._admits(run):
                self._commit(run)
            else:
                self.dropped.append(run.id)

    def _admits(self, run: Committed) -> bool:
        mode, units = self._structure.modes[run.mode], self._structure.units
        if not all(place in self.filled for place in run.places):
            return False
        for unit, count in ((mode.unit, 1), *mode.uses):
            held = [place for place in units[unit].places if place in self.filled]
            if self._supply[unit] < count or any(place not in run.places for place in held):
                return False
        takes, stocks = dict(mode.inputs(run.size)), self._structure.stocks
        for place in run.places if run.size else ():
            if self.filled[place].quantity != takes[self._structure.places[place].stock]:
                return False
        if any(not stocks[s].in_units and self.expected(s) < n for s, n in takes.items()):
            return False
        for stock, amount in mode.outputs(run.size):
            capacity, net = stocks[stock].capacity, amount - takes.get(stock, 0)
            kept = self._network.reserved.get(stock, 0)
            checked = capacity is not None and net > 0 and not stocks[stock].room_at_end
            if checked and self.expected(stock) + kept + net > (capacity or 0):
                return False
        return True

    def _commit(self, run: Committed) -> None:
        mode = self._structure.modes[run.mode]
        for place in run.places:
            del self.filled[place]
        for stock, amount in mode.inputs(run.size):
            if not self._structure.stocks[stock].in_units:
                self.levels[stock] = self.levels.get(stock, 0) - amount
        self._finish(mode, run.size, run.not_before + mode.time(run.size))

    def expected(self, stock: int) -> Amount:
        """The level once the receipts have come."""
        receipts = self._network.receipts.get(stock, ())
        return self.levels.get(stock, 0) + sum(lot.quantity for lot in receipts)

    def _finish(self, mode: Mode, size: Amount | None, end: Ticks) -> None:
        for stock, amount in mode.outputs(size):
            if not self._structure.stocks[stock].in_units:
                self.levels[stock] = self.levels.get(stock, 0) + amount
            elif mode.fills != NONE:
                self.filled[mode.fills] = Lot(end, amount)
