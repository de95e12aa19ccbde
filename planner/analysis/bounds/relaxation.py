"""The plant without its limits: the runs that it is forced to make, and how soon they can end."""

from bisect import bisect_left
from collections import Counter
from functools import cached_property
from heapq import heappop, heappush
from itertools import accumulate

from planner.analysis.bounds.changeovers import changeovers_of
from planner.analysis.bounds.open_time import end_of_work, first_fit
from planner.analysis.supply import (
    Group,
    least_time,
    secured_lots,
    supply_of,
    time_grain,
    units_free_at,
)
from planner.automata.network import NONE, Network
from planner.model.quantities import FOREVER, Amount, Ticks
from planner.runtime.interruption import checkpoint, paced


class Relaxation:
    """A head is the soonest a task can start; a tail, the least time from its end to an order."""

    def __init__(self, network: Network) -> None:
        self.network, self.structure = network, network.structure
        self.supply, self.lots = supply_of(self.structure), secured_lots(network)
        self._limited = {i for i, unit in enumerate(network.units) if unit.calendar.is_limited}
        self.totals = {
            stock: list(accumulate([lot.quantity for lot in lots]))
            for stock, lots in self.lots.items()
        }
        self.first_made = [FOREVER] * len(self.structure.stocks)
        self.task_heads = self._task_heads()
        sources = self.supply.sources
        self.heads = [min([self.task_heads[task] for task in s.tasks]) for s in sources]
        """By source, like the runs and the tails."""
        self.runs, self.tails = [0] * len(sources), [0] * len(sources)
        self.price_of_runs = 0.0
        self.ends_with_an_order = True
        """Every forced run is for an order."""
        self._force_runs()
        self._source_of = {stock: i for i, s in enumerate(sources) for stock, _ in s.gives}

    @cached_property
    def grain(self) -> Ticks:
        return time_grain(self.network)

    @cached_property
    def group_ends(self) -> list[Ticks]:
        """By group of units: no schedule ends sooner, with the work that they must do."""
        return list(map(self._group_end, self.supply.groups))

    @cached_property
    def work_end(self) -> Ticks:
        """Of the orders and the forced runs, but not of the runs under way."""
        possible = [end for end in (*self.group_ends, *self.completions) if end < FOREVER]
        return self.on_grain(max([self.network.now, *possible]))

    @cached_property
    def makespan(self) -> Ticks:
        network, modes = self.network, self.structure.modes
        commanded = [run.not_before + modes[run.mode].time(run.size) for run in network.committed]
        return max([self.work_end, *[run.end for run in network.running], *commanded])

    @cached_property
    def completions(self) -> list[Ticks]:
        """Of orders that differ only in their due dates, the earliest due is best served first."""
        orders = self.network.orders
        served: Counter[object] = Counter()
        completions = [0] * len(orders)
        for index in paced(sorted(range(len(orders)), key=lambda index: orders[index].due or 0)):
            order = orders[index]
            completions[index] = max(self.network.now, order.not_before)
            for stock, amount in order.takes:
                kind = (order.takes, order.open_rate, order.late_rate, order.not_before)
                served[kind] += amount
                completions[index] = max(completions[index], self.soonest(stock, served[kind]))
        return completions

    def soonest(self, stock: int, amount: Amount) -> Ticks:
        """When this much of the stock, in all, can have been taken."""
        at = self._ready(stock, amount)
        if (index := self._source_of.get(stock)) is not None:
            source = self.supply.sources[index]
            if runs := self._runs_for(stock, amount, dict(source.gives)[stock]):
                at_once = sum([self.structure.units[unit].size for unit in source.units])
                made = self.heads[index] + -(-runs // at_once) * source.duration
                at = max(at, made + self.structure.stocks[stock].min_wait)
        return at

    def bottleneck(self) -> Group | None:
        ends = self.group_ends
        return self.supply.groups[ends.index(max(ends))] if ends else None

    def on_grain(self, time: Ticks) -> Ticks:
        return -(-time // self.grain) * self.grain

    def _task_heads(self) -> list[Ticks]:
        network, structure, first_made = self.network, self.structure, self.first_made
        free_at = units_free_at(network)
        for stock in self.supply.recycled:
            first_made[stock] = network.now
        heads = [FOREVER] * len(structure.tasks)
        for task in paced(self.supply.sequence):
            recipe = self.supply.recipes[task]
            ready, first_end = recipe.not_before, FOREVER
            for stock, amount in self.supply.least_takes[task]:
                ready = max(ready, self._ready(stock, amount))
            for unit, _ in recipe.uses:
                ready = max(ready, free_at[unit])
            for index in structure.tasks[task].modes:
                mode = structure.modes[index]
                start, duration = max(ready, free_at[mode.unit]), least_time(mode)
                end = start + duration
                if self._limited:
                    start, end = first_fit(network, mode, start, duration)
                heads[task], first_end = min(heads[task], start), min(first_end, end)
            for stock, _ in recipe.gives:
                first_made[stock] = min(first_made[stock], first_end)
        return [head if head < FOREVER else network.now for head in heads]

    def _ready(self, stock: int, amount: Amount) -> Ticks:
        made = self.first_made[stock]
        if (totals := self.totals.get(stock)) and totals[-1] >= amount:
            made = min(made, self.lots[stock][bisect_left(totals, amount)].made)
        return made + self.structure.stocks[stock].min_wait if made < FOREVER and amount else 0

    def _runs_for(self, stock: int, amount: Amount, per_run: Amount) -> int:
        secured = totals[-1] if (totals := self.totals.get(stock)) else 0
        return max(0, -((secured - amount) // per_run))

    def _force_runs(self) -> None:
        network, stocks, sources = self.network, self.structure.stocks, self.supply.sources
        wanted, after = [0] * len(stocks), [FOREVER] * len(stocks)
        for order in network.orders:
            for stock, amount in order.takes:
                wanted[stock] += amount
                after[stock] = stocks[stock].min_wait
        for stock in () if network.live else [i for i, s in enumerate(stocks) if s.target]:
            wanted[stock] += stocks[stock].target
            after[stock], self.ends_with_an_order = 0, False
        commanded = Counter([self.structure.modes[run.mode].task for run in network.committed])
        for index in paced(reversed(range(len(sources)))):
            source, runs, tail = sources[index], 0, 0
            for stock, amount in source.gives:
                # Only an output that needs the last of the runs has to wait for all of them.
                needed = self._runs_for(stock, wanted[stock], amount)
                runs, tail = max((runs, tail), (needed, after[stock]))
            if commanded and (fixed := sum([commanded[task] for task in source.tasks])) > runs:
                runs, tail, self.ends_with_an_order = fixed, 0, False
            if runs:
                self.runs[index], self.tails[index] = runs, tail
                self.price_of_runs += runs * source.price
                for stock, amount in source.takes:
                    wanted[stock] += runs * amount
                    way = stocks[stock].min_wait + source.duration + tail
                    after[stock] = min(after[stock], way)

    def _group_end(self, group: Group) -> Ticks:
        checkpoint()
        sources = self.supply.sources
        jobs = [
            (self.heads[index], self.tails[index], runs * count * sources[index].duration)
            for index, count in group.members
            if (runs := self.runs[index])
        ]
        end, cleaning = _preemptive_end(jobs, group.size), self._changeover_time(group)
        if jobs and (cleaning or self._limited.intersection(group.units)):
            heads, tails, works = zip(*jobs, strict=True)
            if work := sum(works) + cleaning:
                end = max(
                    end, min(tails) + end_of_work(self.network, group.units, min(heads), work)
                )
        return end

    def _changeover_time(self, group: Group) -> Ticks:
        """Each forced family needs one, but for the first on each unit."""
        changeovers, sources = changeovers_of(self.structure), self.supply.sources
        if not all(unit in changeovers for unit in group.units):
            return 0
        families = {
            sources[index].family
            for index, _ in group.members
            if self.runs[index] and sources[index].units.issubset(group.units)
        }
        tables = [changeovers[unit].least_into for unit in group.units]
        times = sorted([min([t.get(f, FOREVER) for t in tables]) for f in families - {NONE}])
        return min(FOREVER, sum(times[: -group.size]))


def _preemptive_end(jobs: list[tuple[Ticks, Ticks, Ticks]], size: int) -> Ticks:
    """Jackson's schedule of heads, tails and work, on one unit as fast as `size` of them."""
    arrivals = sorted([(head * size, -tail, work) for head, tail, work in jobs])
    waiting: list[tuple[Ticks, Ticks]] = []
    clock = end = 0
    for arrival, priority, work in [*arrivals, (None, 0, 0)]:
        while waiting and (arrival is None or clock < arrival):
            first, left = heappop(waiting)
            if arrival is not None and clock + left > arrival:
                heappush(waiting, (first, clock + left - arrival))
                break
            clock += left
            end = max(end, clock - first * size)
        if arrival is not None:
            clock = arrival
            heappush(waiting, (priority, work))
    return -(-end // size)
