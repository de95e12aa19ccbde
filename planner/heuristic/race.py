"""Keep each lane's best plan, and drop the lanes that fall behind."""

from collections.abc import Iterator

from planner.heuristic.improver import Improver
from planner.heuristic.lanes import Lane, move_batches, move_runs, suits_beams, widen_beams
from planner.heuristic.solution import Solution, better
from planner.runtime.limits import Stint

_CLEAR_LEAD = 0.02
_EARLY_LEAD = 0.12
_STEPS_TO_JUDGE_EARLY = 2_000_000


class Race:
    def __init__(self, sunk_cost: float) -> None:
        self.sunk_cost = sunk_cost
        self.results: dict[Lane, Solution] = {}
        self._finds: dict[Improver, dict[Lane, Solution]] = {}

    def field(self, improver: Improver, best: Solution, stint: Stint, most: int) -> list[Lane]:
        """The lanes for a stint. A decisive one gets no more than `most`."""
        lanes: list[Lane] = [move_batches, move_runs]
        if suits_beams(improver, best, stint):
            lanes.append(widen_beams)
        merits = {lane: self.results[lane].merit for lane in lanes if lane in self.results}
        if not merits or not (stint.decisive or stint.steps >= _STEPS_TO_JUDGE_EARLY):
            return lanes
        lead = (_CLEAR_LEAD if stint.decisive else _EARLY_LEAD) * (best.cost - self.sunk_cost)
        bar = min(merits.values()) + max(0.0, lead)
        lanes = sorted(
            [lane for lane in lanes if merits.get(lane, bar) <= bar],
            key=lambda lane: merits.get(lane, bar),
        )
        return lanes[:most] if stint.decisive else lanes

    def run(self, lane: Lane, improver: Improver, best: Solution, stint: Stint) -> Iterator[None]:
        """Safe on several threads, each with an improver of its own."""
        own = self.results.get(lane)
        if own and own.workload is not best.workload:
            own = best
        finds = self._finds.setdefault(improver, {})
        for found in lane(improver, own, best, stint):
            if found:
                finds[lane] = better(found, finds.get(lane))
            yield

    def take_stock(self, improvers: list[Improver]) -> None:
        """Between stints, in a fixed order, so that a seed repeats the search."""
        for improver in improvers:
            for lane, found in self._finds.pop(improver, {}).items():
                self.results[lane] = better(found, self.results.get(lane))
