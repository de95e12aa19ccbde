"""Enumerate the ways to make one move, by making it again with other answers to `choose`."""

from planner.exact.layout import Record
from planner.runtime.compilation import inlined


@inlined
def choose(state: Record, options: int) -> int:
    state.options[state.asked] = options
    state.asked += 1
    chosen: int = state.chosen[state.asked - 1]
    return chosen


@inlined
def make_last_choice(state: Record) -> None:
    """Drop the further answers to the latest question."""
    state.options[state.asked - 1] = 0


@inlined
def next_choices(state: Record) -> bool:
    """Count on like an odometer. False once it is back at all zeros."""
    for index in range(state.asked, len(state.chosen)):
        state.chosen[index] = 0
    while state.asked:
        state.asked -= 1
        state.chosen[state.asked] += 1
        if state.chosen[state.asked] < state.options[state.asked]:
            return True
        state.chosen[state.asked] = 0
    return False
