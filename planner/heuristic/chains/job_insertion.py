"""Rigid chains on any routes: take a few out, and put each back where it costs least.

A chain is one start time. A schedule picks a window of offsets for each pair, and starts every
chain as early as those allow. So an inserted chain may push others aside, and they push on. For
the makespan the insertion is optimal, as in Bürgy and Gröflin's method.
"""

from math import inf

from planner.automata.packing.tables import Integers
from planner.heuristic.chains.progress import highest_accepted, price_at
from planner.heuristic.chains.shop_tables import Shop
from planner.heuristic.neighbourhoods.random_numbers import below
from planner.model.quantities import FOREVER
from planner.runtime.compilation import inlined, kernel, subroutine

_FEWEST_TAKEN, _MORE_TAKEN = 6, 4


@kernel
def reinsert_chains(shop: Shop, until: float) -> None:
    progress, count = shop.progress[0], len(shop.order)
    while progress.steps < until:
        limit = inf
        if progress.size == count:
            _take_out(shop, min(count - 2, _FEWEST_TAKEN + below(progress, _MORE_TAKEN)))
            limit = highest_accepted(progress)
        cost = -inf
        while progress.size < count and cost <= limit:
            cost = _insert(shop, shop.order[progress.size])
            if limit == inf and progress.size < count and progress.steps >= until:
                return
        progress.size = count
        if cost > limit:
            _copy(shop.lags, shop.accepted_lags)
            continue
        _copy(shop.accepted_lags, shop.lags)
        progress.cost = cost
        if cost < progress.best_cost:
            progress.best_cost = cost
            for chain in range(count):
                shop.best_starts[chain] = shop.paths[chain, count - 1]


@subroutine
def _copy(target: Integers, source: Integers) -> None:
    for row in range(len(source)):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@inlined
def _raise_to(target: Integers, source: Integers, lag: int) -> None:
    for index in range(len(source)):
        target[index] = max(target[index], source[index] + lag)


@subroutine
def _take_out(shop: Shop, how_many: int) -> None:
    """Pick them at random, and find the longest paths among the rest (Floyd and Warshall)."""
    progress, order, paths, count = shop.progress[0], shop.order, shop.paths, len(shop.order)
    for size in range(count - 1, count - 1 - how_many, -1):
        index = 1 + below(progress, size)
        chain = order[index]
        order[index], order[size], progress.size = order[size], chain, size
        for other in range(count):
            if other != chain:
                shop.lags[chain, other] = shop.lags[other, chain] = -FOREVER
    _copy(paths, shop.lags)
    for via in order[: progress.size]:
        _join_at(shop, via)


@subroutine
def _join_at(shop: Shop, via: int) -> None:
    progress, paths = shop.progress[0], shop.paths
    for chain in shop.order[: progress.size]:
        if chain != via and paths[chain, via] > -FOREVER // 2:
            _raise_to(paths[chain], paths[via], paths[chain, via])
    progress.steps += progress.size * (len(paths) + 10) / 200


@subroutine
def _insert(shop: Shop, new: int) -> float:
    """Returns the cost of all that is then in place."""
    progress, paths, lags, origin = shop.progress[0], shop.paths, shop.lags, shop.order[0]
    placed = shop.order[: progress.size]
    _choose_windows(shop, new, placed)
    for chain in placed:
        window = shop.windows[shop.best_chosen[chain]]
        lags[new, chain], lags[chain, new] = window.least, -window.most
        if window.least > paths[new, chain]:
            _raise_to(paths[new], paths[chain], window.least)
        if -window.most > paths[chain, new]:
            for other in placed:
                paths[other, new] = max(paths[other, new], paths[other, chain] - window.most)
    _join_at(shop, new)
    progress.size += 1
    for chain in range(len(paths)):
        shop.starts[chain] = paths[chain, origin]
    return _cost(shop, progress.size)


@subroutine
def _cost(shop: Shop, size: int) -> float:
    cost, makespan = 0.0, shop.lengths[shop.order[0]]
    for chain in shop.order[1:size]:
        end = shop.starts[chain] + shop.lengths[chain]
        cost, makespan = cost + price_at(shop.prices[chain], end), max(makespan, end)
    return float(cost + shop.progress[0].makespan_rate * makespan)


@subroutine
def _choose_windows(shop: Shop, new: int, placed: Integers) -> None:
    """Sweep the new chain from before all others to behind them, and note the best windows.

    A pair moves on to its next window when the others force it to, or when its present one
    cannot give a shorter path through the new chain than the best so far.
    """
    progress, paths, windows, origin = shop.progress[0], shop.paths, shop.windows, placed[0]
    chosen, needed, tails, length = shop.chosen, shop.needed, shop.tails, shop.lengths[new]
    for chain in range(len(paths)):
        chosen[chain], tails[chain], needed[chain] = shop.first_window[new, chain], 0, -FOREVER
    for chain in placed:
        _raise_to(tails, paths[chain], shop.lengths[chain])
    _raise_to(needed, paths[origin], windows[chosen[origin]].least)
    best, longest, index, settled, work = inf, FOREVER, 0, 0, 6 * len(placed)
    while needed[origin] + length <= longest:
        chain, index = placed[index], index + 1 if index + 1 < len(placed) else 0
        least, settled = max(needed[chain], needed[origin] + tails[chain] - longest), settled + 1
        if windows[chosen[chain]].most < least:
            while windows[chosen[chain]].most < least:
                chosen[chain] += 1
            _raise_to(needed, paths[chain], windows[chosen[chain]].least)
            settled, work = 0, work + 4
        work += 1
        if settled < len(placed):
            continue
        tail, first_met, met_at = length, origin, FOREVER
        for chain in placed:
            most = windows[chosen[chain]].most
            tail = max(tail, tails[chain] - most)
            if most + paths[chain, origin] < met_at:
                first_met, met_at = chain, most + paths[chain, origin]
        cost = _cost_with(shop, new, placed) if progress.priced else float(needed[origin] + tail)
        if cost < best:
            best = cost
            for chain in placed:
                shop.best_chosen[chain] = chosen[chain]
        settled, work = 0, work + len(placed)
        if not progress.priced:
            longest = needed[origin] + tail - 1
        elif met_at < needed[origin]:
            needed[first_met] = windows[chosen[first_met]].most + 1
        else:
            break  # It delays no other, so a later start gains nothing.
    progress.steps += work / 12


@subroutine
def _cost_with(shop: Shop, new: int, placed: Integers) -> float:
    paths, starts, origin = shop.paths, shop.starts, placed[0]
    for chain in placed:
        starts[chain] = paths[chain, origin]
    starts[new] = shop.needed[origin]
    for chain in placed:
        pushed_to = starts[new] - shop.windows[shop.chosen[chain]].most
        if pushed_to > starts[chain]:
            for other in placed:
                starts[other] = max(starts[other], pushed_to + paths[other, chain])
    shop.progress[0].steps += len(placed) / 8
    return _cost(shop, len(placed) + 1)
