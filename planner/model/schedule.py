"""What the planner answers with."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from types import MappingProxyType
from typing import NamedTuple

from planner.model.quantities import Amount, Ticks


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Operation(NamedTuple):
    id: str
    task: str
    unit: str
    start: Ticks
    end: Ticks
    sources: Mapping[str, str] = MappingProxyType({})
    """For each `storage: unit` input, the unit it is taken from."""
    rank: int = 0
    """Its place in the search's own sequence, from which a replan resumes."""
    size: Amount | None = None
    """For a task with `sizes`."""


class Changeover(NamedTuple):
    id: str
    unit: str
    start: Ticks
    end: Ticks
    family: str | None = None
    """The family it cleans for."""
    before: str | None = None
    """The id of the operation it prepares."""
    wash: bool = False
    """The unit's periodic wash, and not the changeover between the two families."""
    uses: Mapping[str, int] = MappingProxyType({})
    """For one under way or commanded: the crews and cleaning sets that it takes."""


class Completion(NamedTuple):
    order: str
    at: Ticks
    rank: int = 0


class Blocked(NamedTuple):
    order: str
    reason: str


class BrokenWait(NamedTuple):
    """A lot or batch of a live plant that cannot be taken by its `deadline`."""

    material: str
    deadline: Ticks


class LiftedPin(NamedTuple):
    operation: str
    reason: str
    soonest: Ticks | None = None
    """The first later start that was found for it."""


@dataclass(frozen=True, slots=True)
class Schedule:
    status: Status
    cost: float | None = None
    bound: float | None = None
    makespan: Ticks | None = None
    operations: tuple[Operation, ...] = ()
    """All unfinished runs in the order they start, those under way first."""
    changeovers: tuple[Changeover, ...] = ()
    completions: tuple[Completion, ...] = ()
    trace: tuple[tuple[float, float], ...] = ()
    """Seconds and cost of each improvement."""
    reason: str | None = None
    states_explored: int = 0

    # A live plant always gets a plan. These say where it falls short of the rules.
    blocked: tuple[Blocked, ...] = ()
    broken_waits: tuple[BrokenWait, ...] = ()
    stranded: tuple[str, ...] = ()
    """Perishable or in-unit materials left over, since no task can take them."""
    dropped: tuple[str, ...] = ()
    """Ids of committed operations that can no longer run."""
    lifted: tuple[LiftedPin, ...] = ()
