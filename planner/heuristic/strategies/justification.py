"""Evolve lists of a project's runs, and justify each: all runs to the right, then to the left.

Time comes in slots. What is free of all units in a slot is one word, with a field for each unit
and a guard bit on top of each field, so one subtraction tests them all.
"""

from typing import Any, Final, NamedTuple

import numpy as np

from planner.automata.packing.tables import Integers, Record, Records, record
from planner.heuristic.neighbourhoods.random_numbers import below, distance, uniform
from planner.model.quantities import FOREVER
from planner.runtime.compilation import inlined, kernel, subroutine

FORWARD, BACKWARD = range(2)
RUN: Final = record(slots="u4", release="u4", first_link="u4", end_link="u4", shares="i8")
LINK: Final = record(run="u4", lag="u4")
SEARCH: Final = record(
    random="u8",
    steps="f8",
    guards="i8",
    size="i8",  # Of the population,
    wanted="i8",  # and what that should be.
    shortest="i8",
)
_SHARE_CROSSED = 0.9
_MOST_SHIFTS, _FURTHEST_SHIFT = 4, 20
_SLOTS_CLEARED = 64
_STEPS_PER_SLOT = 0.04


class Project(NamedTuple):
    search: Records
    runs: Records
    """By direction and run. Its links lead to the runs that it waits for."""
    links: Records
    capacity: Integers
    """By direction and slot."""
    free: Integers
    counts: Integers
    """By slot."""
    ends: Integers
    """By run."""
    order: Records
    """The list that is being tried. Each run stands behind all that it waits for."""
    spare: Records
    best_order: Records
    population: Records
    makespans: Integers


@kernel
def evolve(project: Project, until: float) -> None:
    """A child takes the place of its first parent, unless it is longer."""
    search, order = project.search[0], project.order
    while search.steps < until:
        own = _breed(project, search) if search.size >= search.wanted else _found(project, search)
        _sort(project, _schedule(project, FORWARD), order[::-1])
        _sort(project, _schedule(project, BACKWARD), order[::-1])
        makespan = _schedule(project, FORWARD)
        if makespan <= project.makespans[own]:
            for run in order:  # Mirrored, so that the first to start is sorted first.
                project.ends[run] = makespan - project.ends[run] + project.runs[FORWARD, run].slots
            _sort(project, makespan, order[::1])
            project.makespans[own] = makespan
            _copy(project.population[own], order)
            if makespan < search.shortest:
                search.shortest = makespan
                _copy(project.best_order, order)


@inlined
def _found(project: Project, search: Record) -> int:
    """A new member: the best list, and for all but the first shuffled. Returns its index."""
    _copy(project.order, project.best_order)
    for _ in range(3 * len(project.order) if search.size else 0):
        _shift(project, search)
    project.makespans[search.size] = FOREVER
    search.size += 1
    return int(search.size - 1)


@inlined
def _breed(project: Project, search: Record) -> int:
    """Returns the index of the first parent."""
    population, makespans = project.population, project.makespans
    while search.size > search.wanted:
        worst = np.argmax(makespans[: search.size])
        search.size -= 1
        _copy(population[worst], population[search.size])
        makespans[worst] = makespans[search.size]
    own = below(search, search.size)
    _copy(project.order, population[own])
    if uniform(search) < _SHARE_CROSSED:
        _cross(project, search, population[below(search, search.size)])
    for _ in range(distance(search, _MOST_SHIFTS)):
        _shift(project, search)
    return own


@subroutine
def _copy(target: Records, source: Records) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def _cross(project: Project, search: Record, other: Records) -> None:
    """Put the runs of one stretch of the list in the order that the other list has."""
    order, inside = project.order, project.spare
    length = int(len(order) * (0.2 + 0.6 * uniform(search)))
    first = below(search, len(order) + length) - length
    first, end = max(0, first), first + length
    for place, run in enumerate(order):
        inside[run] = first <= place < end
    for run in other:
        if inside[run]:
            order[first] = run
            first += 1


@inlined
def _shift(project: Project, search: Record) -> None:
    """Move a run, but not past one that it waits for or that waits for it."""
    order, place = project.order, below(search, len(project.order))
    run, direction = order[place], below(search, 2)
    own, step = project.runs[direction, run], 1 if direction == BACKWARD else -1
    for _ in range(1 + below(search, _FURTHEST_SHIFT)):
        if not 0 <= place + step < len(order):
            return
        for link in range(own.first_link, own.end_link):
            if project.links[link].run == order[place + step]:
                return
        order[place], order[place + step] = order[place + step], run
        place += step


@subroutine
def _schedule(project: Project, direction: int) -> int:
    """Each run of the list at its earliest fit. Returns the makespan."""
    free, ends, guards = project.free, project.ends, project.search[0].guards
    makespan = cleared = visited = 0
    for index in project.order:
        run = project.runs[direction, index]
        start: Any = np.int64(run.release)
        for link in range(run.first_link, run.end_link):
            start = max(start, ends[project.links[link].run] + project.links[link].lag)
        slot, end = start, start + run.slots
        while slot < end:
            if end > cleared:
                first, cleared = cleared, min(len(free), end + _SLOTS_CLEARED)
                _copy(free[first:cleared], project.capacity[direction, first:cleared])
            fits = (free[np.uint64(slot)] - run.shares) & guards == guards
            slot += 1
            end = end if fits else slot + run.slots
        for slot in range(end - run.slots, end):
            free[np.uint64(slot)] -= run.shares
        ends[index], makespan, visited = end, max(makespan, end), visited + end - start
    project.search[0].steps += 0.5 * len(ends) + _STEPS_PER_SLOT * visited
    return makespan


@subroutine
def _sort(project: Project, makespan: int, order: Records) -> None:
    """Make these runs the list, the latest end first. Ties keep their order."""
    counts, ends = project.counts, project.ends
    counts[: makespan + 2] = 0
    for run in order:
        counts[makespan - ends[run] + 1] += 1
    for slot in range(makespan):
        counts[slot + 1] += counts[slot]
    for run in order:
        project.spare[counts[makespan - ends[run]]] = run
        counts[makespan - ends[run]] += 1
    _copy(project.order, project.spare)
