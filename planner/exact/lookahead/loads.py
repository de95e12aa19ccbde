"""When a group of units can have carried the forced runs."""

from planner.exact.layout import Record
from planner.exact.lookahead.heads import ready_at
from planner.runtime.compilation import inlined, subroutine


@subroutine
def end_of_load(net: Record, state: Record, group: Record) -> int:
    """The most that head, load and tail add up to, over every set of the group's runs."""
    count, units = _rank_by_tail(net, state, group), group.end_unit - group.first_unit
    state.effort += count * count // 4
    free_at = state.free_at
    for unit in range(units if count else 0):
        at, rank = ready_at(net, state, net.arcs[group.first_unit + unit].slot, 1, 0), unit
        while rank and free_at[rank - 1] > at:
            free_at[rank] = free_at[rank - 1]
            rank -= 1
        free_at[rank] = at
    end = 0
    for first in range(count):
        head = state.sources[net.arcs[state.ranking[first]].slot].head
        # A further unit shares the load once that reaches past the time it is free.
        load, sharing = 0, 1 if group.size == units else group.size
        for rank in range(count):
            member = net.arcs[state.ranking[rank]]
            estimate = state.sources[member.slot]
            if estimate.head >= head:
                load += estimate.runs * member.amount * net.sources[member.slot].duration
                while sharing < units and load > sharing * (free_at[sharing] - head):
                    load += max(0, free_at[sharing] - head)
                    sharing += 1
                share = load if sharing == 1 else -(-load // sharing)
                end = max(end, head + share + estimate.tail)
    return end


@inlined
def _rank_by_tail(net: Record, state: Record, group: Record) -> int:
    """Put the members that still have runs into `state.ranking`, longest tail first."""
    ranking, count = state.ranking, 0
    for index in range(group.first_member, group.first_unit):
        estimate, rank = state.sources[net.arcs[index].slot], count
        if estimate.runs:
            while rank and state.sources[net.arcs[ranking[rank - 1]].slot].tail < estimate.tail:
                ranking[rank] = ranking[rank - 1]
                rank -= 1
            ranking[rank] = index
            count += 1
    return count
