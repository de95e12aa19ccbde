"""Which sizes to try for a run that is to make a material, or to take it away."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from planner.automata.network import Sizing, Structure
from planner.heuristic.construction.size_ranges import Sizes, largest, size_ranges, split
from planner.heuristic.construction.stock_levels import StockLevels
from planner.heuristic.construction.usable_modes import Equipment
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER, Amount, times_size


def exact_size(sizings: Iterable[Sizing], rate: Amount, amount: Amount) -> Amount:
    """The size at which a flow is just this amount, or 0."""
    size = (amount * AMOUNT_PER_UNIT + rate // 2) // rate
    for sizing in sizings:
        on_step = (size + sizing.step // 2) // sizing.step * sizing.step
        for near in (on_step,) if sizing.on_grid else (on_step, size):
            allowed = max(sizing.least, min(sizing.most, near))
            if times_size(rate, allowed) == amount:
                return allowed
    return 0


class Sizer:
    """Each list of sizes has the best first. It may have repeats, and 0 where there is none."""

    def __init__(
        self,
        structure: Structure,
        equipment: Equipment,
        stock: StockLevels,
        totals: Mapping[int, Amount],
    ) -> None:
        self._structure, self._usable = structure, equipment.usable
        self._stock, self._recipes = stock, stock.recipes
        self._ranges = size_ranges(structure, equipment) if stock.recipes.sized else []
        self._totals = totals
        """By task: about the sum of its sizes in the whole plan, so that runs can be joined."""

    def to_make(self, task: int, material: int, lacking: Amount) -> Iterator[Amount]:
        recipes, ranges, index = self._recipes, self._ranges[task], self._recipes.stock(material)
        if material != index:
            yield self._exact(task, dict(recipes.modes[task].gives)[index], material)
            return
        rate = recipes.rates[task][index]
        needed = -(-lacking * AMOUNT_PER_UNIT // rate)
        fitting = self._stock.room(index) * AMOUNT_PER_UNIT // rate
        if not recipes.must_go[index] and recipes.stocks[index].shelf_life is None:
            to_come = self._to_come(task)
            if (
                0 < to_come < needed
                and sum(self._to_come(t) > 0 for t in recipes.makers[index]) > 1
            ):
                needed = to_come  # Another task makes the rest.
            if to_come > needed:
                joined = split(ranges, to_come, min(fitting, self._without_receipts(task)))[0]
                # A run that leaves some lacking must also leave room for the next.
                yield joined if joined >= needed else split(ranges, min(to_come, fitting))[0]
        size = split(ranges, needed, fitting)[0] or split(ranges, needed)[0]
        yield size
        yield from self._smaller(task, size)

    def to_take(self, task: int, material: int) -> Iterator[Amount]:
        recipes, ranges, index = self._recipes, self._ranges[task], self._recipes.stock(material)
        rate = dict(recipes.modes[task].takes)[index]
        if material != index:
            yield self._exact(task, rate, material)
            return
        free = self._stock.free(index)
        there = free * AMOUNT_PER_UNIT // rate
        if recipes.must_go[index]:
            yield exact_size(self._sizings(task), rate, free)
            of_units = [Sizes(*sizing[:3]) for sizing in self._sizings(task)]
            for size, total in (split(ranges, there), split(of_units, there)):
                yield size if total == there else 0
            for maker in recipes.makers.get(index, ()):  # Too little is left: top it up.
                if self._ranges[maker]:
                    least = split(self._ranges[maker], 1)[0]
                    more = times_size(recipes.rates[maker][index], least)
                    yield exact_size(self._sizings(task), rate, free + more)
        size = largest(ranges, there)
        yield size
        yield from self._smaller(task, size)

    def needed_totals(self) -> dict[int, Amount]:
        """By sized task: the sum of its listed sizes, less what only ends up as surplus."""
        stock, recipes = self._stock, self._recipes
        surplus = Counter({index: stock.free(index) for index in range(recipes.stock_count)})
        totals = {task: stock.totals[task] for task in stock.entries[::-1] if stock.totals[task]}
        for task in [*totals] * 3:
            rates = recipes.rates[task].items()
            spare = [surplus[index] * AMOUNT_PER_UNIT // rate for index, rate in rates if rate > 0]
            needed = totals[task] - min(spare, default=0)
            total = min(totals[task], split(self._ranges[task], needed)[1]) if needed > 0 else 0
            for index, rate in rates:
                surplus[index] -= times_size(rate, totals[task] - total)
            totals[task] = total
        return totals

    def _to_come(self, task: int) -> Amount:
        return self._totals.get(task, 0) - self._stock.totals[task]

    def _sizings(self, task: int) -> list[Sizing]:
        modes, own = self._structure.modes, self._structure.tasks[task].modes
        return [sizing for index in own if self._usable[index] and (sizing := modes[index].sizing)]

    def _exact(self, task: int, rate: Amount, batch: int) -> Amount:
        return exact_size(self._sizings(task), rate, batch // self._recipes.stock_count)

    def _without_receipts(self, task: int) -> Amount:
        """The largest size that need not wait for a delivery."""
        stock, takes = self._stock, self._recipes.modes[task].takes
        awaited = [(index, rate) for index, rate in takes if stock.receipts.get(index)]
        return min([stock.free(i) * AMOUNT_PER_UNIT // rate for i, rate in awaited] or [FOREVER])

    def _smaller(self, task: int, size: Amount) -> Iterator[Amount]:
        """What each input in stock and the room for each output allow, and the least."""
        stock, ranges = self._stock, self._ranges[task]
        limits = [
            (stock.room(index) if rate > 0 else stock.free(index)) * AMOUNT_PER_UNIT // abs(rate)
            for index, rate in self._recipes.rates[task].items()
            if rate
        ]
        for limit in sorted(limits, reverse=True):
            if limit < size:
                yield largest(ranges, limit)
        yield split(ranges, 1)[0]
