"""Iterated greedy for a flow line: take a few blocks of chains out, and put each in its best slot.

A block is tried in all slots at once. Where only the makespan counts, heads and tails give it
without timing the chains behind the block (Taillard's acceleration).
"""

from math import inf

from planner.automata.packing.tables import Integers
from planner.heuristic.chains.line_tables import Line
from planner.heuristic.chains.progress import highest_accepted, price_at, swap_segments
from planner.heuristic.neighbourhoods.random_numbers import below, distance
from planner.model.quantities import FOREVER
from planner.runtime.compilation import inlined, kernel, subroutine

_MOST_BLOCKS, _LONGEST_BLOCK = 3, 20


@kernel
def reinsert_blocks(line: Line, until: float) -> None:
    progress, order, count = line.progress[0], line.order, len(line.order)
    while progress.steps < until:
        blocks = min(count - 1, 1 + below(progress, _MOST_BLOCKS))
        length = distance(progress, min(_LONGEST_BLOCK // blocks**2, (count - 1) // blocks))
        origin, cost = 0, inf
        for _ in range(blocks):
            origin = below(progress, progress.size - length + 1)
            swap_segments(order, origin, origin + length, progress.size)
            progress.size -= length
            _changed(line, origin, origin)
        for _ in range(blocks):
            cost = _insert(line, length, origin if blocks == 1 else -1)
        if cost <= highest_accepted(progress):
            progress.cost = cost
            _copy(line.accepted_order, order)
        else:
            for index in range(count):
                if order[index] != line.accepted_order[index]:
                    order[index] = line.accepted_order[index]
                    _changed(line, index, index + 1)
        if cost < progress.best_cost:
            progress.best_cost = cost
            _copy(line.best_order, order)


@subroutine
def _copy(target: Integers, source: Integers) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def _changed(line: Line, first: int, end: int) -> None:
    progress = line.progress[0]
    progress.known_heads = min(progress.known_heads, first)
    progress.known_tails = min(progress.known_tails, progress.size - end)


@subroutine
def _insert(line: Line, length: int, barred: int) -> float:
    """Put the next block into its best slot, the barred one aside, and return the cost."""
    progress, order, costs = line.progress[0], line.order, line.costs
    size, stages = progress.size, len(line.heads)
    _update_heads(line)
    for stage in range(stages):
        _copy(line.free_at[stage], line.heads[stage, : size + 1])
    for slot in range(size + 1):
        costs[slot] = line.head_prices[slot]
        line.last_kinds[slot] = line.kinds[order[slot - 1] if slot else -1]
    for chain in order[size : size + length]:
        _pass_through(line, chain, size + 1)
    if progress.priced:
        for slot in range(size):
            _pass_through(line, order[slot], slot + 1)
    else:
        _update_tails(line)
        _add_tails(line)
    best, least, ties = 0, inf, 0
    for slot in range(size + 1):
        cost = costs[slot] + progress.makespan_rate * line.free_at[stages - 1, slot]
        if cost <= least and slot != barred:
            ties = ties + 1 if cost == least else 1
            if ties == 1 or below(progress, ties) == 0:
                best, least = slot, cost
    swap_segments(order, best, size, size + length)
    progress.size += length
    _changed(line, best, best + length)
    progress.steps += 2 + size * (stages + 4) / 70
    return least


@subroutine
def _pass_through(line: Line, chain: int, slots: int) -> None:
    """Time the chain next, in each of the first slots."""
    progress, runs, kind = line.progress[0], line.runs[chain], line.kinds[chain]
    free_at, starts, last = line.free_at, line.starts, len(runs) - 1
    for stage in range(last + 1):
        if len(line.changeover_times):
            for slot in range(slots):
                free_at[stage, slot] += line.changeover_times[kind, stage, line.last_kinds[slot]]
        release = runs[stage].release
        lag, before = (runs[stage - 1].least_lag, starts[stage - 1]) if stage else (0, free_at[0])
        own, free = starts[stage], free_at[stage]
        for slot in range(slots):
            own[slot] = max(free[slot], before[slot] + lag, release)
    for stage in range(last, -1, -1):
        own, after, free = starts[stage], starts[min(last, stage + 1)], free_at[stage]
        most_lag, duration, held = runs[stage].most_lag, runs[stage].duration, runs[stage].held
        if stage < last and most_lag < FOREVER:
            for slot in range(slots):
                own[slot] = max(own[slot], after[slot] - most_lag)
        for slot in range(slots):
            free[slot] = max(own[slot] + duration, after[slot] + held)
    for slot in range(slots if progress.priced else 0):
        line.costs[slot] += price_at(line.prices[chain], free_at[last, slot])
        line.costs[slot] += line.changeover_prices[kind, line.last_kinds[slot]]
    for slot in range(slots):
        line.last_kinds[slot] = kind
    progress.steps += (slots + 16) * (last + 1 + 2 * progress.priced) / 55


@inlined
def _changeover(line: Line, before: int, after: int, stage: int) -> int:
    times = line.changeover_times
    return int(times[line.kinds[after], stage, line.kinds[before]]) if len(times) else 0


@subroutine
def _update_heads(line: Line) -> None:
    progress, heads, stages = line.progress[0], line.heads, len(line.heads)
    for slot in range(progress.known_heads, progress.size):
        before, chain, start = line.order[slot - 1] if slot else -1, line.order[slot], 0
        runs = line.runs[chain]
        for stage in range(stages):
            free_at = heads[stage, slot] + _changeover(line, before, chain, stage)
            heads[stage, slot + 1] = start = max(start, max(free_at, runs[stage].release))
            start += runs[stage].least_lag
        for stage in range(stages - 1, -1, -1):
            run, after = runs[stage], start
            start = max(heads[stage, slot + 1], after - run.most_lag)
            heads[stage, slot + 1] = max(start + run.duration, after + run.held)
        if progress.priced:
            price = price_at(line.prices[chain], heads[stages - 1, slot + 1])
            price += line.changeover_prices[line.kinds[chain], line.kinds[before]]
            line.head_prices[slot + 1] = line.head_prices[slot] + price
    progress.steps += (progress.size - progress.known_heads) * (stages + 1) / 14
    progress.known_heads = progress.size


@subroutine
def _update_tails(line: Line) -> None:
    """They are kept at the end of their rows, so that a change before them moves none."""
    progress, tails, stages = line.progress[0], line.tails, len(line.tails)
    shift = len(line.order) - progress.size
    for slot in range(progress.size - progress.known_tails - 1, -1, -1):
        chain, column, is_last = line.order[slot], slot + shift, slot + 1 == progress.size
        runs, tail, by_holding = line.runs[chain], -FOREVER, 0
        for stage in range(stages):
            run, rest = runs[stage], tails[stage, column + 1]
            rest += 0 if is_last else _changeover(line, chain, line.order[slot + 1], stage)
            tails[stage, column] = tail = max(tail, max(run.duration + rest, by_holding))
            tail, by_holding = tail - run.most_lag, run.held + rest
        for stage in range(stages - 1, -1, -1):
            tails[stage, column] = tail = max(tails[stage, column], tail + runs[stage].least_lag)
    progress.steps += (progress.size - progress.known_tails) * (stages + 1) / 14
    progress.known_tails = progress.size


@subroutine
def _add_tails(line: Line) -> None:
    """Leaves the makespan of each slot as the time at which its last unit is free."""
    size, last = line.progress[0].size, len(line.tails) - 1
    ends, block_end = line.free_at[last], line.last_kinds[0]
    for stage in range(last, -1, -1):
        free_at, tails = line.free_at[stage], line.tails[stage, len(line.order) - size :]
        for slot in range(size if len(line.changeover_times) else 0):
            free_at[slot] += line.changeover_times[line.kinds[line.order[slot]], stage, block_end]
        for slot in range(size):
            ends[slot] = max(ends[slot], free_at[slot] + tails[slot])
