"""One thread's share of the improvement search. Each job yields after every slice of work."""

from collections.abc import Callable, Generator
from random import Random
from typing import TypeAlias

import numpy as np

from planner.automata.network import Network
from planner.heuristic import arrangements
from planner.heuristic.beams import beam_search
from planner.heuristic.campaigns import Campaigns
from planner.heuristic.kernel.records import Records
from planner.heuristic.sequencer import Sequencer
from planner.heuristic.solution import Solution, better
from planner.heuristic.styles import Style
from planner.runtime.limits import Stint

Attempt: TypeAlias = Generator[None, None, Solution | None]

_LONGEST_SLICE = 30_000
_SLICES_PER_CYCLE = 30
_STEPS_PER_ENTRY = 30
"""What handling an entry in Python costs, in steps."""


class Improver:
    def __init__(self, network: Network, seed: str, horizon: int | None) -> None:
        self.network, self.horizon = network, horizon
        self.random = Random(seed)
        self.best: Solution | None = None
        self.steps = 0
        self._sequencer: Sequencer | None = None
        self._temperatures: dict[Style, float] = {}

    def arrange(self, start: Solution, sequence: Records) -> Solution | None:
        sequencer = self._sequencer_for(start)
        sequencer.load(sequence)
        self.steps += _STEPS_PER_ENTRY * sequencer.size
        return self.note(sequencer.played())

    def dispatch(self, start: Solution, stint: Stint) -> Attempt:
        """Try a dispatcher that keeps the order of the batches, and one that fills every unit."""
        sequencer, best = self._sequencer_for(start), None
        for width, pull in ((len(self.network.units), 0.0), (128, 0.02)):
            for _ in sequencer.dispatch(start, width, pull):
                yield
                if stint.limits.cut_off():
                    return best
            if found := self.note(sequencer.played()):
                best = better(found, best)
        return best

    def beam(self, start: Solution, stint: Stint) -> Attempt:
        if stint.progress(0) >= 1:
            return None
        sequencer = self._sequencer_for(start)
        campaigns, began = Campaigns(self.network, sequencer.machine, start), sequencer.steps
        found = yield from beam_search(sequencer, campaigns, self.random, stint)
        self.steps += sequencer.steps - began
        return self.note(found)

    def anneal(
        self,
        start: Solution,
        style: Style,
        stint: Stint,
        arranged: Callable[[Solution], Records] = arrangements.as_played,
    ) -> Generator[None, None, Solution]:
        """One cycle from hot to cold. Returns the best that it saw, `start` included."""
        movable = self.movable(start)
        if not movable or stint.progress(0) >= 1:
            return start
        sequencer = self._sequencer_for(start)
        began = sequencer.steps - _STEPS_PER_ENTRY * sequencer.size
        sequencer.load(arranged(start))
        sequencer.set_moves(style.moves)
        heat = self._temperatures.get(style) or _first_heat(sequencer, start)
        sequencer.dials["temperature"] = heat
        floor = sequencer.pinned
        sequencer.begin(floor, floor + movable, sequencer.size, fix_modes=True)
        found, merit = start, np.inf
        steps = int(min(_LONGEST_SLICE, 1 + stint.steps / _SLICES_PER_CYCLE))
        while (progress := stint.progress(sequencer.steps - began)) < 1:
            sequencer.anneal(steps, style.acceptance(stint.steps / movable**2, progress))
            if progress < 0.5:
                self._temperatures[style] = sequencer.dials["temperature"]
            if sequencer.dials["best_merit"] < merit:
                merit, found = sequencer.dials["best_merit"], better(sequencer.best(), found)
                self.note(found)
            yield
        self.steps += sequencer.steps - began
        return found

    def note(self, solution: Solution | None) -> Solution | None:
        if solution:
            self.best = better(solution, self.best)
        return solution

    def movable(self, start: Solution) -> int:
        entries = len(start.workload.entries)
        return min(entries, self.horizon or entries)

    def share_with_choices(self, start: Solution) -> float:
        """Of the entries, those that could run on another unit."""
        tasks = self._sequencer_for(start).machine.tasks
        has_choice = tasks["end_mode"] - tasks["first_mode"] > 1
        return float(has_choice[start.sequence["task"]].sum() / max(1, len(start.sequence)))

    def _sequencer_for(self, solution: Solution) -> Sequencer:
        if self._sequencer is None or self._sequencer.workload is not solution.workload:
            seed = self.random.getrandbits(63)
            self._sequencer = Sequencer(self.network, solution.workload, seed)
            self.steps += _STEPS_PER_ENTRY * self._sequencer.size
        return self._sequencer


def _first_heat(sequencer: Sequencer, start: Solution) -> float:
    """The price of a small part of an average run; steering soon finds the right level."""
    runs, terms = start.played[:-1], sequencer.terms
    rate = terms["ends_rate"] * sequencer.size * 10
    if runs["price"][-1] or start.played["price"][-1]:
        rate = max(rate, terms["overstay_rate"] / 100 / (1 + len(sequencer.network.orders)))
    return float(0.05 * rate * (1 + (runs["end"] - runs["start"]).mean()))
