"""A network whose runs are all known in advance, as an alternative graph.

Its nodes are starts. A lag says that one start is at least so long after another, and of each pair
of alternative lags, one must hold: two runs on one unit go in one order or the other.
"""

from collections import defaultdict
from itertools import combinations
from typing import Final, NamedTuple

from planner.analysis.supply import supply_of, time_grain
from planner.automata.features import Feature, features_of
from planner.automata.network import NONE, Network, Step, Trace
from planner.exact.reductions.run_limits import RunLimits
from planner.model.quantities import Ticks

ZERO, END, _FIRST_RUN = range(3)
_MOST_RUNS: Final = 120
_HOLDS_FOR: Final = Feature(0)


class Lag(NamedTuple):
    before: int
    after: int
    length: int


class NotForcedError(Exception):
    """There is more to choose than the order of the runs, or more to pay for than the makespan."""


class AlternativeGraph:
    """Lengths count parts of the grain. A run that empties a unit starts one part before the next
    run there, which keeps two full units from swapping, and all those parts add up to no time."""

    def __init__(self, network: Network, limits: RunLimits) -> None:
        self.network, structure = network, network.structure
        tasks = [task for task, runs in zip(structure.tasks, limits.useful, strict=True) if runs]
        completions = range(network.first_completion, len(network.modes))
        self._runs = dict(enumerate([*[task.modes[0] for task in tasks], *completions], _FIRST_RUN))
        is_one_way = max(limits.useful, default=0) == 1 and all(len(t.modes) == 1 for t in tasks)
        _require(is_one_way and len(self._runs) <= _MOST_RUNS and _is_plain(network))
        self.nodes = _FIRST_RUN + len(self._runs)
        self.grain, self.parts = time_grain(network), self.nodes
        self.price = sum(network.modes[mode].price for mode in self._runs.values())
        self.lags = [Lag(ZERO, END, self._length(network.now))]
        self._emptied_by: dict[int, int] = {}
        self._places: defaultdict[int, dict[int, int]] = defaultdict(dict)
        self._follow_stocks()
        self.alternatives = self._follow_units()
        # A lag that leads back in time could close a cycle that consists of parts alone.
        _require(not self._emptied_by or all(lag.length >= 0 for lag in self.lags))

    def trace(self, starts: list[int]) -> Trace:
        trace = []
        for node in sorted(self._runs, key=starts.__getitem__):
            mode, at = self.network.modes[self._runs[node]], starts[node] // self.parts * self.grain
            places = [self._places[node][s] for s, _ in mode.takes if s in self._places[node]]
            trace.append(Step(at, at + mode.duration, self._runs[node], tuple(places)))
        return trace

    def _length(self, time: Ticks) -> int:
        return time // self.grain * self.parts

    def _follow_stocks(self) -> None:
        network, stocks = self.network, self.network.structure.stocks
        makers: defaultdict[int, dict[int, int]] = defaultdict(dict)
        takers: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for node, index in self._runs.items():
            for given, amount in network.modes[index].gives:
                makers[given][node] = amount
            for needed, amount in network.modes[index].takes:
                takers[needed][node] = amount
        for mode in map(network.modes.__getitem__, self._runs.values()):
            _require(mode.unit == NONE or any(takers[stock] for stock, _ in mode.gives))
        for index in {*makers, *takers, *network.lots}:
            stock, lots = stocks[index], network.lots.get(index, ())
            made, taken = sum(makers[index].values()), sum(takers[index].values())
            if lots:
                _require(len(lots) == 1 and not made and not stock.must_empty)
                _require(taken <= lots[0].quantity)
                ready = self._length(lots[0].made + stock.min_wait)
                self.lags += [Lag(ZERO, taker, max(0, ready)) for taker in takers[index]]
            elif made or taken:
                fits = stock.capacity is None or made <= stock.capacity
                is_enough = made == taken or (made > taken and not stock.must_empty)
                _require(len(makers[index]) == 1 and fits and is_enough)
                for taker in takers[index]:
                    self._hand_over(index, min(makers[index]), taker)

    def _hand_over(self, index: int, maker: int, taker: int) -> None:
        stock, modes = self.network.structure.stocks[index], self.network.modes
        making, taking = modes[self._runs[maker]], modes[self._runs[taker]]
        self.lags.append(Lag(maker, taker, self._length(making.duration + stock.min_wait)))
        if stock.max_wait is not None:
            self.lags.append(Lag(taker, maker, -self._length(making.duration + stock.max_wait)))
        if stock.in_units:
            _require(any(making.fills in places for places in taking.empties))
            self._emptied_by[maker], self._places[taker][index] = taker, making.fills

    def _follow_units(self) -> list[tuple[Lag, Lag]]:
        network, users = self.network, defaultdict(list)
        for node, index in self._runs.items():
            mode = network.modes[index]
            free_at = [network.units[unit].free_at for unit, _ in mode.needs]
            soonest = max(network.now, mode.not_before, *free_at)
            self.lags += [Lag(ZERO, node, self._length(soonest))]
            self.lags += [Lag(node, END, self._length(mode.duration))]
            for index, count in mode.needs:
                unit, start = network.structure.units[index], network.units[index]
                is_single = count == unit.size == start.available == 1 and mode.duration > 0
                _require(is_single and not (unit.needs_cleaning or start.calendar.outages))
                users[index].append(node)
        return [
            (self._precedence(unit, one, other), self._precedence(unit, other, one))
            for unit, nodes in users.items()
            for one, other in combinations(nodes, 2)
        ]

    def _precedence(self, unit: int, first: int, second: int) -> Lag:
        mode = self.network.modes[self._runs[first]]
        if unit == mode.unit and self._emptied_by.get(first, second) != second:
            return Lag(self._emptied_by[first], second, 1)
        return Lag(first, second, self._length(mode.duration))


def _is_plain(network: Network) -> bool:
    has_work = network.running or network.filled or network.receipts or network.claims
    has_order_prices = any(order.open_rate or order.late_rate for order in network.orders)
    return (
        features_of(network) in _HOLDS_FOR
        and network.structure.makespan_rate > 0
        and not (has_work or has_order_prices or network.reserved)
        and not supply_of(network.structure).recycled
    )


def _require(condition: object) -> None:
    if not condition:
        raise NotForcedError
