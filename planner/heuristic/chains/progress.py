"""What the searches share: their counters, a chain's price, and making and judging a move."""

from math import log
from typing import Final

from planner.automata.packing.tables import Integers, Record, record
from planner.heuristic.neighbourhoods.random_numbers import uniform
from planner.runtime.compilation import inlined, subroutine

PROGRESS: Final = record(
    random="u8",
    steps="f8",
    temperature="f8",
    acceptance="f8",  # Of a list: the share of worse plans that the temperature is steered to take.
    cost="f8",
    best_cost="f8",
    makespan_rate="f8",
    priced="i8",  # More than the makespan counts.
    size="i8",  # How many chains are in place.
    known_heads="i8",  # Of a line: behind how many of the first chains the heads still hold,
    known_tails="i8",  # and before how many of the last the tails.
)


@inlined
def price_at(price: Record, end: int) -> float:
    return float(price.open_rate * end + price.late_rate * max(0, end - price.due))


@inlined
def highest_accepted(progress: Record) -> float:
    """The cost up to which the next move is taken, by Metropolis's rule."""
    return float(progress.cost - progress.temperature * log(uniform(progress)))


@subroutine
def swap_segments(order: Integers, first: int, middle: int, end: int) -> None:
    _reverse(order, first, middle - 1)
    _reverse(order, middle, end - 1)
    _reverse(order, first, end - 1)


@subroutine
def _reverse(order: Integers, first: int, last: int) -> None:
    for step in range((last - first + 1) // 2):
        order[first + step], order[last - step] = order[last - step], order[first + step]
