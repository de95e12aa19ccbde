"""Share each stint among the searches and the threads, and collect what they find."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from planner.automata.network import Trace
from planner.incumbent import Incumbent
from planner.options import SearchOptions
from planner.proving import Prover
from planner.search import arrangements
from planner.search.improver import Improver
from planner.search.limits import Stint
from planner.search.rerouting import can_reroute, reroute
from planner.search.solution import Solution, better

Job = Callable[[Stint], Iterator[None]]
Agenda = list[tuple[Job, float]]
"""What one thread does in a stint, each with its share."""

_CLEAR_LEAD = 0.02
_PROOF_SHARES = ((30, 3.0), (60, 0.5), (120, 0.1))
"""Up to this many entries, the share of the exact search where an annealing has 1."""


class Portfolio:
    def __init__(
        self, incumbent: Incumbent, first: Solution | None, options: SearchOptions
    ) -> None:
        self.incumbent, self.limits, network = incumbent, incumbent.limits, incumbent.network
        self.best = self.in_batches = first
        self.by_runs: Solution | None = None
        self.improvers = [
            Improver(network, f"{options.seed} {thread}", options.horizon)
            for thread in range(options.threads)
        ]
        self.prover = Prover(network, options)
        self._offered_trace: Trace | None = None

    @property
    def states_explored(self) -> int:
        return self.prover.nodes + sum(improver.steps for improver in self.improvers)

    def search(self) -> None:
        with ThreadPoolExecutor(len(self.improvers), "batchreach-search") as threads:
            try:
                for stint in self.limits.stints():
                    if self.limits.cut_off() or self._done():
                        break
                    own, *others = self._agendas(stint)
                    futures = [threads.submit(self._work, agenda, stint) for agenda in others]
                    self._work(own, stint, reports=not self.limits.by_work)
                    for future in futures:
                        future.result()
                    self._compare()
            finally:
                self.limits.settled = True
        if self.incumbent.may_check_once_more():
            self._report()

    def _done(self) -> bool:
        hopeless = self.prover.finished and not (self.best and self._promising(self.best))
        return self.incumbent.proved or self._infeasible() or hopeless

    def _infeasible(self) -> bool:
        no_schedule = not (self.prover.trace or self.incumbent.flawless)
        return self.prover.exhausted and no_schedule and not self.incumbent.state.live

    def _promising(self, best: Solution) -> bool:
        return can_reroute(best) or len(best.workload.entries) > 0

    def _work(self, agenda: Agenda, stint: Stint, *, reports: bool = False) -> None:
        try:
            for (job, _), part in zip(agenda, stint.split([s for _, s in agenda]), strict=True):
                for _ in job(part):
                    if reports and (self.incumbent.rested or self.prover.exhausted):
                        self._report()
                        self.limits.settled |= self._done()
        except BaseException:
            self.limits.settled = True
            raise

    def _report(self) -> None:
        exhausted, trace = self.prover.exhausted, self.prover.trace  # In this order, for a race.
        if trace is not None and trace is not self._offered_trace:
            self._offered_trace = trace
            self.incumbent.offer_trace(trace)
        if found := [improver.best for improver in self.improvers if improver.best]:
            self.incumbent.offer(min(found, key=lambda solution: solution.standing))
        self.incumbent.raise_bound(self.prover.bound, proof=exhausted)

    def _compare(self) -> None:
        for improver in self.improvers:
            if improver.best:
                self.best = better(improver.best, self.best)
            if improver.best_in_batches:
                self.in_batches = better(improver.best_in_batches, self.in_batches)
            if improver.best_by_runs:
                self.by_runs = better(improver.best_by_runs, self.by_runs)
        if not self.limits.cut_off() and (self.limits.by_work or self.incumbent.rested):
            self._report()

    def _agendas(self, stint: Stint) -> list[Agenda]:
        agendas: list[Agenda] = [[] for _ in self.improvers]
        best, share = self.best, self._proof_share()
        if share:
            agendas[-1 if best else 0].append(
                (partial(self.prover.prove, self.incumbent.cost_to_beat), share)
            )
        if best is None:
            return agendas
        if can_reroute(best):
            agendas[0].append((partial(reroute, self.improvers[0], best), 1.0))
        if best.workload.blocked and not self.incumbent.state.live:
            return agendas
        lanes = self._lanes(stint)
        for index in range(max(len(lanes), len(agendas))):
            thread = index % len(agendas)
            agendas[thread].append(
                (partial(lanes[index % len(lanes)], self.improvers[thread], best), 1.0)
            )
        return agendas

    def _proof_share(self) -> float:
        best = self.best
        if self.prover.finished:
            return 0.0
        if best is None or not (self.incumbent.flawless or self.incumbent.state.live):
            return _PROOF_SHARES[0][1]
        size = len(best.sequence) + len(best.workload.blocked)
        return next((share for most, share in _PROOF_SHARES if size <= most), 0.0)

    def _lanes(self, stint: Stint) -> list[Callable[[Improver, Solution, Stint], Iterator[None]]]:
        """Both kinds of annealing, until one of them has a clear lead."""
        if stint.decisive and self.in_batches and self.by_runs and self.best:
            lead = _CLEAR_LEAD * (self.best.cost - self.incumbent.sunk_cost)
            if self.in_batches.merit < self.by_runs.merit - lead:
                return [self._move_batches]
            if self.by_runs.merit < self.in_batches.merit - lead:
                return [self._move_runs]
        return [self._move_batches, self._move_runs]

    def _move_batches(self, improver: Improver, best: Solution, stint: Stint) -> Iterator[None]:
        start = self.in_batches
        if start is None or start.workload is not best.workload:
            start = best
        if improver.best_in_batches is None:
            start = better(start, improver.arrange(best, arrangements.levelled(best)))
            improver.best_in_batches = start
            yield
        if start is not best and not stint.limits.cut_off():
            start = better(start, improver.arrange(best, arrangements.by_batch(best)))
        yield from improver.move_batches(start, stint)

    def _move_runs(self, improver: Improver, best: Solution, stint: Stint) -> Iterator[None]:
        if self.by_runs is None:
            yield from improver.dispatch(best, stint)
        start = self.by_runs or improver.best_by_runs or best
        if stint.decisive or start.workload is not best.workload:
            start = best
        yield from improver.move_runs(start, stint)
