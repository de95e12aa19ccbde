"""What annealing keeps beside the decoder."""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.automata.packing.tables import Integers, Records, record

UNCHANGED: Final = (0, 0)
"""A move returns the span of the sequence that it changed."""

PARAMETERS: Final = record(
    random="u8",
    frozen="i8",  # Only the entries from here
    horizon="i8",  # to here are moved,
    end="i8",  # and those up to here are decoded.
    valid="i8",  # The decoder's cells match the current sequence up to here.
    focus="i8",  # The position that the next move works on.
    stamp="i8",
    path_length="i8",  # Of the critical path, or 0 if it is out of date.
    fix_modes="i8",  # Accepted entries keep the modes they were decoded with.
    temperature="f8",
    acceptance="f8",  # The share of worse sequences that the temperature is steered to accept.
    energy="f8",
    best_merit="f8",  # The least energy seen, leaving out what only breaks ties.
)


class Annealer(NamedTuple):
    """The sequence that annealing has accepted, and the best that it has seen."""

    parameters: Records
    shares: NDArray[np.float64]
    """By move, how often it is tried."""
    current: Records
    current_placed: Records
    resumable: NDArray[np.bool_]
    """By position: no perishable lot is open there."""
    best: Records
    best_placed: Records
    best_sources: NDArray[np.int32]
    batch_stamps: Integers
    unit_stamps: Integers
    positions: Integers
    path: Integers
