"""The plant without its limits: the runs that the orders force, and how soon they can be done."""

from bisect import bisect_left
from collections import Counter
from heapq import heappop, heappush
from itertools import accumulate

from planner.analysis.supply import (
    Group,
    Source,
    secured_lots,
    supply_of,
    time_grain,
    units_free_at,
)
from planner.automata.implied_cleanings import earliest_fit
from planner.automata.network import Network
from planner.model.quantities import FOREVER, Amount, Ticks
from planner.runtime.interruption import checkpoint, paced


class Relaxation:
    """A head is the soonest a task can start; a tail, the least time from its end to an order."""

    def __init__(self, network: Network) -> None:
        self.network, self.structure = network, network.structure
        self.supply = supply_of(self.structure)
        self.lots = secured_lots(network)
        self.totals = {
            stock: list(accumulate([lot.quantity for lot in lots]))
            for stock, lots in self.lots.items()
        }
        self.first_made = [FOREVER] * len(self.structure.stocks)
        self.task_heads = self._task_heads()
        self.heads = [min([self.task_heads[task] for task in s.tasks]) for s in self.supply.sources]
        self.price_of_runs = 0.0
        self.runs = [0] * len(self.supply.sources)
        self.tails = [0] * len(self.supply.sources)
        self._force_runs()
        self._group_ends = list(map(self._group_end, self.supply.groups))
        self._grain = time_grain(network)

    def last_order(self) -> Ticks:
        """No schedule completes all of its orders sooner."""
        return self.on_grain(max([self.network.now, *self._group_ends]))

    def bottleneck(self) -> Group | None:
        ends = self._group_ends
        return self.supply.groups[ends.index(max(ends))] if ends else None

    def on_grain(self, time: Ticks) -> Ticks:
        return -(-time // self._grain) * self._grain

    def completions(self) -> list[Ticks]:
        """Of orders that differ only in their due dates, the earliest due is best served first."""
        orders, sources = self.network.orders, self.supply.sources
        source_of = {stock: index for index, s in enumerate(sources) for stock, _ in s.gives}
        served: Counter[object] = Counter()
        completions = [0] * len(orders)
        for index in paced(sorted(range(len(orders)), key=lambda index: orders[index].due or 0)):
            order = orders[index]
            at = max(self.network.now, order.not_before)
            for stock, amount in order.takes:
                kind = (order.takes, order.open_rate, order.late_rate)
                served[kind] += amount
                at = max(at, self._ready(stock, served[kind]))
                if stock in source_of:
                    at = max(at, self._all_made(source_of[stock], stock, served[kind]))
            completions[index] = at
        return completions

    def _task_heads(self) -> list[Ticks]:
        network, structure, first_made = self.network, self.structure, self.first_made
        free_at = units_free_at(network)
        for stock in self.supply.recycled:
            first_made[stock] = network.now
        heads = [FOREVER] * len(structure.tasks)
        for task in paced(self.supply.sequence):
            recipe = self.supply.recipes[task]
            ready, first_end = recipe.not_before, FOREVER
            for stock, amount in recipe.takes:
                ready = max(ready, self._ready(stock, amount))
            for unit, _ in recipe.uses:
                ready = max(ready, free_at[unit])
            for index in structure.tasks[task].modes:
                mode = structure.modes[index]
                start = max(ready, free_at[mode.unit])
                if downtime := network.units[mode.unit].downtime:
                    start = earliest_fit(downtime, start, mode.duration)
                heads[task] = min(heads[task], start)
                first_end = min(first_end, start + mode.duration)
            for stock, _ in recipe.gives:
                first_made[stock] = min(first_made[stock], first_end)
        return [head if head < FOREVER else network.now for head in heads]

    def _ready(self, stock: int, amount: Amount) -> Ticks:
        made = self.first_made[stock]
        if (totals := self.totals.get(stock)) and totals[-1] >= amount:
            made = min(made, self.lots[stock][bisect_left(totals, amount)].made)
        return made + self.structure.stocks[stock].min_wait if made < FOREVER else 0

    def _runs_for(self, stock: int, amount: Amount, per_run: Amount) -> int:
        secured = totals[-1] if (totals := self.totals.get(stock)) else 0
        return max(0, -((secured - amount) // per_run))

    def _all_made(self, index: int, stock: int, amount: Amount) -> Ticks:
        source: Source = self.supply.sources[index]
        runs = self._runs_for(stock, amount, dict(source.gives)[stock])
        if not runs:
            return 0
        rounds = -(-runs // len(source.units))
        return self.heads[index] + rounds * source.duration + self.structure.stocks[stock].min_wait

    def _force_runs(self) -> None:
        stocks, sources = self.structure.stocks, self.supply.sources
        wanted, after = [0] * len(stocks), [FOREVER] * len(stocks)
        for order in self.network.orders:
            for stock, amount in order.takes:
                wanted[stock] += amount
                after[stock] = 0
        for index in paced(reversed(range(len(sources)))):
            source, runs, tail = sources[index], 0, 0
            for stock, amount in source.gives:
                # Only an output that needs the last of the runs has to wait for all of them.
                needed = self._runs_for(stock, wanted[stock], amount)
                runs, tail = max((runs, tail), (needed, stocks[stock].min_wait + after[stock]))
            if runs:
                self.runs[index], self.tails[index] = runs, tail
                self.price_of_runs += runs * source.price
                for stock, amount in source.takes:
                    wanted[stock] += runs * amount
                    after[stock] = min(after[stock], source.duration + tail)

    def _group_end(self, group: Group) -> Ticks:
        """Jackson's preemptive schedule, on one unit as fast as the whole group."""
        checkpoint()
        sources, size = self.supply.sources, group.size
        arrivals = sorted(
            [
                (
                    self.heads[index] * size,
                    -self.tails[index],
                    runs * count * sources[index].duration,
                )
                for index, count in group.members
                if (runs := self.runs[index])
            ]
        )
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
