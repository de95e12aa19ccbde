"""A program over the totals of a schedule: how often each mode runs, and how much it makes.

A run is useful if some of its output reaches an order, a target stock or a sale. Only those need
to leave time for what follows, and they suffice to meet the demand.
"""

from collections import defaultdict
from math import inf
from typing import Final, NamedTuple

from planner.analysis.bounds.programs.rules import (
    add_runs,
    binding_horizon,
    holding_rate,
    is_used_up,
    price_of,
    quantity,
    stays_within,
)
from planner.analysis.bounds.quick import price_of_work
from planner.analysis.bounds.relaxation import Relaxation
from planner.analysis.supply import least_time, tails_to
from planner.automata.network import Mode
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER, Ticks
from planner.runtime.highs import ONE, Program, Sum, scaled

_MOST_THRESHOLDS: Final = 6


class _Runs(NamedTuple):
    mode: Mode
    number: int
    size: Sum


def totals_program(relaxation: Relaxation) -> Program:
    return _Totals(relaxation).program


class _Totals:
    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, self.program = relaxation, Program()
        self.network, self.structure = network, structure = relaxation.network, relaxation.structure
        self.horizon = binding_horizon(network)
        has_horizon = self.horizon < FOREVER
        is_free = has_horizon and not structure.makespan_rate
        self.soonest_end = (self.horizon if is_free else relaxation.makespan) - network.now
        self.unit = max(1, self.soonest_end, *map(least_time, structure.modes)) / 100
        """Times are counted in this, from now."""
        latest = (self.horizon - network.now) / self.unit if has_horizon else inf
        self.makespan = self.program.column(self.soonest_end / self.unit, latest)
        self.end: Sum = [(ONE, latest)] if has_horizon else [(self.makespan, 1.0)]
        self.runs = [_Runs(mode, *add_runs(self.program, mode)) for mode in structure.modes]
        self.tails = self._tails()
        self.useful = [self._part_of(runs) for runs in self.runs if runs.mode.task in self.tails]
        self._price_work()
        self._balance_stocks()
        self._limit_loads(self.runs, defaultdict(int))
        self._limit_loads(self.useful, self.tails)
        self._count_waiting()

    def _price_work(self) -> None:
        relaxation, rate = self.relaxation, self.structure.makespan_rate
        for_orders = price_of_work(relaxation) - relaxation.price_of_runs
        self.program.objective += [(ONE, for_orders + rate * self.network.now)]
        self.program.objective += [(self.makespan, rate * self.unit)]
        self.program.objective += [term for runs in self.runs for term in price_of(*runs)]

    def _part_of(self, runs: _Runs) -> _Runs:
        part = _Runs(runs.mode, *add_runs(self.program, runs.mode))
        self.program.require([(runs.number, 1.0), (part.number, -1.0)], least=0)
        if runs.mode.sizing:
            self.program.require(runs.size + scaled(part.size, -1), least=0)
        return part

    def _balance_stocks(self) -> None:
        network, program = self.network, self.program
        left, spare = self._left_over(self.runs), self._left_over(self.useful)
        for index, stock in enumerate(self.structure.stocks):
            if stock.unlimited:
                continue
            fits = stays_within(self.relaxation, (index,), stock.capacity)
            most = 0 if is_used_up(network, index) else stock.capacity if fits else None
            target = 0 if network.live else quantity(stock.target)
            program.require(left[index], target, inf if most is None else quantity(most))
            program.require(spare[index], least=target)
            if stock.value > 0:
                program.require(spare[index] + scaled(left[index], -1), least=0)
            program.objective += scaled(left[index], -stock.value * AMOUNT_PER_UNIT)

    def _left_over(self, all_runs: list[_Runs]) -> dict[int, Sum]:
        left: dict[int, Sum] = defaultdict(list)
        for stock, lots in self.relaxation.lots.items():
            left[stock] = [(ONE, quantity(sum(n for made, n in lots if made <= self.horizon)))]
        for stock, amount in [flow for order in self.network.orders for flow in order.takes]:
            left[stock].append((ONE, -quantity(amount)))
        for mode, _, size in all_runs:
            for sign, flows in ((-1, mode.takes), (1, mode.gives)):
                for stock, amount in flows:
                    left[stock] += scaled(size, sign * quantity(amount))
        return left

    def _limit_loads(self, all_runs: list[_Runs], tails: dict[int, Ticks]) -> None:
        """What starts no sooner than some head, and has some tail, fits between the two."""
        jobs: dict[int, list[tuple[Ticks, Ticks, Sum]]] = defaultdict(list)
        for mode, number, size in all_runs:
            per_size = mode.sizing.duration if mode.sizing else 0
            work = scaled([(number, mode.duration), *scaled(size, per_size)], 1 / self.unit)
            head = max(0, self.relaxation.task_heads[mode.task] - self.network.now)
            for unit, count in mode.needs:
                size_of_unit = self.structure.units[unit].size
                jobs[unit].append((head, tails[mode.task], scaled(work, count / size_of_unit)))
        for own in jobs.values():
            heads, ends = _some_of({job[0] for job in own}), _some_of({job[1] for job in own})
            for head, tail in {*[(h, ends[0]) for h in heads], *[(heads[0], t) for t in ends]}:
                load = [term for h, t, work in own if h >= head and t >= tail for term in work]
                idle = min(head + tail, self.soonest_end) / self.unit
                self.program.require([*load, (self.makespan, -1.0)], most=-idle)

    def _count_waiting(self) -> None:
        """Each stock's level, summed over time, is not negative. That bounds every recycle.

        It is the sum of each change of the level times the time from then to the end.
        """
        network, program = self.network, self.program
        held: dict[int, Sum] = defaultdict(list)
        for mode, _, size in self.runs:
            after_finish = [(program.column(), 1.0)]
            after_start = after_finish + scaled(size, least_time(mode) / self.unit)
            if mode.pausable or mode.empties or (mode.sizing and mode.sizing.duration):
                after_start.append((program.column(), 1.0))  # It may last longer than its least.
            for stock, amount in mode.takes:
                held[stock] += scaled(after_start, -quantity(amount))
            for stock, amount in mode.gives:
                held[stock] += scaled(after_finish, quantity(amount))
        for stock, lots in self.relaxation.lots.items():
            held[stock] += [t for made, n in lots for t in scaled(self._since(made), quantity(n))]
        for order in network.orders:
            for stock, amount in order.takes:
                soonest = max(network.now, order.not_before, self.relaxation.soonest(stock, amount))
                completion = program.column((soonest - network.now) / self.unit)
                program.require([(completion, 1.0), (self.makespan, -1.0)], most=0)
                held[stock] += scaled([(completion, 1.0), *scaled(self.end, -1)], quantity(amount))
        for stock, terms in held.items():
            program.require(terms, least=0)
            program.objective += scaled(terms, holding_rate(network, stock) * self.unit)

    def _since(self, time: Ticks) -> Sum:
        """From then to the end, or 0 if the schedule ends sooner."""
        ahead = max(0, time - self.network.now)
        whole = [*self.end, (ONE, -ahead / self.unit)]
        if self.horizon < FOREVER or ahead <= self.soonest_end:
            return whole if time <= self.horizon else []
        since = self.program.column()
        self.program.require([*whole, (since, -1.0)], most=0)
        self.program.require([*self.end, (since, -1.0)], least=self.soonest_end / self.unit)
        return [(since, 1.0)]

    def _tails(self) -> dict[int, Ticks]:
        """For each task that can be useful, the least time from its end until it has been."""
        stocks = self.structure.stocks
        ends = [(0, index) for index, stock in enumerate(stocks) if stock.target or stock.value > 0]
        ends += [(stocks[order.stock].min_wait, order.stock) for order in self.network.orders]
        return tails_to(self.structure, ends)


def _some_of(times: set[Ticks]) -> list[Ticks]:
    return sorted(times)[:: (len(times) - 1) // _MOST_THRESHOLDS + 1]
