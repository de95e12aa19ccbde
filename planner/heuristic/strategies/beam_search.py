"""Beam search over the order of a campaign's batches, and their units.

A node's score is the time that it has cost the busy units, less what its batches must take: the
waste so far. Whole batches are placed, so no node runs into a wait limit or a full unit later.
"""

from collections.abc import Generator
from math import inf
from random import Random

import numpy as np

from planner.automata.packing.tables import Integers
from planner.heuristic.sequencer import Sequencer
from planner.heuristic.solution import Solution
from planner.heuristic.strategies.beam_nodes import STAGE, Beam, branch
from planner.heuristic.strategies.campaigns import Campaigns
from planner.runtime.limits import TimeSlice

_STEPS_PER_SLICE = 30_000
_STEPS_PER_LEVEL = 1_000
"""What choosing the next level in Python costs."""
_MOST_CELLS = 4_000_000


def beam_search(
    sequencer: Sequencer, campaigns: Campaigns, random: Random, time_slice: TimeSlice
) -> Generator[None, None, Solution | None]:
    """The width follows the time that is left. Each try weighs the units a little otherwise."""
    tables, levels = campaigns.tables(sharpness=random.uniform(1, 4)), campaigns.batches
    ways = len(tables[2])
    node_steps = (ways + 2) * (1 + len(campaigns.sequence) / levels)
    widest = int(
        min(1 + 2 * time_slice.steps / levels / node_steps, _MOST_CELLS / (levels + 4 * ways))
    )
    beam = Beam(
        *tables,
        reach=1 + campaigns.batch_time * random.uniform(2.5, 7),
        evenness=random.uniform(0.2, 0.8),
        nodes=np.zeros((levels + 1, widest), np.int32),
        path=np.zeros(levels + 1, STAGE),
        scores=np.zeros(widest * ways),
        marks=np.zeros(widest * ways, np.int64),
    )
    beam.path["node"], beam.path["end"] = -1, sequencer.committed
    context, steps_before, width = sequencer.context, sequencer.steps, 1
    context["strict"], context["known_energy"], context["fills_gaps"] = True, -inf, False
    stride = 1 + int(_STEPS_PER_SLICE / node_steps)
    for level in range(levels):
        began = sequencer.steps
        for first in range(0, width, stride):
            branch(sequencer.decoder, beam, level, first, min(width, first + stride))
            yield
            if time_slice.limits.cut_off():
                return None
        node_steps += 0.2 * ((sequencer.steps - began) / width - node_steps)
        context["steps"] += _STEPS_PER_LEVEL
        left, spare = levels - level - 1, 1 - time_slice.progress(sequencer.steps - steps_before)
        affordable = (
            (spare * time_slice.steps / left - _STEPS_PER_LEVEL) / node_steps if left else 1
        )
        chosen = _best_children(beam, width * ways, max(1, min(widest, int(affordable))))
        if not (width := len(chosen)):
            return None
        beam.nodes[level + 1, :width] = chosen
    branch(sequencer.decoder, beam, levels, 0, 1)
    sequencer.load(sequencer.sequence, fills_gaps=False)
    return sequencer.decoded()


def _best_children(beam: Beam, children: int, width: int) -> Integers:
    """In the order of their tree, and only one of those that reach the same state."""
    scores = beam.scores[:children]
    best = np.flatnonzero(scores < inf)
    if len(best) > 4 * width:
        best = best[np.argpartition(scores[best], 4 * width)[: 4 * width]]
    best = best[np.argsort(scores[best], kind="stable")]
    firsts = np.unique(beam.marks[best], return_index=True)[1]
    return np.sort(best[np.sort(firsts)[:width]])
