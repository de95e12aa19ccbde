"""The tables of rigid chains on any routes: the offsets at which two do not clash."""

from typing import NamedTuple

import numpy as np

from planner.automata.network import NONE
from planner.automata.packing.tables import Integers, Records, record, table
from planner.heuristic.chains.structure import Chains
from planner.model.quantities import FOREVER

_WINDOW = record(least="i8", most="i8")
_VECTOR = 16
"""Rows are a multiple of it long, so that vector instructions leave no rest."""


class Shop(NamedTuple):
    """The last chain is the origin of time, and is always in place."""

    progress: Records
    first_window: Integers
    windows: Records
    lengths: Integers
    prices: Records
    lags: Integers
    """The least by which one chain starts after another, in the window that the pair has."""
    accepted_lags: Integers
    paths: Integers
    """The same, by way of any others."""
    order: Integers
    """The chains in place come first, after the origin."""
    chosen: Integers
    best_chosen: Integers
    needed: Integers
    """How long after each chain the one being inserted must start."""
    tails: Integers
    starts: Integers
    best_starts: Integers


def shop_of(chains: Chains, progress: Records) -> Shop:
    count = len(chains.prices) + 1
    lengths = np.bincount(chains.runs["chain"], chains.runs["least_lag"], count).astype(np.int64)
    lengths[-1] = max(end for _, _, end, _ in chains.busy)
    width = -(-count // _VECTOR) * _VECTOR
    lags = np.full((count, width), -FOREVER)
    np.fill_diagonal(lags, 0)
    progress["size"] = 1
    return Shop(
        progress,
        *_free_windows(chains),
        lengths,
        chains.prices,
        lags,
        lags.copy(),
        lags.copy(),
        np.roll(np.arange(count), 1),
        *np.zeros((6, width), np.int64),
    )


def _free_windows(chains: Chains) -> tuple[Integers, Records]:
    """By two chains, the first of the windows for the start of one less that of the other.

    A pair's windows ascend, and its last has no end. One more chain, the last, starts now and
    stands for all that stays where it is.
    """
    count = len(chains.prices) + 1
    pair, low, high = _clashes(chains, count)
    # With each pair on a stretch of its own, one sort and one running maximum merge them all.
    far = 1 + max(int(np.abs(times[times > -FOREVER // 2]).max()) for times in (low, high))
    far = min(far, np.iinfo(np.int64).max // (4 * count * count))
    low, high, stretch = low.clip(-far, far), high.clip(-far, far), 3 * far * pair
    order = np.argsort(low + stretch)
    pair, low, stretch = pair[order], low[order], stretch[order]
    least, most = np.maximum.accumulate(high[order] + stretch) - stretch, np.roll(low, -1)
    most[np.diff(pair, append=-1) != 0] = FOREVER
    free = (least <= most) & (most > -far)
    least[least == -far] = -FOREVER
    first = np.searchsorted(pair[free], np.arange(count * count)).reshape(count, count)
    return first, table(_WINDOW, int(free.sum()), least=least[free], most=most[free])


def _clashes(chains: Chains, count: int) -> list[Integers]:
    """Pairs, and the two ends of an open interval of offsets that the pair must avoid."""
    runs, (starts, ends), origin = chains.runs, chains.offsets(), count - 1
    # One more tick keeps held batches from swapping units, and instant runs in a clear order.
    ends += (runs["held"] == 0) | (ends == starts)
    own = np.column_stack([runs["unit"], starts, ends, runs["family"], runs["chain"]])
    spans = np.concatenate([own, [(*span, origin) for span in chains.busy]])
    clashes = [
        np.broadcast_arrays(np.arange(count * count), -FOREVER, -FOREVER),
        np.broadcast_arrays(runs["chain"] * count + origin, -FOREVER, runs["release"] - starts),
    ]
    for unit in np.unique(runs["unit"]).tolist():
        _, start, end, family, chain = own[own[:, 0] == unit].T[:, :, None]
        _, other_start, other_end, other_family, other = spans[spans[:, 0] == unit].T
        can_follow = np.where(other_start > -FOREVER, other_family, NONE)
        before = other_start - end - chains.changeovers(unit, family, can_follow)[0]
        after = other_end - start + chains.changeovers(unit, other_family, family)[0]
        clashes.append(np.broadcast_arrays(chain * count + other, before, after))
    return [np.concatenate(column, axis=None) for column in zip(*clashes, strict=True)]
