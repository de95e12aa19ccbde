"""The ways to anneal: which moves, and how many worse sequences to accept."""

from dataclasses import dataclass

from planner.heuristic.neighbourhoods.annealing import (
    CRITICAL_OVERTAKE,
    CRITICAL_REASSIGN,
    EXCHANGE,
    GATHER,
    OVERTAKE,
    REASSIGN,
    SHIFT,
    SHIFT_BLOCK,
    SHIFT_RUN,
    SLIDE,
    SWAP_UNITS,
    TOGGLE,
    TRADE,
)


@dataclass(frozen=True, eq=False)
class Mix:
    moves: dict[int, float]
    hot: tuple[float, float]
    """The share of worse moves to accept at first: with little time, and with plenty."""
    cooling: float
    """The share at the end, relative to that."""

    fills_gaps: bool = False
    fix_modes: bool = True
    """Else each run takes the unit on which it ends first, anew after every move."""

    def acceptance(self, effort: float, progress: float) -> float:
        """`effort` is the steps of a cycle over the square of its movable entries."""
        hot = min(self.hot[1], max(self.hot[0], self.hot[1] * (effort / 1000) ** 0.4))
        return float(hot * self.cooling**progress)


BATCHES = Mix(
    {
        SHIFT: 3,
        EXCHANGE: 2,
        TRADE: 1,
        REASSIGN: 3,
        CRITICAL_REASSIGN: 1,
        SWAP_UNITS: 1.5,
        TOGGLE: 0.3,
    },
    hot=(0.003, 0.06),
    cooling=0.05,
)
"""Keeps each batch in one piece: for plants where batches flow the same way, or block units."""

BATCHES_WITHOUT_CHOICES = Mix(
    {SHIFT: 2, EXCHANGE: 1, SHIFT_BLOCK: 3, TOGGLE: 0.3}, hot=(0.005, 0.03), cooling=0.1
)
"""The same where runs have no choice of units."""

SETTLE = Mix(BATCHES.moves, hot=(0.003, 0.012), cooling=0.15)
"""For a plan whose shape is worth keeping."""

RUNS = Mix(
    {TRADE: 0.1, REASSIGN: 0.3, OVERTAKE: 0.3, CRITICAL_REASSIGN: 1, CRITICAL_OVERTAKE: 4},
    hot=(0.08, 0.15),
    cooling=0.15,
)
"""Works on the critical path: for plants where batches cross each other, as in a job shop."""

RUNS_WITH_CHOICES = Mix(
    RUNS.moves | {REASSIGN: 1, OVERTAKE: 0.7, CRITICAL_REASSIGN: 2}, hot=(0.02, 0.05), cooling=0.12
)
"""The same where runs have a choice of units. Colder, since heat puts them on slow ones."""

HELD_RUNS = Mix(
    {SLIDE: 3, TRADE: 0.5, OVERTAKE: 1, CRITICAL_OVERTAKE: 0.5, REASSIGN: 1},
    hot=(0.05, 0.1),
    cooling=0.25,
)
"""The same where batches block their units, so that one run can seldom move alone."""

POLISH = Mix(
    {
        SHIFT: 1,
        EXCHANGE: 1,
        TRADE: 1,
        GATHER: 1,
        SLIDE: 0.3,
        SWAP_UNITS: 1,
        SHIFT_RUN: 0.5,
        TOGGLE: 1,
        REASSIGN: 2,
        OVERTAKE: 2,
        CRITICAL_REASSIGN: 1,
        CRITICAL_OVERTAKE: 2,
    },
    hot=(0.002, 0.02),
    cooling=0.1,
)
"""Lets the batches of a good plan overtake each other."""

CROSSINGS = Mix(POLISH.moves, hot=(0.08, 0.08), cooling=0.1)
"""The same from the start, which only a small plan can afford."""

BATCHES_IN_GAPS = Mix(
    {SHIFT: 2, EXCHANGE: 3}, hot=(0.03, 0.05), cooling=0.4, fills_gaps=True, fix_modes=False
)
"""Each batch at its earliest fit: for parallel units, and for wait-limited batches that cross."""

RUNS_IN_GAPS = Mix({SHIFT_RUN: 4, REASSIGN: 1}, hot=(0.05, 0.1), cooling=0.2, fills_gaps=True)
"""Each run at its earliest fit: for plants where pools decide who waits."""
