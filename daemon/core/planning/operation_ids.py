"""Keep an operation's id from one plan to the next.

The search counts equal batches and does not name them. So the first run of a task on a unit takes
the id that the first one had, and so on; a run that changed its unit takes an id left over.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Sequence, Set
from dataclasses import replace
from operator import attrgetter
from typing import TypeVar

from daemon.core.belief.model import Belief
from planner.model.schedule import Changeover, Operation, Schedule
from planner.model.state import PlantState

Work = TypeVar("Work", Operation, Changeover)


class IdAssigner:
    def __init__(self, belief: Belief) -> None:
        self._belief = belief
        self.issued = belief.ids_issued

    def name(
        self, schedule: Schedule, state: PlantState, before: Schedule | None, spent: Set[str]
    ) -> Schedule:
        """Give a schedule the ids of the one `before`, except those that are `spent`."""
        fixed = {each.id for each in (*state.running, *state.committed, *state.stalled)}
        if state.pins:
            lifted = {pin.operation for pin in schedule.lifted}
            pinned = {pin.operation for pin in state.pins} - lifted
            fixed, spent = fixed | pinned, spent | pinned
        free = [each for each in schedule.operations if each.id not in fixed]
        donors = [each for each in (before.operations if before else ()) if each.id not in spent]
        names = _matched(free, donors, attrgetter("task", "unit"))
        if len(names) < len(free):
            given = set(names.values())
            rest = [each for each in free if each.id not in names]
            names |= _matched(rest, [d for d in donors if d.id not in given], attrgetter("task"))
        names |= {each.id: self._fresh("op") for each in free if each.id not in names}
        operations = [Operation(names.get(run.id, run.id), *run[1:]) for run in schedule.operations]
        changeovers = self._changeovers(schedule, state, before, spent, names)
        return replace(schedule, operations=tuple(operations), changeovers=changeovers)

    def _changeovers(
        self,
        schedule: Schedule,
        state: PlantState,
        before: Schedule | None,
        spent: Set[str],
        operation_names: dict[str, str],
    ) -> tuple[Changeover, ...]:
        fixed = {each.id for each in state.cleaning}
        free = [each for each in schedule.changeovers if each.id not in fixed]
        donors = [each for each in (before.changeovers if before else ()) if each.id not in spent]
        names = _matched(free, donors, attrgetter("unit", "family", "wash"))
        planned = [
            Changeover(
                names.get(name) or self._fresh("co"),
                unit,
                start,
                end,
                family,
                operation_names.get(prepares or "", prepares),
                wash,
            )
            for name, unit, start, end, family, prepares, wash, _ in free
        ]
        return (*state.cleaning, *planned)

    def _fresh(self, kind: str) -> str:
        self.issued += 1
        return f"{kind}-{self._belief.series}-{self.issued}"


def _matched(
    takers: Iterable[Work], donors: Sequence[Work], likeness: Callable[[Work], Hashable]
) -> dict[str, str]:
    queues: defaultdict[Hashable, deque[str]] = defaultdict(deque)
    for donor in donors:
        queues[likeness(donor)].append(donor.id)
    return {each.id: queue.popleft() for each in takers if (queue := queues.get(likeness(each)))}
