"""Anneal the order of loose chains and their units. Each unit takes its runs in that order.

The cost of the rest of the list is convex in the times at which the units become free. Its slopes
thus give a lower bound, which refuses most moves right behind the chains that they changed.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from planner.automata.network import NONE
from planner.automata.packing.tables import Integers, Record, Records, record
from planner.heuristic.chains.loose_tables import (
    UNIT_STATE,
    LooseChains,
    changeover_times,
    loose_chains,
)
from planner.heuristic.chains.progress import highest_accepted, price_at, swap_segments
from planner.heuristic.chains.structure import Chains
from planner.heuristic.neighbourhoods.random_numbers import below, distance, uniform
from planner.runtime.compilation import inlined, kernel

_SLOPE = record(rate="f8", family="u8")
"""The price of each tick that a unit's next run is kept waiting, and that run's family."""
_CHANGE = record(run="u4", unit="u4")
_UNIT, _CHAIN, _RELEASE = range(3)
_SWAP_UNITS, _TRADE, _EXCHANGE = 0.25, 0.5, 0.65
"""The running shares of the moves. The rest shift a block."""
_SHARE_UNPLACED, _BLOCK_GROWTH = 0.8, 0.3
_FURTHEST_MOVE, _LONGEST_SWAP = 32, 16
_STEERING = 0.01
_STEPS_PER_MOVE, _STEPS_PER_RUN = 3.5, 0.1


class ChainList(NamedTuple):
    progress: Records
    chains: LooseChains
    prices: Records
    changeovers: Integers
    """Their times, by unit and the families before and after."""
    order: Records
    accepted_order: Records
    changes: Records
    """The units that the move has taken from runs. The progress has their number as its size."""
    unplaced: Records
    """By chain: each run is to take the best unit anew."""
    units: Records
    """As the chains placed so far leave them."""
    states: Records
    """By position and unit, before that chain of the accepted list."""
    slopes: Records
    """Likewise."""
    ends: Integers
    """By chain."""
    causes: Integers
    """By run, what it waited for."""


def list_of(chains: Chains, progress: Records) -> ChainList:
    loose, count = loose_chains(chains), len(chains.prices)
    positions = np.bincount(chains.runs["chain"], chains.runs["position"])
    order = np.argsort(positions / np.diff(loose.first_runs)).astype(np.uint32)
    states = np.zeros((count + 1, len(loose.units)), UNIT_STATE)
    states[0] = loose.units
    return ChainList(
        progress=progress,
        chains=loose,
        prices=chains.prices,
        changeovers=changeover_times(chains),
        order=order,
        accepted_order=order.copy(),
        changes=np.zeros(2 * len(loose.runs), _CHANGE),
        unplaced=np.zeros(count, np.bool_),
        units=loose.units.copy(),
        states=states,
        slopes=np.zeros(states.shape, _SLOPE),
        ends=np.zeros(count, np.int64),
        causes=np.zeros(len(loose.runs), np.int64),
    )


@kernel
def anneal_list(plan: ChainList, until: float) -> None:
    progress, count = plan.progress[0], len(plan.order)
    while progress.cost == inf or progress.steps < until:
        progress.size, first, end = 0, 0, count
        if progress.cost < inf:
            progress.steps += _STEPS_PER_MOVE
            first, end = _move(plan, progress)
            if first == end:
                continue
            rise = _rise(plan, first, end, highest_accepted(progress) - progress.cost)
            if rise == inf:
                progress.temperature *= 1 + _STEERING * progress.acceptance
                _take_back(plan, first, end)
                continue
            if rise > 1e-3 * progress.temperature:
                progress.temperature *= 1 - _STEERING * (1 - progress.acceptance)
            progress.cost += rise
        _accept(plan, first, end)


@inlined
def _move(plan: ChainList, progress: Record) -> tuple[int, int]:
    """Returns the span of the list that it changed."""
    order, count, kind = plan.order, len(plan.order), uniform(progress)
    first, rival = below(progress, count), below(progress, count)
    if _delay_rate(plan, rival) > _delay_rate(plan, first):
        first = rival
    if kind < _SWAP_UNITS:
        return first, _swap_units(plan, progress, first)
    last = first + distance(progress, min(count - 1, _FURTHEST_MOVE))
    if last >= count:
        return first, first
    unplaced = kind >= _TRADE and uniform(progress) < _SHARE_UNPLACED
    if kind < _EXCHANGE:
        if kind < _TRADE:
            _trade_units(plan, order[first], order[last])
        order[first], order[last] = order[last], order[first]
        plan.unplaced[order[first]] = plan.unplaced[order[last]] = unplaced
    else:
        length, forward = 1, uniform(progress) < 0.5
        while length < last - first and uniform(progress) < _BLOCK_GROWTH:
            length += 1
        swap_segments(order, first, first + length if forward else last + 1 - length, last + 1)
        moved = last + 1 - length if forward else first
        for position in range(moved, moved + length):
            plan.unplaced[order[position]] = unplaced
    return first, last + 1


@inlined
def _delay_rate(plan: ChainList, position: int) -> float:
    """The price of a tick's delay behind this chain. Moves are tried more where it is high."""
    rate = 0.0
    for unit in range(len(plan.units)):
        rate += plan.slopes[position + 1, unit].rate
    return rate


