"""Stock levels as states, and runs, completions and receipts as the moves between them.

Sets of moves are bit masks. Levels are tuples, in which each material has a slot.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from planner.automata.network import NONE, Flows
from planner.heuristic.construction.recipes import Recipe
from planner.heuristic.construction.runs import RECEIVE
from planner.heuristic.construction.stock_levels import StockLevels
from planner.heuristic.construction.tanks import Tank
from planner.model.quantities import FOREVER, Amount
from planner.runtime.interruption import paced

Levels: TypeAlias = tuple[Amount, ...]

_DEEPEST = 8


class Move(NamedTuple):
    entry: int
    """A task, a completion, or RECEIVE."""
    size: Amount
    recipe: Recipe


class SlotFlows(NamedTuple):
    takes: Flows
    net: Flows
    fills: tuple[tuple[Tank, bool], ...]
    """Each tank that it must fit, and whether it may overfill that for an instant."""


def members(moves: int) -> Iterator[int]:
    while moves:
        lowest = moves & -moves
        yield lowest.bit_length() - 1
        moves ^= lowest


class LevelMoves:
    def __init__(
        self, stock: StockLevels, runs: Iterable[tuple[int, Amount]], orders: Sequence[int]
    ) -> None:
        self.recipes = recipes = stock.recipes
        self.moves = [Move(entry, 0, stock.by_entry[entry]) for entry in orders]
        """The completions come first, then the receipts, which like those are made only once."""
        self.moves += [
            Move(RECEIVE, 0, Recipe((), 0, net=((index, lot.quantity),)))
            for index, lots in stock.receipts.items()
            for lot in reversed(lots)
        ]
        self.order_count, self.once = len(orders), (1 << len(self.moves)) - 1
        self.moves += [Move(task, size, stock.recipe(task, size)) for task, size in paced(runs)]
        batches = {m for move in self.moves for m, _ in move.recipe.net} | set(stock.leftovers)
        self.materials = sorted(batches | set(range(recipes.stock_count)))
        """By slot. A stock in a tank has its own index for a slot."""
        self._slots = {material: slot for slot, material in enumerate(self.materials)}
        self.start: Levels = tuple([stock.levels[material] for material in self.materials])
        self.dead = [stock.dead[material] for material in self.materials]
        self.flows = [self._slot_flows(move.recipe) for move in paced(self.moves)]
        self.raisers, self.lowerers, self.takers = ([0] * len(self.start) for _ in range(3))
        """By slot. A taker needs some in stock, though it may give it back."""
        self._main_makers: dict[int, tuple[Amount, Flows]] = {}
        fillers: dict[Tank, int] = {}
        for index, flows in enumerate(self.flows):
            for slot, _ in flows.takes:
                self.takers[slot] |= 1 << index
            for slot, amount in flows.net:
                (self.raisers if amount > 0 else self.lowerers)[slot] |= 1 << index
                if amount > self._main_makers.get(slot, (0,))[0]:
                    self._main_makers[slot] = amount, flows.takes
            for tank, _ in flows.fills:
                fillers[tank] = fillers.get(tank, 0) | 1 << index
        self.hindered = [self._hindered(flows, fillers) for flows in paced(self.flows)]
        """By move: those that it may keep from being made."""
        self.after = [NONE] * len(self.moves)
        """By move: the one that must come before it."""
        self._line_up()

    def _slot_flows(self, recipe: Recipe) -> SlotFlows:
        slots, recipes = self._slots, self.recipes
        fills = {tank: recipes.stocks[stock].room_at_end for stock, tank in recipe.fills}
        for material, amount in recipe.net:
            if amount > 0 and material >= recipes.stock_count:
                holders = recipes.holders[recipes.stock(material)]
                fills[Tank((slots[material],), holders * amount, 1, "its units")] = False
        return SlotFlows(
            tuple([(slots[material], amount) for material, amount in recipe.takes]),
            tuple([(slots[material], amount) for material, amount in recipe.net if amount]),
            tuple(fills.items()),
        )

    def _hindered(self, flows: SlotFlows, fillers: dict[Tank, int]) -> int:
        hindered = 0
        for slot, amount in flows.net:
            if amount < 0:
                hindered |= self.takers[slot]
            for tank in self.recipes.tanks.get(slot, ()) if amount > 0 else ():
                hindered |= fillers.get(tank, 0)
        for tank, _ in flows.fills:
            hindered |= fillers[tank]
        return hindered

    def _line_up(self) -> None:
        """Receipts keep their order. So do completions that differ in nothing that matters."""
        lines: dict[tuple[int, Amount | None], list[int]] = {}
        for index in members(self.once):
            for slot, amount in self.flows[index].net:
                frees_room = amount < 0 and slot in self.recipes.tanks
                kind = None if amount > 0 else amount if frees_room else 0
                lines.setdefault((slot, kind), []).append(index)
        for line in lines.values():
            whole_line = sum([1 << index for index in line])
            for before, index in zip([NONE, *line], line, strict=False):
                self.after[index] = before
                self.hindered[index] &= ~whole_line

    def capacity(self, slot: int) -> Amount:
        """No move raises the level beyond this."""
        tanks = self.recipes.tanks.get(slot)
        if not tanks or self.recipes.stocks[slot].room_at_end or self.raisers[slot] & self.once:
            return FOREVER
        return min([tank.capacity for tank in tanks])

    def is_for_good(self, index: int) -> bool:
        """Whether it fills a tank that nothing empties, or takes what nothing makes."""
        takes, _, fills = self.flows[index]
        return not all(
            [*(self.emptiers(tank) for tank, _ in fills), *(self.raisers[s] for s, _ in takes)]
        )

    def runs_to_make(self, slot: int, lacking: Amount, levels: Levels, sought: int = 0) -> int:
        """A guess, which ignores room and makes each material by the run that gives most."""
        if slot not in self._main_makers or sought >> slot & 1 or sought.bit_count() > _DEEPEST:
            return 1
        gain, takes = self._main_makers[slot]
        runs = total = -(-lacking // gain)
        for taken, amount in takes:
            if (short := runs * amount - levels[taken]) > 0:
                total += self.runs_to_make(taken, short, levels, sought | 1 << slot)
        return total

    def emptiers(self, tank: Tank) -> int:
        moves = 0
        for slot in tank.stocks:
            moves |= self.lowerers[slot]
        return moves

    def overfills(self, tank: Tank, levels: Levels, changes: Flows = ()) -> bool:
        return tank.excess(levels, self.dead, changes) > 0

    def enablers(self, index: int, levels: Levels, done: int) -> int | None:
        """None if the move can be made; else moves of which one must come before it can."""
        before, (takes, net, fills) = self.after[index], self.flows[index]
        if before != NONE and not done >> before & 1:
            return 1 << before
        for tank, for_an_instant in fills:
            if self.overfills(tank, levels, () if for_an_instant else net):
                return self.emptiers(tank)
        for slot, amount in takes:
            if levels[slot] < amount:
                return self.raisers[slot]
        return None

    def worth_trying(self, needed: int, levels: Levels, done: int) -> list[int]:
        """Given that one of the needed moves must be made some time: those to try now.

        They are the possible moves of a stubborn set. Whatever a list of moves can reach, one that
        starts with one of these can, since the first of its moves in the set can go first.
        """
        possible, waiting = [], needed & ~done
        seen = waiting | done
        while waiting:
            index = (waiting & -waiting).bit_length() - 1
            more = self.enablers(index, levels, done)
            if more is None:
                possible.append(index)
                more = self.hindered[index]
                for tank, for_an_instant in self.flows[index].fills:
                    more |= self.emptiers(tank) if for_an_instant else 0
            waiting = waiting & (waiting - 1) | more & ~seen
            seen |= more
        return possible
