"""How often each task runs, at most, in some cheapest schedule.

Take any schedule, keep the runs that have a reason, and strike out the rest. What is left is no
dearer and still obeys the rules. A run has a reason if a kept run or an order takes its output, if
it is commanded, if it saves on a changeover, or if it clears away something that cannot simply be
left unmade. Where these reasons cannot be counted, the limit is `UNLIMITED`.
"""

from collections import Counter
from math import gcd
from typing import Final

import numpy as np

from planner.analysis.supply import (
    ordered_amounts,
    secured_amounts,
    secured_lots,
    supply_of,
    units_free_at,
)
from planner.automata.features import Feature, features_of
from planner.automata.network import NONE, Network
from planner.automata.packing.pack import packing_of
from planner.model.quantities import FOREVER, Amount

UNLIMITED: Final = FOREVER

_STRIKING_OUT_HOLDS_FOR: Final = (
    Feature.SHIFTS
    | Feature.PART_OF_POOL_AWAY
    | Feature.PAUSES
    | Feature.DEADLINES
    | Feature.HORIZON
    | Feature.CLEANING_PRICES
    | Feature.CLEANING_USES
    | Feature.FORBIDDEN_CHANGEOVERS
    | Feature.WASHES
    | Feature.TRANSFERS
    | Feature.RUNS_ON_POOLS
    | Feature.COMMANDED_RUNS
)


def _plus(total: int, runs: int, amount: Amount) -> int:
    return min(UNLIMITED, total + runs * amount)