@inlined
def _swap_units(plan: ChainList, progress: Record, first: int) -> int:
    """Give a run another unit, and let the two units take over some of each other's next runs."""
    chains, chain = plan.chains, plan.order[first]
    run = chains.first_runs[chain]
    run += below(progress, chains.first_runs[chain + 1] - run)
    own, choices = chains.runs[run].unit, chains.runs[run].choices
    if choices < 2:
        return first
    other = chains.choices[run, below(progress, choices - 1)]
    if other == own:
        other = chains.choices[run, choices - 1]
    _assign(plan, run, other)
    if uniform(progress) < 0.5:
        return first + 1
    end = min(len(plan.order), first + 1 + distance(progress, _LONGEST_SWAP))
    for position in range(first + 1, end):
        chain = plan.order[position]
        for run in range(chains.first_runs[chain], chains.first_runs[chain + 1]):
            unit = chains.runs[run].unit
            if unit in (own, other):
                _assign(plan, run, other if unit == own else own)
    return end


@inlined
def _trade_units(plan: ChainList, one: int, other: int) -> None:
    runs, firsts = plan.chains.runs, plan.chains.first_runs
    for step in range(min(firsts[one + 1] - firsts[one], firsts[other + 1] - firsts[other])):
        unit = runs[firsts[one] + step].unit
        _assign(plan, firsts[one] + step, runs[firsts[other] + step].unit)
        _assign(plan, firsts[other] + step, unit)


@inlined
def _assign(plan: ChainList, index: int, unit: int) -> None:
    """If the run can have that unit."""
    run, progress = plan.chains.runs[index], plan.progress[0]
    if plan.chains.modes[index, unit] != NONE:
        plan.changes[progress.size].run, plan.changes[progress.size].unit = index, run.unit
        progress.size += 1
        run.unit, run.duration = unit, plan.chains.durations[index, unit]


@inlined
def _take_back(plan: ChainList, first: int, end: int) -> None:
    for position in range(first, end):
        plan.order[position] = plan.accepted_order[position]
    for index in range(plan.progress[0].size - 1, -1, -1):
        change = plan.changes[index]
        run = plan.chains.runs[change.run]
        run.unit, run.duration = change.unit, plan.chains.durations[change.run, change.unit]


@inlined
def _clean_at(plan: ChainList, units: Records, unit: int, family: int) -> int:
    return int(units[unit].free_at + plan.changeovers[unit, units[unit].family, family])


@inlined
def _place(plan: ChainList, chain: int, for_good: bool) -> int:
    """Behind the runs that its units have. Returns its end."""
    chains, ready, unplaced = plan.chains, 0, plan.unplaced[chain]
    plan.unplaced[chain] = False
    for index in range(chains.first_runs[chain], chains.first_runs[chain + 1]):
        run = chains.runs[index]
        released = max(ready, run.release)
        if unplaced:
            _assign(plan, index, _best_unit(plan, index, released))
        start = max(released, _clean_at(plan, plan.units, run.unit, run.family))
        if for_good:
            cause = _CHAIN if start == ready else _RELEASE
            plan.causes[index] = _UNIT if start > released else cause
        unit = plan.units[run.unit]
        unit.free_at = start + run.duration
        if run.family < plan.changeovers.shape[2] - 1:
            unit.family = run.family
        ready = start + run.duration + run.wait
    return ready


@inlined
def _best_unit(plan: ChainList, index: int, ready: int) -> int:
    """On which the run ends soonest, if the time that it takes from the unit counts twice."""
    chains, run, best, least = plan.chains, plan.chains.runs[index], 0, inf
    for choice in range(run.choices):
        unit = chains.choices[index, choice]
        clean_at, duration = (
            _clean_at(plan, plan.units, unit, run.family),
            chains.durations[index, unit],
        )
        score = max(ready, clean_at) + 2 * duration + clean_at - plan.units[unit].free_at
        if score < least:
            best, least = unit, score
    return best


