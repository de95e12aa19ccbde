"""The settings of the exact search. Their defaults are exact on every plant."""

from dataclasses import dataclass
from enum import StrEnum


class Exploration(StrEnum):
    BEST_FIRST = "best-first"
    DEPTH_THEN_COST = "depth-then-cost"


class NonLaziness(StrEnum):
    OFF = "off"
    ORDINARY = "ordinary"
    """Never wait so long that a run which is needed anyway would have fitted into the wait."""
    STRICT = "strict"
    """Never wait while anything can start. Not exact."""


class SleepSets(StrEnum):
    OFF = "off"
    NORMAL = "normal"
    """Start a needed run first when nothing competes with it."""
    STRICT = "strict"
    """Of any two independent starts, try only the earlier. Not exact."""


@dataclass(frozen=True, slots=True)
class Method:
    exploration: Exploration = Exploration.BEST_FIRST
    immediate_traces: bool = False
    """Never delay a start for the sake of a later one. Exact only where no `max_wait` applies."""
    non_laziness: NonLaziness = NonLaziness.ORDINARY
    sleep_sets: SleepSets = SleepSets.NORMAL
    lookahead: bool = True
    """Prune by a bound on the whole cost, not only by the cost so far."""
