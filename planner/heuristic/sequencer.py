"""Decode and anneal the sequences of one selection of runs: Python's side of the compiled code."""

from functools import cached_property
from math import inf

import numpy as np

from planner.automata.network import NONE, Network
from planner.automata.packing.tables import Record, Records, joined
from planner.heuristic.construction.runs import Runs
from planner.heuristic.decoder.retiming import evaluate
from planner.heuristic.decoder.setup import decoder_for
from planner.heuristic.neighbourhoods.annealing import MOVES, anneal
from planner.heuristic.neighbourhoods.search_state import PARAMETERS, Annealer
from planner.heuristic.solution import Solution, overwrite

_LOOKAHEAD = 64


class Sequencer:
    def __init__(self, network: Network, runs: Runs, seed: int) -> None:
        self.network, self.runs = network, runs
        self.decoder = decoder = decoder_for(network, runs)
        self.sequence = decoder.sequence[:-1]
        self.size, self.committed = len(self.sequence), len(network.committed)
        self.context, self._seed = decoder.context[0], seed
        retimes, self.context["retimes"] = self.context["retimes"], False
        for position, run in enumerate(network.committed, 1):
            reached = self.decode(position - 1, position, strict=True)
            if reached < position or decoder.placed["faults"][position]:
                raise StuckCommandError(run.id)
        self.context["retimes"] = retimes

    @cached_property
    def annealer(self) -> Annealer:
        """Most first schedules need none."""
        decoder, parameters = self.decoder, np.zeros(1, PARAMETERS)
        random = np.random.SeedSequence(self._seed % 2**64).generate_state(1, np.uint64)[0]
        parameters["random"] = random | 1
        return Annealer(
            parameters=parameters,
            shares=np.full(MOVES, 1 / MOVES),
            current=joined(self.sequence),
            current_placed=joined(decoder.placed),
            resumable=np.zeros(self.size + 1, np.bool_),
            best=joined(self.sequence),
            best_placed=joined(decoder.placed),
            best_sources=decoder.sources.copy(),
            batch_stamps=np.zeros(self.size, np.int64),
            unit_stamps=np.zeros(len(self.network.units), np.int64),
            positions=np.zeros(self.size, np.int64),
            path=np.zeros(self.size, np.int64),
        )

    @cached_property
    def parameters(self) -> Record:
        return self.annealer.parameters[0]

    @property
    def steps(self) -> int:
        return int(self.context["steps"])

    def load(self, sequence: Records, *, fills_gaps: bool) -> None:
        """Take over all but the committed runs from a sequence of the same runs."""
        mine = self.sequence[self.committed :]
        overwrite(mine, sequence[self.committed :])
        mine["release"] = mine["waived"] = 0
        # Retiming relies on each run staying behind the one before it on its unit.
        self.context["fills_gaps"] = fills_gaps and not self.context["retimes"]

    def ways_to_decode(self) -> tuple[bool, ...]:
        """The values of `fills_gaps` that can give different schedules."""
        units = self.decoder.plant.units
        has_gaps = ((units["first_changeover"] == NONE) & (units["pooled"] == 0)).any()
        return (False, True) if has_gaps and not self.context["retimes"] else (False,)

    def decode(self, first: int, end: int, *, strict: bool) -> int:
        """Place this part of the sequence, and return the position that was reached."""
        self.context["strict"], self.context["lookahead"] = strict, self.size
        self.context["known_energy"] = -inf
        evaluate(self.decoder, first, end, inf)
        return int(self.context["reached"])

    def decoded(self) -> Solution | None:
        """The sequence as a solution, unless an entry of it can never start."""
        if self.decode(self.committed, self.size, strict=False) < self.size:
            return None
        return self.as_placed()

    def as_placed(self) -> Solution:
        """What the last decoding left, which must have reached the end."""
        return self._solution(self.sequence, self.decoder.placed, self.decoder.sources)

    def set_moves(self, weights: dict[int, float]) -> None:
        total = sum(weights.values())
        self.annealer.shares[:] = [weights.get(move, 0) / total for move in range(MOVES)]

    def begin(self, frozen: int, horizon: int, end: int, *, fix_modes: bool) -> None:
        """Start annealing the sequence, which must have been decoded up to `frozen`."""
        parameters = self.parameters
        parameters["frozen"] = parameters["valid"] = frozen
        parameters["horizon"], parameters["end"], parameters["fix_modes"] = horizon, end, fix_modes
        parameters["energy"] = parameters["best_merit"] = inf
        self.context["strict"], self.context["lookahead"] = False, self.size
        self.context["known_energy"] = -inf
        anneal(self.decoder, self.annealer, 0)
        self.context["lookahead"] = _LOOKAHEAD

    def anneal(self, steps: int, acceptance: float) -> None:
        self.parameters["acceptance"] = acceptance
        anneal(self.decoder, self.annealer, steps)

    def best(self) -> Solution:
        annealer = self.annealer
        return self._solution(annealer.best, annealer.best_placed, annealer.best_sources)

    def _solution(self, sequence: Records, placed: Records, sources: Records) -> Solution:
        context, sums = self.context, placed[-1]
        cost = context["least_prices"] + sums["price"] + sums["holding"]
        cost += context["makespan_rate"] * sums["makespan"]
        penalty = (
            context["overdue_rate"] * sums["overdue"] + context["fault_price"] * sums["faults"]
        )
        return Solution(
            network=self.network,
            runs=self.runs,
            sequence=joined(sequence),
            placed=joined(placed),
            sources=sources.copy(),
            fills_gaps=bool(context["fills_gaps"]),
            cost=float(cost),
            penalty=float(penalty + sums["risk"]),
        )


class StuckCommandError(Exception):
    """The commanded run with this id can never start."""
