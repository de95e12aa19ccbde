"""The soonest starts of the commanded runs, which the net takes as fixed.

Room in tanks and the crews of cleanings are left out, so a start here may be too soon for any
schedule. Until it has found one, the search therefore claims nothing.
"""

from bisect import insort
from collections import Counter
from itertools import accumulate

from planner.analysis.supply import secured_lots
from planner.automata.network import NONE, Committed, Mode, Network
from planner.model.calendar import earliest_start, end_of
from planner.model.quantities import FOREVER, Ticks
from planner.model.state import Lot


def commanded_starts(network: Network) -> list[Ticks]:
    plant = _Progress(network)
    return [plant.start(run) for run in network.committed]


class _Progress:
    def __init__(self, network: Network) -> None:
        self._network, self._structure = network, network.structure
        self._lots, self._taken = secured_lots(network), Counter[int]()
        self._made_at = {place: lot.made for place, lot in network.filled.items()}
        self._units = list(network.units)
        self._free_at = [[unit.free_at] * unit.available for unit in network.units]
        """For each one of a unit, soonest first."""
        for claim in network.claims:
            self._keep({claim.unit: claim.share}, claim.end)
        for run in network.running:
            self._finish(self._structure.modes[run.mode], run.end)

    def start(self, run: Committed) -> Ticks:
        mode, stocks = self._structure.modes[run.mode], self._structure.stocks
        sources = self._structure.transfers(mode, run.places)
        times = [run.not_before, mode.not_before, self._free_for(mode)]
        for place in run.places:
            times.append(
                self._made_at[place] + stocks[self._structure.places[place].stock].min_wait
            )
        for stock, amount in mode.inputs(run.size):
            self._taken[stock] += amount
            if not stocks[stock].in_units:
                times.append(self._in_stock(stock) + stocks[stock].min_wait)
        if mode.family != NONE:
            times.append(self._clean(mode, continues=mode.unit in sources))
        work = mode.time(run.size) + max([0, *sources.values()])
        needs = self._network.calendars(mode.needs)
        start = earliest_start(needs, min(max(times), FOREVER), work, pausable=mode.pausable)
        end = end_of(needs, start, work)
        for unit, transfer in sources.items():
            self._keep({unit: 1}, start + transfer)
        self._finish(mode, end)
        for stock, amount in mode.outputs(run.size):
            insort(self._lots.setdefault(stock, []), Lot(end, amount))
        return start

    def _in_stock(self, stock: int) -> Ticks:
        lots = self._lots.get(stock, [])
        totals = zip(lots, accumulate(lot.quantity for lot in lots), strict=True)
        return next((lot.made for lot, total in totals if total >= self._taken[stock]), FOREVER)

    def _clean(self, mode: Mode, continues: bool) -> Ticks:
        unit, state = self._structure.units[mode.unit], self._units[mode.unit]
        is_ready = continues or (state.cleaned and state.family == mode.family)
        cleaning = NONE if is_ready else unit.changeover(state.family, mode.family)
        time = 0 if cleaning == NONE else self._network.modes[cleaning].duration
        if not (time or continues) and unit.wash != NONE and state.runs >= unit.wash_every:
            cleaning, time = unit.wash, self._network.modes[unit.wash].duration
        runs = (0 if time or cleaning == unit.wash else state.runs) + (not continues)
        self._units[mode.unit] = state._replace(family=mode.family, cleaned=False, runs=runs)
        if not 0 < time < FOREVER:
            return time
        needs = self._network.calendars(self._network.modes[cleaning].needs)
        return earliest_start(needs, self._free_for(mode._replace(uses=())), time) + time

    def _free_for(self, mode: Mode) -> Ticks:
        return max((*self._free_at[unit], *[FOREVER] * n)[n - 1] for unit, n in mode.needs)

    def _finish(self, mode: Mode, end: Ticks) -> None:
        self._keep(dict(mode.needs), end)
        self._made_at[mode.fills] = end

    def _keep(self, counts: dict[int, int], end: Ticks) -> None:
        for unit, count in counts.items():
            times = self._free_at[unit]
            self._free_at[unit] = sorted([*[max(end, t) for t in times[:count]], *times[count:]])
