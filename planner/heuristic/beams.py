"""Beam search over the order of a campaign's batches, and their units.

A node's score is the time that it has cost the busy units, less what its batches must take: the
waste so far. Whole batches are placed, so no node runs into a wait limit or a full unit later.
"""

from collections.abc import Generator
from math import inf
from random import Random

import numpy as np

from planner.heuristic.campaigns import Campaigns
from planner.heuristic.kernel.branching import STAGE, Beam, branch
from planner.heuristic.kernel.records import Integers
from planner.heuristic.sequencer import Sequencer
from planner.heuristic.solution import Solution
from planner.runtime.limits import Stint

_STEPS_PER_SLICE = 30_000
_STEPS_PER_LEVEL = 1_000
"""What choosing the next level in Python costs."""
_MOST_CELLS = 4_000_000


def beam_search(
    sequencer: Sequencer, campaigns: Campaigns, random: Random, stint: Stint
) -> Generator[None, None, Solution | None]:
    """The width follows what is left of the stint. Each try weighs the units a little otherwise."""
    tables, levels = campaigns.tables(sharpness=random.uniform(1, 4)), campaigns.batches
    ways = len(tables[2])
    node_steps = (ways + 2) * (1 + len(campaigns.sequence) / levels)
    widest = int(min(1 + 2 * stint.steps / levels / node_steps, _MOST_CELLS / (levels + 4 * ways)))
    beam = Beam(
        *tables,
        reach=1 + campaigns.batch_time * random.uniform(2.5, 7),
        evenness=random.uniform(0.2, 0.8),
        nodes=np.zeros((levels + 1, widest), np.int32),
        path=np.zeros(levels + 1, STAGE),
        scores=np.zeros(widest * ways),
        marks=np.zeros(widest * ways, np.int64),
    )
    beam.path["node"], beam.path["end"] = -1, sequencer.pinned
    terms, outset, width = sequencer.terms, sequencer.steps, 1
    terms["strict"], terms["known_energy"] = True, -inf
    stride = 1 + int(_STEPS_PER_SLICE / node_steps)
    for level in range(levels):
        began = sequencer.steps
        for first in range(0, width, stride):
            branch(sequencer.machine, beam, level, first, min(width, first + stride))
            yield
            if stint.limits.cut_off():
                return None
        node_steps += 0.2 * ((sequencer.steps - began) / width - node_steps)
        terms["steps"] += _STEPS_PER_LEVEL
        left, spare = levels - level - 1, 1 - stint.progress(sequencer.steps - outset)
        affordable = (spare * stint.steps / left - _STEPS_PER_LEVEL) / node_steps if left else 1
        chosen = _best_children(beam, width * ways, max(1, min(widest, int(affordable))))
        if not (width := len(chosen)):
            return None
        beam.nodes[level + 1, :width] = chosen
    branch(sequencer.machine, beam, levels, 0, 1)
    sequencer.load(sequencer.machine.sequence)
    return sequencer.played()


def _best_children(beam: Beam, children: int, width: int) -> Integers:
    """In the order of their tree, and only one of those that reach the same state."""
    scores = beam.scores[:children]
    best = np.flatnonzero(scores < inf)
    if len(best) > 4 * width:
        best = best[np.argpartition(scores[best], 4 * width)[: 4 * width]]
    best = best[np.argsort(scores[best], kind="stable")]
    firsts = np.unique(beam.marks[best], return_index=True)[1]
    return np.sort(best[np.sort(firsts)[:width]])
