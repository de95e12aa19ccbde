"""The sizes at which each task can run, given its tanks and the batches that it takes whole."""

from collections.abc import Iterable
from functools import lru_cache
from math import gcd, lcm
from typing import NamedTuple, TypeAlias

from planner.automata.network import NONE, Mode, Structure
from planner.heuristic.construction.recipes import recipes_of
from planner.heuristic.construction.usable_modes import Equipment
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER, Amount
from planner.runtime.interruption import paced

_ROUNDS = 6


class Sizes(NamedTuple):
    """The multiples of `step` from `least` to `most`, which are such multiples too."""

    least: Amount
    most: Amount
    step: Amount

    def within(self, least: Amount, most: Amount, step: Amount = 1) -> "Sizes | None":
        step = lcm(self.step, step)
        least, most = -(-max(least, self.least) // step) * step, min(most, self.most) // step * step
        return Sizes(least, most, step) if least <= most else None


Ranges: TypeAlias = list[Sizes]


def largest(ranges: Ranges, limit: Amount) -> Amount:
    """The largest size up to the limit, or 0."""
    return max([min(r.most, limit // r.step * r.step) for r in ranges if r.least <= limit] or [0])


def split(ranges: Ranges, total: Amount, limit: Amount = FOREVER) -> tuple[Amount, Amount]:
    """Make at least the total, with the least surplus and then in the fewest runs.

    Returns the size of the first run, which is at most the limit, and the sum of all; or zeros.
    """
    options = []
    for first in filter(None, [each.within(0, limit) for each in ranges]):
        for rest in ranges:
            runs = max(0, -((first.most - total) // rest.most))
            spared = -((runs * rest.least - total) // first.step) * first.step
            size = max(first.least, min(first.most, spared))
            others = max(runs * rest.least, -((size - total) // rest.step) * rest.step)
            options.append((size + others, runs, -size))
    made, _, negated = min(options, default=(0, 0, 0))
    return -negated, made


@lru_cache(maxsize=16)
def size_ranges(structure: Structure, equipment: Equipment) -> list[Ranges]:
    """By task. Sizes that do not suit the tanks or the neighbours are left out, if any do."""
    ranges = {
        index: _fitting_tanks(structure, mode)
        for index, mode in paced(enumerate(structure.modes))
        if equipment.usable[index]
    }
    links = _links(structure, ranges)
    for _ in range(_ROUNDS):
        before = dict(ranges)
        for index, rate, partners in paced(links):
            amounts = {(sizes, theirs) for partner, theirs in partners for sizes in ranges[partner]}
            agreed = [_agreeing(own, rate, *other) for own in ranges[index] for other in amounts]
            ranges[index] = _merged(filter(None, agreed)) or ranges[index]
        if ranges == before:
            break
    return [
        _merged(sizes for index in task.modes for sizes in ranges.get(index, ()))
        for task in structure.tasks
    ]


def _fitting_tanks(structure: Structure, mode: Mode) -> Ranges:
    if not mode.sizing:
        return [Sizes(AMOUNT_PER_UNIT, AMOUNT_PER_UNIT, AMOUNT_PER_UNIT)]
    tanks, (least, most, step) = recipes_of(structure).tanks, mode.sizing[:3]
    for stock, rate in (*mode.takes, *mode.gives):
        for tank in tanks.get(stock, ()):
            most = min(most, tank.capacity * AMOUNT_PER_UNIT // rate)
    return [Sizes(least, max(least, most // step * step), step)]


def _links(
    structure: Structure, usable: Iterable[int]
) -> list[tuple[int, Amount, list[tuple[int, Amount]]]]:
    """Each flow of a sized mode that is best passed on whole, and the flows at its other end."""
    must_go = recipes_of(structure).must_go
    ends: dict[tuple[bool, int, int], list[tuple[int, Amount]]] = {}
    flows = []
    for index in usable:
        mode = structure.modes[index]
        sources = iter(mode.empties)
        for gives, side in enumerate((mode.takes, mode.gives)):
            for stock, rate in side:
                if must_go[stock]:
                    places: tuple[int, ...] = (NONE,)
                    if structure.stocks[stock].in_units:
                        places = (mode.fills,) if gives else next(sources)
                    for place in places:
                        ends.setdefault((bool(gives), stock, place), []).append((index, rate))
                    if mode.sizing:
                        flows.append((index, rate, [(not gives, stock, p) for p in places]))
    return [
        (index, rate, [partner for end in other_ends for partner in ends.get(end, ())])
        for index, rate, other_ends in flows
    ]


def _agreeing(own: Sizes, rate: Amount, other: Sizes, other_rate: Amount) -> Sizes | None:
    """Those of its own sizes whose flow equals that of one of the other sizes."""
    flow_step = other.step * other_rate
    rounds_to_any_amount = flow_step <= AMOUNT_PER_UNIT
    step = 1 if rounds_to_any_amount else flow_step // gcd(flow_step, rate)
    return own.within(-(-other.least * other_rate // rate), other.most * other_rate // rate, step)


def _merged(ranges: Iterable[Sizes]) -> Ranges:
    merged: Ranges = []
    for sizes in sorted(set(ranges), key=lambda sizes: (sizes.step, sizes.least)):
        if merged and merged[-1].step == sizes.step and sizes.least <= merged[-1].most + sizes.step:
            merged[-1] = merged[-1]._replace(most=max(merged[-1].most, sizes.most))
        else:
            merged.append(sizes)
    return merged
