"""Search over stock levels for an order of runs that meets all demand.

Where pulling commits to the first way it finds, this search can back out of any choice. It heads
for one order after another, uses up what must go after each, and visits no levels twice.

A search that ends without moves has tried everything if `Outcome.exhausted` says so. Every
schedule is such a list of moves, in the order of its starts: `has_no_selection` rests on that.
"""

from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from planner.automata.network import NONE
from planner.heuristic.construction.level_moves import LevelMoves, Levels, Move, members
from planner.heuristic.construction.level_traps import Traps
from planner.heuristic.construction.tanks import Tank
from planner.model.quantities import FOREVER, Amount
from planner.runtime.interruption import ITEMS_PER_CHECK, checkpoint

_GREED = 6
"""The effort of a move that is expected to be needed yet."""
_EFFORT_FOR_GOOD = 20
"""That of a move that uses up room or material which does not come back."""


class Outcome(NamedTuple):
    moves: Sequence[tuple[Move, bool]] | None
    """Each with whether it leaves a tank overfilled for the next one to relieve."""
    exhausted: bool
    states: int


class _Node(NamedTuple):
    levels: Levels
    done: int
    """The completions and receipts made."""
    served: int
    """So many orders, from the first on, were complete when last nothing had to go."""
    effort: int
    """Of the moves so far. One that leaves something waiting to go counts one more."""
    move: int = NONE
    parent: "_Node | None" = None
    overfilled: Tank | None = None


class LevelSearch:
    def __init__(
        self, moves: LevelMoves, targets: Mapping[int, Amount], may_stay: Mapping[int, Amount]
    ) -> None:
        """`may_stay` has, by perishable stock, how much of it may be left."""
        self._moves, self._targets, recipes = moves, targets, moves.recipes
        self._most_left = {
            slot: may_stay.get(material, 0)
            for slot, material in reversed(list(enumerate(moves.materials)))
            if recipes.must_go[recipes.stock(material)]
        }
        self._traps = Traps(moves, self._most_left)
        self._efforts = [
            _EFFORT_FOR_GOOD if moves.is_for_good(index) else 1 for index in range(len(moves.moves))
        ]
        self._end_products = {
            slot
            for slot, takers in enumerate(moves.takers)
            if not (takers & ~moves.once or slot in recipes.tanks or slot in self._most_left)
        }
        """More of these than is still wanted makes no difference, so their levels stop there."""
        self._wanted: dict[int, dict[int, Amount]] = {}

    def run(self, most_states: int) -> Outcome:
        start = _Node(self._moves.start, 0, 0, 0)
        waiting: list[tuple[int, Amount, int, int, _Node]] = [(0, 0, 0, 0, start)]
        seen, states = {(start.levels, 0)}, 0
        while waiting and states < most_states:
            node = heappop(waiting)[-1]
            if (states := states + 1) % ITEMS_PER_CHECK == 0:
                checkpoint()
            if self._traps.out_of_reach(node.levels, node.done, self._still_wanted(node.done)):
                continue
            if (options := self._options(node)) is None:
                return Outcome(self._path(node), False, states)
            for move in options:
                child = self._after(node, move)
                if (child.levels, child.done) not in seen:
                    seen.add((child.levels, child.done))
                    if (distance := self._traps.distance(child.levels)) < FOREVER:
                        lacking, to_go = self._outlook(child) or (-1, distance)
                        effort = child.effort + _GREED * to_go
                        heappush(waiting, (-child.served, lacking, effort, -len(seen), child))
        return Outcome(None, not waiting, states)

    def _options(self, node: _Node) -> list[int] | None:
        """The moves to try, or None if nothing is left to do."""
        moves, levels, done = self._moves, node.levels, node.done
        if node.overfilled:
            emptiers = members(moves.emptiers(node.overfilled) & ~done)
            return [move for move in emptiers if moves.enablers(move, levels, done) is None]
        if node.served < moves.order_count and not done >> node.served & 1:
            return moves.worth_trying(1 << node.served, levels, done)
        if (slot := self._leftover(levels)) != NONE:
            return moves.worth_trying(moves.lowerers[slot], levels, done)
        for slot, target in self._targets.items():
            if levels[slot] < target:
                return moves.worth_trying(moves.raisers[slot], levels, done)
        return None

    def _leftover(self, levels: Levels) -> int:
        for slot, most in self._most_left.items():
            if levels[slot] > most:
                return slot
        return NONE

    def _after(self, node: _Node, move: int) -> _Node:
        moves, flows = self._moves, self._moves.flows[move]
        changed, done = list(node.levels), node.done | 1 << move & moves.once
        for slot, amount in flows.net:
            changed[slot] += amount
            if slot in self._end_products:
                changed[slot] = min(changed[slot], self._still_wanted(done).get(slot, 0))
        levels, served, overfilled = tuple(changed), node.served, None
        for tank, for_an_instant in (*flows.fills, (node.overfilled, True)):
            if tank and for_an_instant and moves.overfills(tank, levels):
                overfilled = tank
        settled = self._leftover(levels) == NONE
        while settled and served < moves.order_count and done >> served & 1:
            served += 1
        effort = node.effort + self._efforts[move] + (not settled)
        return _Node(levels, done, served, effort, move, node, overfilled)

    def _outlook(self, node: _Node) -> tuple[Amount, int] | None:
        """What the next order lacks, or after the last the targets, and the runs to lessen that.

        None once it is complete, while what must go is used up.
        """
        needs: Iterable[tuple[int, Amount]] = self._targets.items()
        if node.served < self._moves.order_count:
            needs = () if node.done >> node.served & 1 else self._moves.flows[node.served].takes
        if not needs:
            return None
        short = [(slot, need - node.levels[slot]) for slot, need in needs]
        short = [(slot, lacking) for slot, lacking in short if lacking > 0]
        runs = self._moves.runs_to_make(short[0][0], 1, node.levels) if short else 0
        return sum([lacking for _, lacking in short]), runs

    def _still_wanted(self, done: int) -> dict[int, Amount]:
        if done not in self._wanted:
            wanted = self._wanted[done] = dict(self._targets)
            for order in members(~done & (1 << self._moves.order_count) - 1):
                for slot, amount in self._moves.flows[order].takes:
                    wanted[slot] = wanted.get(slot, 0) + amount
        return self._wanted[done]

    def _path(self, node: _Node) -> list[tuple[Move, bool]]:
        path = []
        while node.parent:
            path.append((self._moves.moves[node.move], node.overfilled is not None))
            node = node.parent
        return path[::-1]
