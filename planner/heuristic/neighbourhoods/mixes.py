"""The ways to anneal: which moves, and how many worse sequences to accept."""

from dataclasses import dataclass

from planner.heuristic.neighbourhoods import annealing


@dataclass(frozen=True, eq=False)
class Mix:
    moves: dict[int, float]
    hot: tuple[float, float]
    """The share of worse moves to accept at first: with little time, and with plenty."""
    cooling: float
    """The share at the end, relative to that."""

    fills_gaps: bool = False

    def acceptance(self, effort: float, progress: float) -> float:
        """`effort` is the steps of a cycle over the square of its movable entries."""
        hot = min(self.hot[1], max(self.hot[0], self.hot[1] * (effort / 1000) ** 0.4))
        return float(hot * self.cooling**progress)


BATCHES = Mix(
    {
        annealing.SHIFT: 3,
        annealing.EXCHANGE: 2,
        annealing.TRADE: 1,
        annealing.REASSIGN: 3,
        annealing.CRITICAL_REASSIGN: 1,
        annealing.SWAP_UNITS: 1.5,
    },
    hot=(0.003, 0.06),
    cooling=0.05,
)
"""Keeps each batch in one piece: for plants where batches flow the same way, or block units."""

SETTLE = Mix(BATCHES.moves, hot=(0.003, 0.012), cooling=0.15)
"""The same, for a plan whose shape is worth keeping."""

RUNS = Mix(
    {
        annealing.TRADE: 0.1,
        annealing.REASSIGN: 0.3,
        annealing.OVERTAKE: 0.3,
        annealing.CRITICAL_REASSIGN: 1,
        annealing.CRITICAL_OVERTAKE: 4,
    },
    hot=(0.08, 0.15),
    cooling=0.15,
)
"""Works on the critical path: for plants where batches cross each other, as in a job shop."""

RUNS_WITH_CHOICES = Mix(
    RUNS.moves | {annealing.REASSIGN: 1, annealing.OVERTAKE: 0.7, annealing.CRITICAL_REASSIGN: 2},
    hot=(0.02, 0.05),
    cooling=0.12,
)
"""The same where runs have a choice of units. Colder, since heat puts them on slow ones."""

POLISH = Mix(
    {
        annealing.SHIFT: 1,
        annealing.EXCHANGE: 1,
        annealing.TRADE: 1,
        annealing.REASSIGN: 2,
        annealing.OVERTAKE: 2,
        annealing.CRITICAL_REASSIGN: 1,
        annealing.CRITICAL_OVERTAKE: 2,
        annealing.GATHER: 1,
        annealing.SHIFT_RUN: 1,
        annealing.TOGGLE: 1,
        annealing.SWAP_UNITS: 1,
    },
    hot=(0.002, 0.02),
    cooling=0.1,
)
"""Lets the batches of a good plan overtake each other."""

CROSSINGS = Mix(POLISH.moves, hot=(0.08, 0.08), cooling=0.1)
"""The same from the start, which only a small plan can afford."""

BATCHES_IN_GAPS = Mix(
    {annealing.SHIFT: 3, annealing.EXCHANGE: 2, annealing.REASSIGN: 1},
    hot=(0.01, 0.06),
    cooling=0.1,
    fills_gaps=True,
)
"""Each batch at its earliest fit: for wait-limited batches that cross each other."""

RUNS_IN_GAPS = Mix(
    {annealing.SHIFT_RUN: 4, annealing.REASSIGN: 1}, hot=(0.02, 0.1), cooling=0.1, fills_gaps=True
)
"""Each run at its earliest fit: for plants where pools decide who waits."""
