"""Keep each strategy's best plan, and drop the strategies that fall behind."""

from collections.abc import Iterator

from planner.heuristic.chains.strategies import chains_suffice, move_chains, suits_chains
from planner.heuristic.improver import Improver
from planner.heuristic.solution import Solution, better
from planner.heuristic.strategies.catalogue import (
    Strategy,
    fit_runs,
    general_strategies,
    suits_beams,
    widen_beams,
)
from planner.heuristic.strategies.projects import justify_runs, suits_projects
from planner.runtime.limits import TimeSlice

_CLEAR_LEAD = 0.02
_LEADS = ((10_000_000, 0.05), (1_500_000, 0.12), (400_000, 0.3))
"""By the least length of a time slice, in steps: how far behind a strategy is left out of it."""
_STEPS_TO_JUDGE_PER_ENTRY = 6_000
"""In shorter time slices, a strategy for a large plan has hardly begun."""


class StrategySelection:
    def __init__(self, sunk_cost: float) -> None:
        self.sunk_cost = sunk_cost
        self.results: dict[Strategy, Solution] = {}
        self._finds: dict[Improver, dict[Strategy, Solution]] = {}

    def choose(
        self, improver: Improver, best: Solution, time_slice: TimeSlice, most: int
    ) -> list[Strategy]:
        """The strategies for a time slice. A decisive one gets no more than `most`."""
        strategies = general_strategies(best)
        if suits_chains(improver, best, time_slice):
            if self._is_ahead(move_chains, best) and chains_suffice(best):
                return [move_chains]
            strategies.insert(0, move_chains)
        if suits_projects(improver, best, time_slice):
            if self._is_ahead(justify_runs, best):
                strategies = [fit_runs]  # It alone sees other units, and times finer than a slot.
            strategies.insert(0, justify_runs)
        if suits_beams(improver, best, time_slice):
            strategies.append(widen_beams)
        fair = _STEPS_TO_JUDGE_PER_ENTRY * len(best.sequence)
        leads = [lead for steps, lead in _LEADS if time_slice.steps >= max(steps, fair)]
        leads += [_CLEAR_LEAD] if time_slice.decisive else []
        merits = {each: self.results[each].merit for each in strategies if each in self.results}
        if not (merits and leads):
            return strategies
        bar = min(merits.values()) + min(leads) * abs(best.cost - self.sunk_cost)
        kept = [each for each in strategies if merits.get(each, bar) <= bar]
        kept.sort(key=lambda each: merits.get(each, bar))
        return kept[:most] if time_slice.decisive else kept

    def _is_ahead(self, strategy: Strategy, best: Solution) -> bool:
        return strategy in self.results and self.results[strategy].merit <= best.merit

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
