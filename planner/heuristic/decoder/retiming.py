"""Where holding stock has a price, start runs as late as their successors allow.

A backward pass proposes the times. It knows nothing of pools or wait limits, so its times become
releases, and decoding once more makes a valid schedule of them.
"""

from math import inf

from planner.automata.network import NONE
from planner.heuristic.decoder.decode import decode
from planner.heuristic.decoder.state import Decoder
from planner.heuristic.decoder.working_time import earliest_span, latest_start
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER
from planner.runtime.compilation import inlined, kernel, subroutine

_PUSH_ON_A_UNIT = 1e-3
"""The part of a run's wish to be later that passes to the next on its unit."""


@kernel
def evaluate(decoder: Decoder, frozen: int, end: int, limit: float) -> float:
    """`decode`, with the price of holding stock if the sequence is whole."""
    context = decoder.context[0]
    if not context.retimes or end < len(decoder.placed) - 1:
        return decode(decoder, frozen, end, limit)
    frozen, context.touched = context.committed, end
    energy = decode(decoder, frozen, end, limit)
    if energy == inf or context.reached < end:
        return energy
    if not decoder.placed[end].faults:
        early = energy + _holding_cost(decoder, end)
        _propose_releases(decoder, frozen, end)
        energy = decode(decoder, frozen, end, min(early, limit))
        if energy == inf or energy + _holding_cost(decoder, context.reached) > early:
            if early > limit:
                return inf
            for position in range(frozen, end):
                decoder.sequence[position].release = decoder.sequence[position].waived = 0
            energy = decode(decoder, frozen, end, inf)
    decoder.placed[end].holding = _holding_cost(decoder, context.reached)
    energy += decoder.placed[end].holding
    return energy if energy <= limit else inf


@inlined
def _size_of(decoder: Decoder, position: int) -> float:
    size: int = decoder.sequence[position].size
    return size / AMOUNT_PER_UNIT if size else 1.0


@subroutine
def _holding_cost(decoder: Decoder, end: int) -> float:
    """As if all that is under way or expected were there now, which only adds a constant."""
    context = decoder.context[0]
    last = decoder.placed[end].makespan
    last = last if context.held_until >= FOREVER else max(last, context.held_until)
    cost: float = context.stock_rate * (last - context.now)
    for position in range(end):
        run, task = decoder.placed[position], decoder.plant.tasks[decoder.sequence[position].task]
        kept = task.holding_out * (last - run.end) - task.holding_in * (last - run.start)
        cost += _size_of(decoder, position) * kept
    return cost


@subroutine
def _propose_releases(decoder: Decoder, frozen: int, end: int) -> None:
    context, placed = decoder.context[0], decoder.placed
    last = placed[end].makespan
    if context.horizon < FOREVER and not context.makespan_rate:
        last = max(last, context.horizon)
    for position in range(frozen, end):
        task, own = decoder.plant.tasks[decoder.sequence[position].task], decoder.timing[position]
        own.rate = _size_of(decoder, position) * (task.holding_in - task.holding_out)
        for index in range(own.count):
            if own.predecessors[index] >= frozen:
                wish = min(0.0, decoder.timing[own.predecessors[index]].rate)
                own.rate += wish * (1.0 if index else _PUSH_ON_A_UNIT)
        own.latest_start, own.latest_end = last, min(last, task.due, task.deadline)
    for position in range(end - 1, frozen - 1, -1):
        _pass_back(decoder, position, _delayed_start(decoder, position), frozen)
    context.steps += end - frozen


@inlined
def _delayed_start(decoder: Decoder, position: int) -> int:
    """Sets the entry's release to match."""
    plant, entry, own = decoder.plant, decoder.sequence[position], decoder.timing[position]
    run, task = decoder.placed[position], plant.tasks[entry.task]
    mode, start, entry.release = plant.modes[run.mode], int(run.start), run.end
    if mode.unit == NONE:
        gains = own.rate + task.open_rate < 0 and not task.holding_in
    else:
        gains = own.rate < 0
    if gains == entry.contrary or entry.pin or own.latest_end <= run.end:
        return start
    if mode.unit == NONE or not len(plant.steps):
        delay = max(0, min(own.latest_end - run.end, own.latest_start - start))
        entry.release += delay
        return start + delay
    duration = run.end - run.start
    if mode.pausable:
        duration = min(duration, mode.duration + _longest_transfer(decoder, position))
    until = min(own.latest_end, earliest_span(plant, mode, own.latest_start, duration)[1])
    start = latest_start(plant, mode, until, duration, start)
    if start > own.latest_start:
        start = latest_start(plant, mode, own.latest_start + duration, duration, run.start)
    entry.release = max(run.end, earliest_span(plant, mode, start, duration)[1])
    return start


@inlined
def _longest_transfer(decoder: Decoder, position: int) -> int:
    task, longest = decoder.plant.tasks[decoder.sequence[position].task], 0
    for index in range(task.first_batch, task.end_batch):
        longest = max(longest, decoder.plant.arcs[index].transfer_time)
    return longest


@inlined
def _pass_back(decoder: Decoder, position: int, start: int, frozen: int) -> None:
    own, run = decoder.timing[position], decoder.placed[position]
    for index in range(own.count):
        predecessor = own.predecessors[index]
        if predecessor < frozen:
            continue
        ready, needed_at = own.ready[index], start
        if index == 0 and run.cleaning != NONE:
            cleaning = decoder.plant.modes[run.cleaning]
            needed_at = latest_start(decoder.plant, cleaning, start, cleaning.duration, ready)
        before, limits = decoder.placed[predecessor], decoder.timing[predecessor]
        if ready >= before.end:
            limits.latest_end = min(limits.latest_end, before.end + needed_at - ready)
        else:
            limits.latest_start = min(limits.latest_start, before.start + needed_at - ready)
