"""The tables of a flow line: chains that all pass the same units, and never overtake."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.automata.packing.tables import Integers, Records
from planner.heuristic.chains.structure import Chains


class Line(NamedTuple):
    """A slot is a place in the order, before the chain at that index. The last is behind all."""

    progress: Records
    runs: Records
    """By chain and stage."""
    prices: Records
    kinds: Integers
    """By chain: those of a kind have the same families. The last entry is for the line's start."""
    changeover_times: Integers
    """By the kind after, the stage and the kind before. Empty if there are none."""
    changeover_prices: NDArray[np.float64]
    """By the kinds after and before."""
    order: Integers
    accepted_order: Integers
    best_order: Integers
    heads: Integers
    """By stage and slot: when the chains before the slot leave the unit."""
    head_prices: NDArray[np.float64]
    tails: Integers
    """By stage and slot: the time from the start of the slot's chain there to the end of all."""
    free_at: Integers
    """Like `heads`, as a block is tried in all slots at once."""
    starts: Integers
    last_kinds: Integers
    costs: NDArray[np.float64]


def line_of(chains: Chains, progress: Records) -> Line:
    count = len(chains.prices)
    runs = chains.runs.reshape(count, -1)
    route = runs["unit"][0].tolist()
    last_spans = {span[0]: span for span in sorted(chains.busy, key=lambda span: span[2])}
    _, _, first_free, first_families = zip(*[last_spans[unit] for unit in route], strict=True)
    families, kinds = np.unique(runs["family"], axis=0, return_inverse=True)
    stages = [
        chains.changeovers(unit, np.append(own, first), own[:, None])
        for unit, own, first in zip(route, families.T, first_families, strict=True)
    ]
    times = np.stack([times for times, _ in stages], axis=1)
    prices = np.sum([prices for _, prices in stages], axis=0)
    heads, tails, free_at, starts = np.zeros((4, len(route), count + 1), np.int64)
    heads[:, 0] = first_free
    order, accepted_order, best_order = np.tile(np.arange(count), (3, 1))
    progress["size"] = count
    progress["priced"] |= prices.any() or runs["release"].any()
    return Line(
        progress,
        runs,
        chains.prices,
        np.append(kinds, len(families)),
        times if times.any() else times[:0],
        prices,
        order,
        accepted_order,
        best_order,
        heads,
        np.zeros(count + 1),
        tails,
        free_at,
        starts,
        np.zeros(count + 1, np.int64),
        np.zeros(count + 1),
    )
