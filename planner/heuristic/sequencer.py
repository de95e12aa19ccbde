"""Plays, dispatches and anneals the sequences of one workload in compiled code."""

from collections.abc import Iterator
from math import inf

import numpy as np

from planner.automata.network import Network
from planner.heuristic.construction.runs import Runs
from planner.heuristic.kernel import records
from planner.heuristic.kernel.annealing import MOVES, anneal
from planner.heuristic.kernel.dispatching import dispatch
from planner.heuristic.kernel.playing import play
from planner.heuristic.kernel.records import ANY_MODE, Annealer, Records
from planner.heuristic.machine import machine_for
from planner.heuristic.solution import Solution, copied, overwrite

_LOOKAHEAD = 64


class Sequencer:
    def __init__(self, network: Network, workload: Runs, seed: int) -> None:
        self.network, self.workload = network, workload
        self.machine = machine = machine_for(network, workload)
        self.size, self.pinned = len(machine.sequence), len(workload.committed)
        self.annealer = Annealer(
            dials=np.zeros(1, records.DIALS),
            shares=np.full(MOVES, 1 / MOVES),
            kept=copied(machine.sequence),
            kept_played=copied(machine.played),
            resumable=np.zeros(self.size + 1, np.bool_),
            best=copied(machine.sequence),
            best_played=copied(machine.played),
            best_sources=machine.sources.copy(),
            batch_stamps=np.zeros(self.size, np.int64),
            unit_stamps=np.zeros(len(network.units), np.int64),
            positions=np.zeros(self.size, np.int64),
            path=np.zeros(self.size, np.int64),
        )
        self.terms, self.dials = machine.terms[0], self.annealer.dials[0]
        self.dials["random"] = (
            np.random.SeedSequence(seed % 2**64).generate_state(1, np.uint64)[0] | 1
        )
        self.play(0, self.pinned, strict=False)
        if self.terms["reached"] < self.pinned:
            raise RuntimeError(f"committed {workload.committed[self.terms['reached']].id} is stuck")

    @property
    def steps(self) -> int:
        return int(self.terms["steps"])

    def load(self, sequence: Records) -> None:
        """Take over all but the committed runs from a sequence of the same workload."""
        mine = self.machine.sequence[self.pinned :]
        overwrite(mine, sequence[self.pinned :])
        mine["release"] = mine["waived"] = 0

    def play(self, floor: int, end: int, *, strict: bool) -> int:
        """Play the machine's sequence, and return the position that it reached."""
        self.terms["strict"], self.terms["lookahead"] = strict, self.size
        play(self.machine, floor, end, inf)
        return int(self.terms["reached"])

    def played(self) -> Solution | None:
        """The machine's sequence as a solution, if it can be played to its end without a fault."""
        if self.play(self.pinned, self.size, strict=False) < self.size:
            return None
        solution = Solution.of(self.workload, self.machine)
        return None if solution.faults else solution

    def set_moves(self, weights: dict[int, float]) -> None:
        total = sum(weights.values())
        self.annealer.shares[:] = [weights.get(move, 0) / total for move in range(MOVES)]

    def begin(self, floor: int, horizon: int, end: int, *, fix_modes: bool) -> None:
        """Start annealing the machine's sequence, which must have been played up to `floor`."""
        dials = self.dials
        dials["floor"], dials["horizon"], dials["end"], dials["valid"] = floor, horizon, end, floor
        dials["energy"] = dials["best_merit"] = inf
        dials["fix_modes"] = fix_modes
        self.terms["strict"], self.terms["lookahead"] = False, self.size
        anneal(self.machine, self.annealer, 0)
        self.terms["lookahead"] = _LOOKAHEAD

    def anneal(self, steps: int, acceptance: float) -> None:
        self.dials["acceptance"] = acceptance
        anneal(self.machine, self.annealer, steps)

    def best(self) -> Solution:
        state = self.annealer.best, self.annealer.best_played, self.annealer.best_sources
        return Solution.of(self.workload, self.machine, state)

    def dispatch(self, solution: Solution, width: int, pull: float) -> Iterator[None]:
        """Leave the solution's batches interleaved in the machine's sequence, slice by slice."""
        self.load(solution.sequence)
        sequence, runs = self.machine.sequence, solution.played[:-1]
        sequence["batch"] = solution.batches
        sequence["mode"][self.pinned :] = ANY_MODE
        work = np.bincount(sequence["batch"], runs["end"] - runs["start"], minlength=self.size)
        self.annealer.positions[:] = work
        self.dials["floor"], self.dials["end"] = self.pinned, self.size
        self.terms["strict"], self.terms["known_energy"] = True, -inf
        position = self.pinned
        while position < self.size:
            position = dispatch(self.machine, self.annealer, position, width, pull)
            yield
        self.load(sequence)
