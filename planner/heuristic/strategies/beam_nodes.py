"""Extend the nodes of a beam by one batch each, in every way.

Nodes keep no state of their own. They are visited in the order of their tree, so each is reached
by taking back and playing only the few batches in which it differs from the one before.
"""

from math import inf
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.automata.packing.tables import Integers, Records, record
from planner.heuristic.decoder.decode import decode
from planner.heuristic.decoder.state import FAMILY, FREE_AT, Decoder, unit_cell
from planner.runtime.compilation import inlined, kernel

KIND: Final = record(
    first_entry="i8",  # Its batches stand one after another in `entries`.
    length="i8",
    count="i8",
    placed="i8",
    credit="f8",  # The weighted time that one of its batches is expected to take.
)
WAY: Final = record(kind="i8", first_mode="i8")
"""A kind of batch, with a mode for each of its runs."""
STAGE: Final = record(node="i8", way="i8", end="i8", credit="f8", mark="i8")
"""One level of the path that is now placed: `end` is its position, the rest are sums."""

_MIXER: Final = 0x2545F4914F6CDD1D


class Beam(NamedTuple):
    entries: Records
    kinds: Records
    ways: Records
    modes: Integers
    weights: NDArray[np.float64]
    """By unit, the price of a tick of its time."""
    reach: float
    """Free time on a unit counts less the further back it lies, and beyond this not at all."""
    evenness: float
    """How much it costs to run one kind ahead of the others."""
    nodes: NDArray[np.int32]
    """By level and node: its parent times the number of ways, plus its own way."""
    path: Records
    scores: NDArray[np.float64]
    """By child, numbered as in `nodes`."""
    marks: Integers
    """By child: equal for those that leave the plant in the same state."""


@kernel
def branch(decoder: Decoder, beam: Beam, level: int, first: int, end: int) -> None:
    """Score the children of these nodes. On the last level, only play the node."""
    context, ways = decoder.context[0], len(beam.ways)
    for node in range(first, end):
        _visit(decoder, beam, level, node)
        for way in range(ways if level + 1 < len(beam.path) else 0):
            score, kind = inf, beam.kinds[beam.ways[way].kind]
            if kind.placed < kind.count and _place(decoder, beam, level + 1, way):
                stage = beam.path[level + 1]
                sums, mark = decoder.placed[stage.end], stage.mark
                score = sums.price + context.overdue_rate * sums.overdue
                score += context.fault_price * sums.faults
                if level + 2 == len(beam.path):
                    score += context.makespan_rate * sums.makespan + context.ends_rate * sums.ends
                else:
                    score += _imbalance(beam, level + 1, beam.ways[way].kind) - stage.credit
                for unit in range(len(beam.weights)):
                    free_at = decoder.cells[unit_cell(unit) + FREE_AT]
                    mark = _mixed(mark + free_at) + decoder.cells[unit_cell(unit) + FAMILY]
                    if level + 2 < len(beam.path):
                        lag = min(beam.reach, sums.makespan - free_at)
                        score += beam.weights[unit] * (
                            sums.makespan - lag + lag**2 / beam.reach / 2
                        )
                beam.marks[node * ways + way] = mark
            beam.scores[node * ways + way] = score
        context.steps += ways


@inlined
def _imbalance(beam: Beam, level: int, added: int) -> float:
    """Keeps the beam from using up the convenient kinds first."""
    total, progress = 0.0, level / (len(beam.path) - 1)
    for index in range(len(beam.kinds)):
        kind = beam.kinds[index]
        total += kind.credit * (kind.placed + (index == added) - progress * kind.count) ** 2
    return beam.evenness * total


@inlined
def _visit(decoder: Decoder, beam: Beam, level: int, node: int) -> None:
    shared = level
    while shared > 0 and beam.path[shared].node != node:
        stage = beam.path[shared]
        if stage.node >= 0:
            beam.kinds[beam.ways[stage.way].kind].placed -= 1
        stage.node, stage.way = node, beam.nodes[shared, node] % len(beam.ways)
        node = beam.nodes[shared, node] // len(beam.ways)
        shared -= 1
    for depth in range(shared + 1, level + 1):
        _place(decoder, beam, depth, beam.path[depth].way)
        beam.kinds[beam.ways[beam.path[depth].way].kind].placed += 1


@inlined
def _place(decoder: Decoder, beam: Beam, level: int, index: int) -> bool:
    way, before, stage = beam.ways[index], beam.path[level - 1], beam.path[level]
    kind = beam.kinds[way.kind]
    for offset in range(kind.length):
        origin = kind.first_entry + kind.placed * kind.length + offset
        decoder.sequence[before.end + offset] = beam.entries[origin]
        decoder.sequence[before.end + offset].mode = beam.modes[way.first_mode + offset]
    stage.end, stage.credit = before.end + kind.length, before.credit + kind.credit
    stage.mark = before.mark + _mixed(way.kind + 1)
    decode(decoder, before.end, stage.end, inf)
    return bool(decoder.context[0].reached == stage.end)


@inlined
def _mixed(value: int) -> int:
    value *= _MIXER
    return (value ^ (value >> 29)) * _MIXER
