"""Find the wait limits that a live plant's trace breaks."""

from collections import defaultdict

from planner.automata.network import NONE, Flows, Network, Trace
from planner.model.quantities import Amount, Ticks
from planner.model.schedule import BrokenWait


def broken_waits(network: Network, trace: Trace) -> tuple[BrokenWait, ...]:
    waits = _Waits(network)
    modes = network.structure.modes
    for run in network.running:
        waits.give(run.mode, run.end)
    for step in sorted(trace, key=lambda step: step.at):
        if step.mode >= network.first_completion:
            waits.take(network.modes[step.mode].takes, (), step.at)
        else:
            waits.take(modes[step.mode].takes, step.places, step.at)
            waits.give(step.mode, step.at + modes[step.mode].duration)
    return tuple(waits.broken)


class _Waits:
    def __init__(self, network: Network) -> None:
        self.structure = network.structure
        self.filled = {place: lot.made for place, lot in network.filled.items()}
        self.lots: dict[int, list[tuple[Ticks, Amount]]] = defaultdict(list)
        for stock, lots in (*network.lots.items(), *network.receipts.items()):
            self.lots[stock] += lots
        self.broken: dict[BrokenWait, None] = {}

    def give(self, index: int, end: Ticks) -> None:
        mode = self.structure.modes[index]
        if mode.fills != NONE:
            self.filled[mode.fills] = end
        for stock, amount in mode.gives:
            self.lots[stock].append((end, amount))

    def take(self, takes: Flows, places: tuple[int, ...], at: Ticks) -> None:
        for place in places:
            self._note(self.structure.places[place].stock, self.filled.pop(place), at)
        for stock, missing in takes:
            if (
                self.structure.stocks[stock].in_units
                or self.structure.stocks[stock].max_wait is None
            ):
                continue
            lots = self.lots[stock]
            lots.sort(reverse=True)
            while missing > 0:
                made, amount = lots.pop()
                self._note(stock, made, at)
                missing -= amount
                if missing < 0:
                    lots.append((made, -missing))

    def _note(self, index: int, made: Ticks, taken: Ticks) -> None:
        stock = self.structure.stocks[index]
        if stock.max_wait is not None and taken > made + stock.max_wait:
            self.broken[BrokenWait(stock.name, made + stock.max_wait)] = None
