"""Choose the search that suits a plan's chains, run it, and have the decoder place its result."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from math import inf
from typing import NamedTuple

import numpy as np

from planner.automata.packing.pack import packing_of
from planner.automata.packing.tables import Integers, Records, table
from planner.heuristic.chains.flow_line import reinsert_blocks
from planner.heuristic.chains.job_insertion import reinsert_chains
from planner.heuristic.chains.line_tables import line_of
from planner.heuristic.chains.list_annealing import anneal_list, list_of
from planner.heuristic.chains.loose_tables import LooseChains
from planner.heuristic.chains.progress import PROGRESS
from planner.heuristic.chains.reading import chains_of
from planner.heuristic.chains.shop_tables import shop_of
from planner.heuristic.chains.structure import Chains
from planner.heuristic.chains.tabu_search import graph_of, search_with_tabus
from planner.heuristic.chains.tour import exchange_segments, tour_of
from planner.heuristic.improver import Improver
from planner.heuristic.neighbourhoods.mixes import POLISH
from planner.heuristic.solution import Solution, better
from planner.heuristic.strategies import orderings
from planner.heuristic.strategies.traits import only_makespan_counts, stock_can_wait, traits_of
from planner.model.quantities import FOREVER
from planner.runtime.limits import TimeSlice

_LONGEST_CALL = 40_000
_CALLS_PER_CYCLE = 30
_STEPS_TO_READ_A_RUN = 100
_STEPS_BETWEEN_REPORTS_PER_RUN = 1_000
_SHARE_DELAYED = 0.3
"""Of the orders, by a typical move."""
_MOST_IN_A_LINE = 500
_MOST_IN_A_SHOP = 120
_MOST_PAIRS_OF_RUNS = 100_000
_MOST_CELLS = 300_000
"""Beyond these, setting up or a single move would hold up the time limit."""


class _Search(NamedTuple):
    run_until: Callable[[float], None]
    """Up to this many steps in all."""
    place_best: Callable[[Improver], Solution | None]
    hottest: float = 1.0
    coldest: float = 1.0
    """As shares of what a delay by an average run costs."""
    steered: bool = False
    """They are the shares of worse plans to accept instead."""
    polishing: float = 0.0
    """The share of the time for what its model cannot do."""


_Method = Callable[[Chains, Records], _Search]


def suits_chains(improver: Improver, best: Solution, time_slice: TimeSlice) -> bool:
    size = len(best.runs.entries)
    affordable = time_slice.steps >= 2 * _STEPS_TO_READ_A_RUN * size
    return affordable and improver.movable(best) == size and _chains_and_method(best) is not None


def chains_suffice(solution: Solution) -> bool:
    """Their search sees every choice and every rule, so no other strategy has more to try."""
    if not (found := _chains_and_method(solution)):
        return False
    return not traits_of(solution).with_choices if found[1] is _as_graph else found[0].tell_all


def move_chains(
    improver: Improver, own: Solution | None, best: Solution, time_slice: TimeSlice
) -> Iterator[Solution | None]:
    """One cycle from hot to cold."""
    if time_slice.progress(0) >= 1 or not (suited := _chains_and_method(best)):
        return
    chains, method = suited
    records = _progress(chains, improver.random.getrandbits(63))
    search, progress, runs = method(chains, records), records[0], chains.runs
    rates = chains.prices["open_rate"] + chains.prices["late_rate"]
    delay_price = (progress["makespan_rate"] + _SHARE_DELAYED * rates.sum()) * runs[
        "duration"
    ].mean()
    main, rest = time_slice.split([1 - search.polishing, search.polishing])
    steps = min(_LONGEST_CALL, time_slice.steps / _CALLS_PER_CYCLE)
    found, reported_cost, next_report, done = None, inf, 0.0, 0.0
    while done < 1:
        yield None
        heat = search.hottest * (search.coldest / search.hottest) ** done
        progress["acceptance"] = heat
        if not (search.steered and done):
            progress["temperature"] = heat * delay_price
        search.run_until(progress["steps"] + steps)
        done = main.progress(progress["steps"])
        if progress["best_cost"] < reported_cost and (done >= 1 or progress["steps"] > next_report):
            reported_cost = progress["best_cost"]
            next_report = progress["steps"] + _STEPS_BETWEEN_REPORTS_PER_RUN * len(runs)
            yield (found := search.place_best(improver))
    improver.steps += int(progress["steps"])
    if found and search.polishing:
        yield (yield from improver.anneal(found, POLISH, rest))


def warm_up_chains(solution: Solution) -> None:
    """Compile all the kernels, on a solution whose chains are rigid and on one route."""
    if chains := chains_of(solution):
        for method in (_as_tour, _as_line, _as_shop, _as_graph, _as_list):
            method(chains, _progress(chains, seed=0)).run_until(0.0)


@lru_cache(maxsize=1)
def _chains_and_method(solution: Solution) -> tuple[Chains, _Method] | None:
    if not (chains := chains_of(solution)):
        return None
    count, network = len(chains.prices), solution.network
    if chains.on_one_route:
        only_neighbours_count = not (chains.orders_have_prices or chains.runs["release"].any())
        method = _as_tour if chains.rigid and only_neighbours_count else _as_line
        return (chains, method) if count <= _MOST_IN_A_LINE else None
    if stock_can_wait(network) and not len(packing_of(network).sizings):
        cells = len(network.units) * max(len(chains.runs), len(network.structure.families) ** 2)
        method = _as_graph if only_makespan_counts(network) else _as_list
        return (chains, method) if count <= _MOST_IN_A_LINE and cells <= _MOST_CELLS else None
    pairs = (np.bincount(chains.runs["unit"]) ** 2).sum()
    small = count <= _MOST_IN_A_SHOP and pairs <= _MOST_PAIRS_OF_RUNS
    suits_shop = chains.rigid and small and len(chains.runs) > count
    return (chains, _as_shop) if suits_shop else None


def _progress(chains: Chains, seed: int) -> Records:
    return table(
        PROGRESS,
        1,
        random=seed | 1,
        steps=_STEPS_TO_READ_A_RUN * len(chains.runs),
        cost=inf,
        best_cost=inf,
        makespan_rate=chains.solution.network.structure.makespan_rate,
        priced=chains.orders_have_prices,
    )


def _as_tour(chains: Chains, progress: Records) -> _Search:
    tour = tour_of(chains, progress)
    place = partial(_place_in_order, chains, tour.best_order)
    return _Search(partial(exchange_segments, tour), place, 0.2, 0.025)


def _as_line(chains: Chains, progress: Records) -> _Search:
    line = line_of(chains, progress)
    place = partial(_place_in_order, chains, line.best_order)
    return _Search(partial(reinsert_blocks, line), place, 0.17, 0.045)


def _as_shop(chains: Chains, progress: Records) -> _Search:
    shop = shop_of(chains, progress)
    place = partial(_place_at, chains, shop.best_starts)
    return _Search(partial(reinsert_chains, shop), place, 0.9, 0.55)


def _as_graph(chains: Chains, progress: Records) -> _Search:
    graph = graph_of(chains, progress)
    place = partial(_place_loose, chains, graph.chains)
    return _Search(partial(search_with_tabus, graph), place)


def _as_list(chains: Chains, progress: Records) -> _Search:
    plan = list_of(chains, progress)
    place = partial(_place_loose, chains, plan.chains)
    return _Search(partial(anneal_list, plan), place, 0.03, 0.002, steered=True, polishing=0.12)


def _place_in_order(chains: Chains, order: Integers, improver: Improver) -> Solution | None:
    ranks = np.argsort(order)[chains.runs["chain"]]
    return _place_by_rank(chains, orderings.as_placed(chains.solution), ranks, improver)


def _place_loose(chains: Chains, loose: LooseChains, improver: Improver) -> Solution | None:
    sequence, runs = orderings.as_placed(chains.solution), np.arange(len(chains.runs))
    sequence["mode"][chains.runs["position"]] = loose.modes[runs, loose.best_units]
    return _place_by_rank(chains, sequence, loose.best_ranks, improver)


def _place_by_rank(
    chains: Chains, sequence: Records, ranks: Integers, improver: Improver
) -> Solution | None:
    """Behind all that stays."""
    keys = chains.solution.placed["start"][:-1] - FOREVER
    keys[chains.runs["position"]] = ranks
    for position, makers in chains.completions.items():
        keys[position] = max(keys[maker] for maker in makers)
    return improver.arrange(chains.solution, _sorted(chains, sequence, keys))


def _place_at(chains: Chains, starts: Integers, improver: Improver) -> Solution | None:
    """Told the times, the decoder need not find them by delaying one chain after another."""
    solution, runs = chains.solution, chains.runs
    sequence, times = orderings.as_placed(solution), solution.placed["start"][:-1].copy()
    times[runs["position"]] = solution.network.now + starts[runs["chain"]] + chains.offsets()[0]
    sequence["earliest"][runs["position"]] = times[runs["position"]]
    ends = times + (solution.placed["end"] - solution.placed["start"])[:-1]
    for position, makers in chains.completions.items():
        times[position] = max(ends[maker] for maker in makers)
    if not (found := improver.arrange(solution, _sorted(chains, sequence, times))):
        return None
    found.sequence["earliest"][len(solution.network.committed) :] = 0
    # The windows err on the safe side, so the same order may allow earlier times.
    return better(found, improver.arrange(found, found.sequence))


def _sorted(chains: Chains, sequence: Records, keys: Integers) -> Records:
    keys[: len(chains.solution.network.committed)] = -FOREVER
    return sequence.take(np.argsort(keys, kind="stable"))
