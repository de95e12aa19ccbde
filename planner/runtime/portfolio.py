"""Share each time slice among the searches and the threads, and collect what they find."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle
from math import inf

from planner.automata.network import Trace
from planner.heuristic.improver import Improver
from planner.heuristic.sizing.size_search import SizeSearch, only_sizing, sizing_shares
from planner.heuristic.solution import Solution, better
from planner.heuristic.strategies.rerouting import can_reroute, reroute
from planner.heuristic.strategies.selection import StrategySelection
from planner.options import SearchOptions
from planner.runtime.bounding import Bounder
from planner.runtime.incumbent import Incumbent
from planner.runtime.interruption import never, until
from planner.runtime.limits import TimeSlice
from planner.runtime.proving import Prover

Job = Callable[[TimeSlice], Iterator[None]]
Agenda = list[tuple[Job, float]]
"""What one thread does in a time slice, each with its share."""

_TINY, _SMALL, _MODERATE = 30, 120, 200
"""In entries."""
_MOST_OF_A_THREAD = 3.0
_NEAR_BOUND = 0.08
_STEPS_FOR_EVERY_PLANT = 3_000_000
"""Some large plants leave so little choice that this much proves them."""
_STEPS_TO_TRY = 10_000_000
_EFFORT_TO_SPARE = 8_000
"""Steps over the square of the entries, at which annealing has little left to gain."""


class Portfolio:
    def __init__(
        self, incumbent: Incumbent, first: Solution | None, options: SearchOptions, bounder: Bounder
    ) -> None:
        self.incumbent, self.limits, network = incumbent, incumbent.limits, incumbent.network
        self.best, self.strategies = first, StrategySelection(incumbent.sunk_cost)
        self.improvers = [
            Improver(network, f"{options.seed} {thread}", options.horizon)
            for thread in range(options.threads)
        ]
        self.size_searches = [SizeSearch(improver) for improver in self.improvers]
        self.prover = Prover(network, options)
        self._offered_trace: Trace | None = None
        self.bounder = bounder

    @property
    def states_explored(self) -> int:
        return self.prover.nodes + sum(improver.steps for improver in self.improvers)

    def search(self) -> None:
        with ThreadPoolExecutor(len(self.improvers), "batchreach-search") as threads:
            try:
                for time_slice in self.limits.time_slices():
                    if self.limits.cut_off() or self._done():
                        break
                    if len(self.improvers) > 1 and self.best:
                        self.bounder.start_if_due(self.incumbent.improved_at)
                    own, *others = self._agendas(time_slice)
                    futures = [threads.submit(self._work, agenda, time_slice) for agenda in others]
                    self._work(own, time_slice, reports=not self.limits.by_work)
                    for future in futures:
                        future.result()
                    self._compare()
            finally:
                self.limits.settled = True
        if self.incumbent.may_check_once_more():
            self._report(never if self.limits.stop.is_set() else self.limits.overdue)

    def _done(self) -> bool:
        hopeless = self.prover.finished and not (self.best and self._promising(self.best))
        return self.incumbent.proved or self.infeasible() or hopeless

    def infeasible(self) -> bool:
        no_schedule = not (self.prover.trace or self.incumbent.flawless)
        refuted = self.prover.exhausted or self.bounder.bound == inf
        return refuted and no_schedule and not self.incumbent.state.live

    def _promising(self, best: Solution) -> bool:
        return can_reroute(best) or len(best.runs.entries) > 0 or sizing_shares(best)[0] > 0

    def _work(self, agenda: Agenda, time_slice: TimeSlice, *, reports: bool = False) -> None:
        try:
            for (job, _), part in zip(
                agenda, time_slice.split([s for _, s in agenda]), strict=True
            ):
                for _ in job(part):
                    if reports and (self.incumbent.may_check or self.prover.exhausted):
                        self._report(self.limits.overdue)
                        self.limits.settled |= self._done()
        except BaseException:
            self.limits.settled = True
            raise

    def _report(self, give_up: Callable[[], bool]) -> None:
        exhausted, trace = (
            self.prover.exhausted,
            self.prover.trace,
        )  # In this order, as another thread writes them.
        with until(give_up):
            if trace is not None and trace is not self._offered_trace:
                self.incumbent.offer_trace(trace)
                self._offered_trace = trace
            if found := [improver.best for improver in self.improvers if improver.best]:
                self.incumbent.offer(min(found, key=lambda solution: solution.standing))
            self.incumbent.raise_bound(self.prover.bound, proof=exhausted)
            self.incumbent.raise_bound(self.bounder.bound)

    def _compare(self) -> None:
        for improver in self.improvers:
            if improver.best:
                self.best = better(improver.best, self.best)
        self.strategies.collect(self.improvers)
        if not self.limits.cut_off() and (self.limits.by_work or self.incumbent.may_check):
            self._report(self.limits.overdue)

    def _agendas(self, time_slice: TimeSlice) -> list[Agenda]:
        agendas: list[Agenda] = [[] for _ in self.improvers]
        best, share = self.best, self._proof_share(time_slice)
        if share:
            agendas[-1 if best else 0].append(
                (partial(self.prover.prove, self.incumbent.cost_to_beat), share)
            )
        if best is None:
            return agendas
        for agenda, search, share in zip(agendas, self.size_searches, cycle(sizing_shares(best))):
            agenda += [(partial(search.run, best), share)] if share else []
        if only_sizing(best):
            return agendas
        if can_reroute(best):
            agendas[0].append((partial(reroute, self.improvers[0], best), 1.0))
        if best.runs.blocked and not self.incumbent.state.live:
            return agendas
        strategies = self.strategies.choose(
            self.improvers[0], best, time_slice, max(2, len(agendas))
        )
        for index in range(max(len(strategies), len(agendas))):
            thread, strategy = index % len(agendas), strategies[index % len(strategies)]
            agendas[thread].append(
                (partial(self.strategies.run, strategy, self.improvers[thread], best), 1.0)
            )
        return agendas

    def _proof_share(self, time_slice: TimeSlice) -> float:
        """A strategy has 1. Proofs come for small plans, and for campaigns near their bound."""
        best, incumbent = self.best, self.incumbent
        if self.prover.finished or not time_slice.steps:
            return 0.0
        if best is None or not (incumbent.flawless or incumbent.state.live):
            return _MOST_OF_A_THREAD
        if incumbent.network.margins and incumbent.flawless:
            return 0.0  # It would trade them for any gain.
        size = len(best.sequence) + len(best.runs.blocked)
        hopeful = best.runs.repetitive or size <= _SMALL
        untried = hopeful and self.prover.steps < _STEPS_TO_TRY
        near = best.cost - incumbent.bound <= _NEAR_BOUND * (best.cost - incumbent.sunk_cost)
        if size <= _TINY or (untried and near) or time_slice.steps > _EFFORT_TO_SPARE * size**2:
            return _MOST_OF_A_THREAD
        if not hopeful or size > _MODERATE:
            left = 0 if incumbent.state.live else _STEPS_FOR_EVERY_PLANT - self.prover.steps
            return 1.2 * max(0, left) / time_slice.steps if time_slice.steps > 3 * left else 0.0
        return 0.7 if untried and not incumbent.state.live else 0.3
