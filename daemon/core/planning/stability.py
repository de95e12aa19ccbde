"""What differs between two plans, and whether the difference is worth it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Set

from daemon.core.policy import Policy
from daemon.protocol.schedule import Changes
from planner.model.plant import Plant
from planner.model.quantities import Ticks, as_quantity
from planner.model.schedule import Operation, Schedule
from planner.model.state import PlantState

_NEAR_LISTED = 50


def changes(
    before: Schedule | None, after: Schedule, spent: Set[str], near_until: Ticks, noise: Ticks
) -> Changes:
    """Work that has started or is commanded, whose ids are `spent`, is left out."""
    old = {each.id: each for each in (before.operations if before else ()) if each.id not in spent}
    new = [each for each in after.operations if each.id not in spent]
    kept = [each for each in new if each.id in old]
    moved = _moved(old, kept)
    removed = old.keys() - {each.id for each in kept}
    near = [
        n for n, each in old.items() if each.start < near_until and (n in moved or n in removed)
    ]
    return Changes(
        added=len(new) - len(kept),
        removed=len(removed),
        moved=len(moved),
        shifted=sum(abs(e.start - old[e.id].start) > noise for e in kept if e.id not in moved),
        near=near[:_NEAR_LISTED],
    )


def disturbs(
    before: Schedule, after: Schedule, promised: Set[str], near_until: Ticks, noise: Ticks
) -> bool:
    """Whether promised work near its start is dropped, moved, or noticeably put off."""
    near = {e.id: e for e in before.operations if e.start < near_until and e.id in promised}
    kept = [each for each in after.operations if each.id in near]
    put_off = any(each.start > near[each.id].start + noise for each in kept)
    return len(kept) < len(near) or put_off or bool(_moved(near, kept))


def shortfall(schedule: Schedule) -> tuple[object, ...]:
    """Costs can be compared only between plans that fall short of the rules alike."""
    faults = schedule.dropped, schedule.stranded, schedule.broken_waits
    return {each.order for each in schedule.blocked}, *map(len, faults)


def keeps_more_rules(before: Schedule, after: Schedule, state: PlantState) -> bool:
    """Of two results of one search, whose later one never falls shorter."""
    missed = _missed_deadlines(after, state) < _missed_deadlines(before, state)
    return missed or shortfall(after) != shortfall(before)


def least_gain(before: Schedule, plant: Plant, state: PlantState, policy: Policy) -> float:
    """Near work moves only for more than this."""
    to_come = abs((before.cost or 0.0) - _cost_of_the_past(before, plant, state))
    return max(policy.calm_threshold, policy.calm_share * to_come)


def _missed_deadlines(schedule: Schedule, state: PlantState) -> int:
    deadlines = {order.id: order.deadline for order in state.orders if order.deadline is not None}
    return sum(each.at > deadlines.get(each.order, each.at) for each in schedule.completions)


def _cost_of_the_past(schedule: Schedule, plant: Plant, state: PlantState) -> float:
    """The part of the cost that only counts the time since time 0, and the stock that is there."""
    planned = {completion.order for completion in schedule.completions}
    weight = sum(order.weight for order in state.orders if order.id in planned)
    price = plant.objective.makespan + weight * plant.objective.completion
    worth = sum(
        plant.materials[name].price * as_quantity(lot.quantity)
        for name, lots in state.lots.items()
        for lot in lots
    )
    return price * state.now / plant.time_unit - worth


def _moved(old: dict[str, Operation], kept: list[Operation]) -> set[str]:
    """Those on another unit, and the fewest whose move explains each unit's new sequence."""
    places = {name: place for place, name in enumerate(old)}
    sequences: defaultdict[str, list[int]] = defaultdict(list)
    for each in kept:
        if each.unit == old[each.id].unit:
            sequences[each.unit].append(places[each.id])
    unmoved = {place for sequence in sequences.values() for place in _longest_rise(sequence)}
    return {each.id for each in kept if places[each.id] not in unmoved}


def _longest_rise(sequence: list[int]) -> list[int]:
    if sequence == sorted(sequence):
        return sequence
    tails: list[int] = []
    follows: dict[int, int] = {}
    for value in sequence:
        length = bisect_left(tails, value)
        tails[length : length + 1] = [value]
        if length:
            follows[value] = tails[length - 1]
    rise = [tails[-1]]
    while rise[-1] in follows:
        rise.append(follows[rise[-1]])
    return rise