@inlined
def _rise(plan: ChainList, first: int, end: int, most: float) -> float:
    """What the move adds to the cost, or infinity if that is more than `most`."""
    units, progress, count = plan.units, plan.progress[0], len(plan.order)
    for unit in range(len(units)):
        units[unit] = plan.states[first, unit]
    rise, position, same, least = 0.0, first, False, -inf
    while position < count and least <= most and not same:
        while position < end:
            chain = plan.order[position]
            price = plan.prices[chain]
            rise += price_at(price, _place(plan, chain, False)) - price_at(price, plan.ends[chain])
            position += 1
        before, least, same = plan.states[position], rise, True
        for unit in range(len(units)):
            slope, now, then = plan.slopes[position, unit], units[unit], before[unit]
            same &= (now.free_at == then.free_at) & (now.family == then.family)
            delay = _clean_at(plan, units, unit, slope.family)
            least += slope.rate * (delay - _clean_at(plan, before, unit, slope.family))
        end = min(count, position + 2 + (position - first) // 2)
    progress.steps += _STEPS_PER_RUN * (position - first) * len(plan.causes) / count
    if position == count:
        later = units[_last_unit(units)].free_at - before[_last_unit(before)].free_at
        least = rise + progress.makespan_rate * later
    return least if least <= most else inf


@inlined
def _last_unit(units: Records) -> int:
    last = 0
    for unit in range(len(units)):
        if units[unit].free_at > units[last].free_at:
            last = unit
    return last


@inlined
def _accept(plan: ChainList, first: int, end: int) -> None:
    """Bring the states and the slopes up to date, as far as they change."""
    units, progress, count = plan.units, plan.progress[0], len(plan.order)
    for unit in range(len(units)):
        units[unit] = plan.states[first, unit]
    position, same = first, False
    while position < end or (position < count and not same):
        chain = plan.accepted_order[position] = plan.order[position]
        plan.ends[chain] = _place(plan, chain, True)
        position, same = position + 1, True
        for unit in range(len(units)):
            now, then = units[unit], plan.states[position, unit]
            same &= (now.free_at == then.free_at) & (now.family == then.family)
            then.free_at, then.family = now.free_at, now.family
    progress.steps += 3 * _STEPS_PER_RUN * (position - first) * len(plan.causes) / count
    if position == count:
        last = _last_unit(units)
        for unit in range(len(units)):
            slope = plan.slopes[count, unit]
            slope.rate = progress.makespan_rate * (unit == last)
            slope.family = plan.changeovers.shape[2] - 1
        if progress.cost == inf:
            progress.cost = progress.makespan_rate * units[last].free_at
            for chain in range(count):
                progress.cost += price_at(plan.prices[chain], plan.ends[chain])
    _find_slopes(plan, first, position)
    if progress.cost < progress.best_cost - 1e-9 * progress.cost:
        _keep(plan)


@inlined
def _find_slopes(plan: ChainList, first: int, position: int) -> None:
    """Back from this position, each run passes its rate on to what it waited for."""
    chains, same = plan.chains, False
    slopes = plan.slopes[0]  # No move ends before the first chain, so its row is free.
    for unit in range(len(slopes)):
        slopes[unit] = plan.slopes[position, unit]
    while position > 1 and (position > first or not same):
        position, same = position - 1, True
        chain = plan.order[position]
        price = plan.prices[chain]
        rate = price.open_rate + price.late_rate * (plan.ends[chain] > price.due)
        for index in range(chains.first_runs[chain + 1] - 1, int(chains.first_runs[chain]) - 1, -1):
            slope, cause = slopes[chains.runs[index].unit], plan.causes[index]
            rate += slope.rate
            slope.rate, slope.family = rate * (cause == _UNIT), chains.runs[index].family
            rate *= cause == _CHAIN
        for unit in range(len(slopes)):
            now, then = slopes[unit], plan.slopes[position, unit]
            same &= (now.rate == then.rate) & (now.family == then.family)
            then.rate, then.family = now.rate, now.family


@inlined
def _keep(plan: ChainList) -> None:
    chains, progress = plan.chains, plan.progress[0]
    progress.best_cost = progress.cost
    for position, chain in enumerate(plan.order):
        for index in range(chains.first_runs[chain], chains.first_runs[chain + 1]):
            chains.best_ranks[index], chains.best_units[index] = position, chains.runs[index].unit
