"""Tell early that stock levels lead nowhere, by looking at one tank at a time.

Each test takes all else for granted, so it never rejects levels that lead somewhere.
"""

from collections.abc import Mapping
from typing import NamedTuple

from planner.heuristic.construction.level_moves import LevelMoves, Levels, members
from planner.model.quantities import FOREVER, Amount

_MOST_LEVELS = 120
_MOST_MATERIALS = 400


class _Prospect(NamedTuple):
    """What can come of one tank's level."""

    lost: int
    """The moves that can never be made again."""
    distance: int
    """The fewest moves to a level that may be left at the end, or FOREVER."""


class _TankLevels:
    def __init__(self, moves: LevelMoves, slot: int, most_left: Amount) -> None:
        self._most_left = most_left
        self._capacity = moves.capacity(slot)
        self._steps: dict[tuple[Amount, Amount], int] = {}
        """By the level that they need and the change that they make: the moves."""
        for index in members(moves.takers[slot] | moves.raisers[slot]):
            takes, net, _ = moves.flows[index]
            step = dict(takes).get(slot, -FOREVER), dict(net).get(slot, 0)
            self._steps[step] = self._steps.get(step, 0) | 1 << index
        self.known: dict[Amount, _Prospect] = {}

    def prospect(self, start: Amount) -> _Prospect:
        sources: dict[Amount, list[tuple[Amount, int]]] = {start: []}
        reached = [start]
        for level in reached:
            for (needed, change), movers in self._steps.items():
                if level >= needed and (change <= 0 or level + change <= self._capacity):
                    if level + change not in sources:
                        reached.append(level + change)
                    sources.setdefault(level + change, []).append((level, movers))
            if len(reached) > _MOST_LEVELS:
                self._steps, self._most_left = {}, FOREVER  # Too fine to be worth it.
                return self.prospect(start)
        promising = [level for level in reached if level <= self._most_left]
        distances, lost = dict.fromkeys(promising, 0), sum(self._steps.values())
        for level in promising:
            for source, movers in sources[level]:
                lost &= ~movers
                if source not in distances:
                    distances[source] = distances[level] + 1
                    promising.append(source)
        self.known[start] = _Prospect(lost, distances.get(start, FOREVER))
        return self.known[start]


class Traps:
    def __init__(self, moves: LevelMoves, most_left: Mapping[int, Amount]) -> None:
        self._moves = moves
        self._tanks = {
            slot: _TankLevels(moves, slot, most_left.get(slot, FOREVER))
            for slot in moves.recipes.tanks
            if moves.capacity(slot) < FOREVER
        }
        self._to_empty = [(slot, tank) for slot, tank in self._tanks.items() if slot in most_left]

    def distance(self, levels: Levels) -> int:
        """The moves that it takes to empty the perishable stocks, each on its own."""
        total = 0
        for slot, tank in self._to_empty:
            total += (tank.known.get(levels[slot]) or tank.prospect(levels[slot])).distance
        return total

    def out_of_reach(self, levels: Levels, done: int, wanted: Mapping[int, Amount]) -> bool:
        lost = 0
        for slot, tank in self._tanks.items():
            lost |= (tank.known.get(levels[slot]) or tank.prospect(levels[slot])).lost
        if not lost and levels is not self._moves.start:
            return False
        most: dict[int, Amount] = {}
        return any(self._most(s, levels, lost | done, most) < need for s, need in wanted.items())

    def _most(self, slot: int, levels: Levels, lost: int, most: dict[int, Amount]) -> Amount:
        """A limit on what is in stock plus what can still be made."""
        moves = self._moves
        if slot not in most and len(most) < _MOST_MATERIALS:
            most[slot], total = FOREVER, levels[slot]  # A recycle has no limit here.
            for index in members(moves.raisers[slot] & ~lost):
                runs, gain = 1 if moves.once >> index & 1 else FOREVER, 0
                for other, amount in moves.flows[index].net:
                    limit = FOREVER
                    if amount < 0:
                        limit = self._most(other, levels, lost, most)
                    elif other in self._tanks and not moves.lowerers[other] & ~lost:
                        limit = moves.capacity(other) - levels[other]
                    if limit < FOREVER:
                        runs = min(runs, max(0, limit) // abs(amount))
                    gain = amount if other == slot else gain
                total += runs * gain
            most[slot] = total
        return most.get(slot, FOREVER)
