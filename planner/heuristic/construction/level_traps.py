"""Tell early that stock levels lead nowhere, by looking at one tank at a time.

Both tests take all else for granted, so they never reject levels that lead somewhere.
"""

from collections.abc import Mapping
from typing import NamedTuple

from planner.heuristic.construction.level_moves import LevelMoves, Levels, members
from planner.model.quantities import FOREVER, Amount

_MOST_LEVELS = 300


class _Prospect(NamedTuple):
    """What can come of one tank's level."""

    lost: int
    """The moves that can never be made again."""
    lowest: Amount


class Traps:
    def __init__(self, moves: LevelMoves, most_left: Mapping[int, Amount]) -> None:
        self._moves, self._most_left = moves, most_left
        self._prospects: dict[int, dict[Amount, _Prospect]] = {
            slot: {}
            for slot, tanks in moves.recipes.tanks.items()
            if tanks and not moves.recipes.stocks[slot].room_at_end
            if not moves.raisers[slot] & moves.once
        }
        self._unknown: set[int] = set()

    def hopeless(self, levels: Levels, done: int, wanted: Mapping[int, Amount]) -> bool:
        lost = 0
        for slot, known in self._prospects.items():
            prospect = known.get(levels[slot]) or self._prospect(slot, levels[slot])
            if prospect.lowest > self._most_left.get(slot, FOREVER):
                return True
            lost |= prospect.lost
        if not lost and levels is not self._moves.start:
            return False
        most: dict[int, Amount] = {}
        return any(self._most(s, levels, lost | done, most) < need for s, need in wanted.items())

    def _prospect(self, slot: int, start: Amount) -> _Prospect:
        moves, prospect = self._moves, _Prospect(0, 0)
        capacity = min([tank.portions * tank.portion for tank in moves.recipes.tanks[slot]])
        steps: dict[tuple[Amount, Amount], int] = {}
        for index in members(moves.takers[slot] | moves.raisers[slot]):
            takes, net, _ = moves.flows[index]
            step = dict(takes).get(slot, -FOREVER), dict(net).get(slot, 0)
            steps[step] = steps.get(step, 0) | 1 << index
        reached, waiting, lost = {start}, [start], sum(steps.values())
        while waiting and slot not in self._unknown:
            level = waiting.pop()
            for (taken, change), movers in steps.items():
                if level >= taken and (change <= 0 or level + change <= capacity):
                    lost &= ~movers
                    if level + change not in reached:
                        reached.add(level + change)
                        waiting.append(level + change)
            if len(reached) > _MOST_LEVELS:
                self._unknown.add(slot)
        if slot not in self._unknown:
            prospect = _Prospect(lost, min(reached))
        self._prospects[slot][start] = prospect
        return prospect

    def _most(self, slot: int, levels: Levels, lost: int, most: dict[int, Amount]) -> Amount:
        """A limit on what is in stock plus what can still be made."""
        if slot not in most:
            most[slot], total = FOREVER, levels[slot]  # A recycle has no limit here.
            for index in members(self._moves.raisers[slot] & ~lost):
                net = self._moves.flows[index].net
                runs = 1 if self._moves.once >> index & 1 else FOREVER
                for taken, amount in net:
                    if amount < 0 and (there := self._most(taken, levels, lost, most)) < FOREVER:
                        runs = min(runs, max(0, there) // -amount)
                total += runs * dict(net)[slot]
            most[slot] = total
        return most[slot]
