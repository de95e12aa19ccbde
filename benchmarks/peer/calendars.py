"""Shifts and downtime, as the times at which work of each length can start."""

from collections import defaultdict
from itertools import pairwise

from ortools.sat.python.cp_model import Domain


def starts_by_length(m, uses, duration, pausable=False):
    """For work that takes `uses`: by its length with pauses, its starts. None allows any."""
    units = m.plant.units
    if not any(units[name].shifts or units[name].downtime for name in uses):
        return {duration: None}
    up = Domain(0, m.horizon)
    for name, needed in uses.items():
        spans = [[at, to - 1] for at, to, count in _counts(m, name) if count >= needed]
        up = up.intersection_with(Domain.from_intervals(spans))
    ends = up.flattened_intervals()
    spans = [(first, last + 1) for first, last in zip(ends[::2], ends[1::2], strict=True)]
    if not (pausable and duration):
        fitting = [[start, end - duration] for start, end in spans if end - start >= duration]
        return {duration: Domain.from_intervals(fitting)}
    open_steps = [time for span in spans for time in range(*span)]
    starts = defaultdict(list)
    for first, last in zip(open_steps, open_steps[duration - 1 :], strict=False):
        starts[last + 1 - first].append(first)
    return {length: Domain.from_values(times) for length, times in starts.items()}


def absences(m, pool):
    """Intervals that take away who is off shift. With nobody there, runs pause instead."""
    full = m.plant.units[pool].count
    return [
        (m.cp.new_fixed_size_interval_var(at, to - at, ""), full - count)
        for at, to, count in _counts(m, pool)
        if 0 < count < full
    ]


def _counts(m, unit):
    """From when to when, in steps, there are how many of it."""
    end = m.horizon * m.step
    steps = [*m.plant.calendar(unit).steps(0, end), (end, 0)]
    return [(at // m.step, to // m.step, count) for (at, count), (to, _) in pairwise(steps)]
