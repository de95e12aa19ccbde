"""Random numbers whose whole state is one field, so that a seed repeats a search."""

import numpy as np

from planner.automata.packing.tables import Record
from planner.runtime.compilation import subroutine


@subroutine
def uniform(parameters: Record) -> float:
    """A number in (0, 1], by xorshift*."""
    state = parameters.random
    state ^= state >> np.uint64(12)
    state ^= state << np.uint64(25)
    state ^= state >> np.uint64(27)
    parameters.random = state
    return float((((state * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11)) + 1.0) / 2.0**53)


@subroutine
def below(parameters: Record, count: int) -> int:
    return int(uniform(parameters) * count) % count


@subroutine
def distance(parameters: Record, longest: int) -> int:
    """From 1 to `longest`, with every order of magnitude equally likely."""
    return min(longest, int((longest + 1.0) ** uniform(parameters)))
