"""The offsets at which two rigid chains keep out of each other's way."""

import numpy as np

from planner.automata.network import NONE
from planner.automata.packing.tables import Integers, Records, record, table
from planner.heuristic.chains.structure import Chains
from planner.model.quantities import FOREVER

WINDOW = record(least="i8", most="i8")


def free_windows(chains: Chains) -> tuple[Integers, Records]:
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
    return first, table(WINDOW, int(free.sum()), least=least[free], most=most[free])


def _clashes(chains: Chains, count: int) -> list[Integers]:
    """Pairs, and the two ends of an open interval of offsets that the pair must avoid."""
    runs, (starts, ends), origin = chains.runs, chains.offsets(), count - 1
    # A tick between batches that are held in a unit keeps them from swapping units.
    ends += runs["held"] == 0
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
