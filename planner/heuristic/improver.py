"""One thread's share of the improvement search. Each job yields after every slice of work."""

from collections.abc import Callable, Generator
from random import Random
from typing import TypeAlias

import numpy as np

from planner.automata.network import Network
from planner.automata.packing.tables import Records
from planner.heuristic.decoder.state import ANY_MODE
from planner.heuristic.neighbourhoods.mixes import Mix
from planner.heuristic.sequencer import Sequencer
from planner.heuristic.solution import Solution, better
from planner.heuristic.strategies import orderings
from planner.heuristic.strategies.beam_search import beam_search
from planner.heuristic.strategies.campaigns import Campaigns
from planner.heuristic.strategies.dispatch_rule import fill_positions
from planner.runtime.limits import TimeSlice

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
        self._temperatures: dict[Mix, float] = {}

    def arrange(
        self, start: Solution, sequence: Records, *, fills_gaps: bool = False
    ) -> Solution | None:
        sequencer = self._sequencer_for(start)
        sequencer.load(sequence, fills_gaps=fills_gaps)
        self.steps += _STEPS_PER_ENTRY * sequencer.size
        return self.note(sequencer.decoded())

    def dispatch(self, start: Solution, time_slice: TimeSlice) -> Attempt:
        """Try a dispatcher that keeps the order of the batches, and one that fills every unit."""
        sequencer, best = self._sequencer_for(start), None
        runs, sequence = start.placed[:-1], sequencer.sequence
        work = np.bincount(start.batches, runs["end"] - runs["start"], sequencer.size)
        for width, pull in ((len(self.network.units), 0.0), (128, 0.02)):
            sequencer.load(start.sequence, fills_gaps=False)
            position, annealer = sequencer.committed, sequencer.annealer
            sequence["batch"], annealer.positions[:] = start.batches, work
            sequence["mode"][position:] = ANY_MODE
            sequencer.context["strict"], sequencer.context["known_energy"] = True, -np.inf
            while position < sequencer.size:
                position = fill_positions(sequencer.decoder, annealer, position, width, pull)
                yield
                if time_slice.limits.cut_off():
                    return best
            sequencer.load(sequence, fills_gaps=False)
            if found := self.note(sequencer.decoded()):
                best = better(found, best)
        return best

    def beam(self, start: Solution, time_slice: TimeSlice) -> Attempt:
        if time_slice.progress(0) >= 1:
            return None
        sequencer = self._sequencer_for(start)
        campaigns, began = Campaigns(self.network, sequencer.decoder, start), sequencer.steps
        found = yield from beam_search(sequencer, campaigns, self.random, time_slice)
        self.steps += sequencer.steps - began
        return self.note(found)

    def anneal(
        self,
        start: Solution,
        mix: Mix,
        time_slice: TimeSlice,
        arranged: Callable[[Solution], Records] = orderings.as_placed,
    ) -> Generator[None, None, Solution]:
        """One cycle from hot to cold. Returns the best that it saw, `start` included."""
        movable = self.movable(start)
        if not movable or time_slice.progress(0) >= 1:
            return start
        sequencer = self._sequencer_for(start)
        began = sequencer.steps - _STEPS_PER_ENTRY * sequencer.size
        if start.fills_gaps and not mix.fills_gaps:
            arranged = orderings.by_time
        sequencer.load(arranged(start), fills_gaps=mix.fills_gaps)
        sequencer.set_moves(mix.moves)
        if not mix.fix_modes:
            sequencer.sequence["mode"][sequencer.committed :] = ANY_MODE
        heat = self._temperatures.get(mix) or _first_heat(sequencer, start)
        sequencer.parameters["temperature"] = heat
        frozen = sequencer.committed
        sequencer.begin(frozen, frozen + movable, sequencer.size, fix_modes=mix.fix_modes)
        found, merit = start, np.inf
        steps = int(min(_LONGEST_SLICE, 1 + time_slice.steps / _SLICES_PER_CYCLE))
        while (progress := time_slice.progress(sequencer.steps - began)) < 1:
            sequencer.anneal(steps, mix.acceptance(time_slice.steps / movable**2, progress))
            if progress < 0.5:
                self._temperatures[mix] = sequencer.parameters["temperature"]
            if sequencer.parameters["best_merit"] < merit:
                merit, found = sequencer.parameters["best_merit"], better(sequencer.best(), found)
                self.note(found)
            yield
        self.steps += sequencer.steps - began
        return found

    def note(self, solution: Solution | None) -> Solution | None:
        if solution:
            self.best = better(solution, self.best)
        return solution

    def movable(self, start: Solution) -> int:
        entries = len(start.runs.entries)
        return min(entries, self.horizon or entries)

    def _sequencer_for(self, solution: Solution) -> Sequencer:
        if self._sequencer is None or self._sequencer.runs is not solution.runs:
            seed = self.random.getrandbits(63)
            self._sequencer = Sequencer(self.network, solution.runs, seed)
            self.steps += _STEPS_PER_ENTRY * self._sequencer.size
        return self._sequencer


def _first_heat(sequencer: Sequencer, start: Solution) -> float:
    """The price of a small part of an average run; steering soon finds the right level."""
    runs, context = start.placed[:-1], sequencer.context
    rate = context["ends_rate"] * sequencer.size * 10
    if runs["price"][-1] or start.placed["price"][-1]:
        rate = max(rate, context["overdue_rate"] / 100 / (1 + len(sequencer.network.orders)))
    return float(0.05 * rate * (1 + (runs["end"] - runs["start"]).mean()))