class RunLimits:
    def __init__(self, network: Network) -> None:
        self._network, self._structure = network, network.structure
        self._supply = supply_of(self._structure)
        self._lots = secured_lots(network)
        self._free_at = units_free_at(network)
        self._secured = secured_amounts(network)
        self.most_made = list(self._secured)
        self.possible = self._possible_runs()
        """By task: as many runs as its inputs allow."""
        self.most_taken = ordered_amounts(network)
        if features_of(network) in _STRIKING_OUT_HOLDS_FOR:
            self.useful = self._useful_runs(self._runs_for_other_reasons())
        else:
            self.useful = self._all_possible_runs()

    def _possible_runs(self) -> list[int]:
        made, possible = self.most_made, [0] * len(self._structure.tasks)
        for stock in self._supply.recycled:
            made[stock] = UNLIMITED
        for task in self._supply.sequence:
            takes = self._supply.least_takes[task]
            limits = [made[s] // amount for s, amount in takes if amount and made[s] < UNLIMITED]
            possible[task] = min(limits, default=UNLIMITED)
            for stock, amount in self._supply.most_gives[task]:
                made[stock] = _plus(made[stock], possible[task], amount)
        return possible

    def _all_possible_runs(self) -> list[int]:
        for task, recipe in enumerate(self._supply.recipes):
            for stock, amount in recipe.takes:
                runs = UNLIMITED if recipe.sizing else self.possible[task]
                self.most_taken[stock] = _plus(self.most_taken[stock], runs, amount)
        return self.possible

    def _runs_for_other_reasons(self) -> list[int]:
        """Runs that may be kept although nothing needs their outputs."""
        bridging = _tasks_that_shorten_changeovers(self._network)
        unwanted, runs = [0] * len(self._structure.stocks), [0] * len(self._structure.tasks)
        commanded = Counter(self._structure.modes[run.mode].task for run in self._network.committed)
        for task in self._supply.sequence:
            recipe = self._supply.recipes[task]
            clearing = sum(self._lots_to_clear(stock, unwanted[stock]) for stock, _ in recipe.takes)
            clearing += commanded[task]
            runs[task] = min(self.possible[task], UNLIMITED if task in bridging else clearing)
            for stock, amount in recipe.gives:
                unwanted[stock] = _plus(unwanted[stock], runs[task], amount)
        return runs

    def _lots_to_clear(self, index: int, unwanted: Amount) -> int:
        """A run that takes whole lots can be struck out together with the runs that made them.

        That fails for a lot that is already secured, one made for another reason, a by-product,
        and the rest of a lot that is partly needed.
        """
        stock, supply = self._structure.stocks[index], self._supply
        if stock.may_pile_up:
            return 0
        outputs = [supply.recipes[task].gives for task in supply.makers[index]]
        if index in supply.recycled or unwanted >= UNLIMITED or any(len(o) > 1 for o in outputs):
            return UNLIMITED
        made = [amount for output in outputs for _, amount in output]
        taken = [dict(supply.recipes[task].takes)[index] for task in supply.takers[index]]
        secured = [lot.quantity for lot in self._lots.get(index, ())]
        ordered = [n for order in self._network.orders for own, n in order.takes if own == index]
        lot = gcd(*made, *taken, *secured, *ordered)
        if not stock.in_units and any(amount != lot for amount in made):
            return UNLIMITED
        # Where only room is short, a secured lot can stand in for the one it would make way for.
        return (unwanted + sum(secured)) // lot if unwanted or stock.must_empty else 0

    def _useful_runs(self, other_runs: list[int]) -> list[int]:
        useful = [0] * len(self._structure.tasks)
        for task in reversed(self._supply.sequence):
            recipe = self._supply.recipes[task]
            needed = max([0, *[self._runs_to_supply(*flow) for flow in recipe.gives]])
            useful[task] = min(self.possible[task], other_runs[task] + needed)
            for stock, amount in recipe.takes:
                self.most_taken[stock] = _plus(self.most_taken[stock], useful[task], amount)
        return useful

    def _runs_to_supply(self, stock: int, amount: Amount) -> int:
        if stock in self._supply.recycled or self.most_taken[stock] >= UNLIMITED:
            return UNLIMITED
        return -((self._sure_to_be_taken_first(stock) - self.most_taken[stock]) // amount)

    def _sure_to_be_taken_first(self, stock: int) -> Amount:
        """A receipt or a slow run counts only if no new run can overtake it."""
        structure = self._structure
        if not self._secured[stock]:
            return 0
        first_new = min(
            self._free_at[structure.modes[mode].unit] + structure.modes[mode].duration
            for task in self._supply.makers[stock]
            for mode in structure.tasks[task].modes
        )
        # What must be used up is used at some time, unless it arrives after the end.
        doubtful = self._lots[stock]
        if structure.stocks[stock].must_empty:
            doubtful = list(self._network.receipts.get(stock, ()))
        return self._secured[stock] - sum(lot.quantity for lot in doubtful if lot.made > first_new)


def _tasks_that_shorten_changeovers(network: Network) -> set[int]:
    structure, packing, tasks = network.structure, packing_of(network), set()
    for index, unit in enumerate(structure.units):
        modes = [a for a in map(structure.modes.__getitem__, unit.modes) if a.family != NONE]
        if not (unit.changeover_modes and modes):
            continue
        cleanings = map(network.modes.__getitem__, unit.changeover_modes)
        if unit.wash != NONE or any(c.price or c.uses or c.duration >= FOREVER for c in cleanings):
            tasks |= {mode.task for mode in modes}
            continue
        after = list({mode.family for mode in modes})
        first = packing.units[index]["first_changeover"]
        rows = first + packing.families * np.array([*after, packing.families])
        table = packing.changeovers[rows[:, None] + after]
        times = np.where(table == NONE, 0, packing.modes["duration"][table])
        in_one_piece = _changeovers_can_be_joined(network, index)
        savings = {}
        for row, family in enumerate(after):
            detour = times[row] + (times[:, row, None] if in_one_piece else 0)
            savings[family] = int((times - detour).max())
        tasks |= {a.task for a in modes if savings[a.family] > in_one_piece * a.duration}
    return tasks


def _changeovers_can_be_joined(network: Network, unit: int) -> bool:
    """Whether striking out a run leaves one unbroken span, from the run before to the run after."""
    structure = network.structure
    own = [structure.modes[mode] for mode in structure.units[unit].modes]
    fillers = {(mode.fills, mode.family) for mode in own if mode.fills != NONE}
    return not (
        network.units[unit].calendar.is_limited_after(network.now)
        or any(mode.family == NONE for mode in own)
        or any(used == unit for recipe in structure.recipes for used, _ in recipe.uses)
        or any(
            place in places and family != mode.family
            for mode in own
            for places in mode.empties
            for place, family in fillers
        )
    )
