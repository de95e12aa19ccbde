"""The cheapest schedule of a small plant, by trying everything at every whole time unit.

Written from the rules alone, on `Plant` and `PlantState`: it shares no logic with the planner or
its checker. All times must be whole multiples of the time unit, and sizes need a step. A state
must not be live.
"""

from heapq import heappop, heappush
from itertools import count

from planner.model.schedule import Changeover, Completion, Operation, Schedule, Status
from planner.model.state import initial_state
from tests.support.exhaustive.rules import Rules


class TooManyStatesError(Exception):
    pass


def cheapest_cost(plant, state=None, most_states=200_000):
    """None if there is no schedule."""
    return cheapest_schedule(plant, state, most_states).cost


def cheapest_schedule(plant, state=None, most_states=200_000):
    state = state or initial_state(plant)
    rules, tie = Rules(plant, state), count()
    cost, first = rules.sunk_cost(), rules.first_situation()
    best, best_deeds = cost + rules.closing_cost(first), None
    waiting, seen = [(cost, next(tie), first, None)], set()
    earns = any(material.price > 0 for material in plant.materials.values())
    while waiting and (earns or waiting[0][0] < best):
        cost, _, situation, deeds = heappop(waiting)
        if (key := rules.key(situation)) in seen:
            continue
        seen.add(key)
        if len(seen) > most_states:
            raise TooManyStatesError
        for price, following, deed in rules.successors(situation):
            so_far = (deed, deeds) if deed else deeds
            heappush(waiting, (cost + price, next(tie), following, so_far))
            # A schedule ends with a completion or with the end of a run, and never with a wait.
            may_end = deed or any(job.task and job.left == rules.tick for job in situation.jobs)
            if may_end and (total := cost + price + rules.closing_cost(following)) < best:
                best, best_deeds = total, so_far
    if best == float("inf"):
        return Schedule(Status.INFEASIBLE)
    return _schedule(state, best, best_deeds)


def _schedule(state, cost, deeds):
    """`deeds` is a linked list, latest first."""
    listed = {Operation: [], Changeover: [], Completion: []}
    for number in count():
        if not deeds:
            break
        deed, deeds = deeds
        named = deed if isinstance(deed, Completion) else deed._replace(id=f"new-{number}")
        listed[type(deed)].insert(0, named)
    return Schedule(
        Status.OPTIMAL,
        cost,
        operations=(*state.running, *listed[Operation]),
        changeovers=(*state.cleaning, *listed[Changeover]),
        completions=tuple(listed[Completion]),
    )
