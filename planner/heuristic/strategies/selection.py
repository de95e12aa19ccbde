"""Keep each strategy's best plan, and drop the strategies that fall behind."""

from collections.abc import Iterator

from planner.heuristic.chains.strategies import chains_suffice, move_chains, suits_chains
from planner.heuristic.improver import Improver
from planner.heuristic.solution import Solution, better
from planner.heuristic.strategies.catalogue import (
    Strategy,
    fill_gaps,
    move_batches,
    move_runs,
    suits_beams,
    widen_beams,
)
from planner.runtime.limits import TimeSlice

_CLEAR_LEAD = 0.02
_EARLY_LEAD = 0.12
_STEPS_TO_JUDGE_EARLY = 2_000_000


class StrategySelection:
    def __init__(self, sunk_cost: float) -> None:
        self.sunk_cost = sunk_cost
        self.results: dict[Strategy, Solution] = {}
        self._finds: dict[Improver, dict[Strategy, Solution]] = {}

    def choose(
        self, improver: Improver, best: Solution, time_slice: TimeSlice, most: int
    ) -> list[Strategy]:
        """The strategies for a time slice. A decisive one gets no more than `most`."""
        strategies: list[Strategy] = [move_batches, move_runs, fill_gaps]
        if suits_chains(improver, best, time_slice):
            leads = move_chains in self.results and self.results[move_chains].merit <= best.merit
            if leads and chains_suffice(best):
                return [move_chains]
            strategies.insert(0, move_chains)
        if suits_beams(improver, best, time_slice):
            strategies.append(widen_beams)
        merits = {
            strategy: self.results[strategy].merit
            for strategy in strategies
            if strategy in self.results
        }
        if not merits or not (time_slice.decisive or time_slice.steps >= _STEPS_TO_JUDGE_EARLY):
            return strategies
        lead = (_CLEAR_LEAD if time_slice.decisive else _EARLY_LEAD) * abs(
            best.cost - self.sunk_cost
        )
        bar = min(merits.values()) + max(0.0, lead)
        strategies = sorted(
            [strategy for strategy in strategies if merits.get(strategy, bar) <= bar],
            key=lambda strategy: merits.get(strategy, bar),
        )
        return strategies[:most] if time_slice.decisive else strategies

    def run(
        self, strategy: Strategy, improver: Improver, best: Solution, time_slice: TimeSlice
    ) -> Iterator[None]:
        """Safe on several threads, each with an improver of its own."""
        own = self.results.get(strategy)
        if own and own.runs is not best.runs:
            own = best
        finds = self._finds.setdefault(improver, {})
        for found in strategy(improver, own, best, time_slice):
            if found:
                finds[strategy] = better(found, finds.get(strategy))
            yield

    def collect(self, improvers: list[Improver]) -> None:
        """Between time slices, in a fixed order, so that a seed repeats the search."""
        for improver in improvers:
            for strategy, found in self._finds.pop(improver, {}).items():
                self.results[strategy] = better(found, self.results.get(strategy))
