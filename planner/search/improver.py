"""One thread's share of the improvement search."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.automata.network import Network
from planner.search.kernel.records import ANY_ACTION
from planner.search.limits import Stint
from planner.search.sequencer import Sequencer
from planner.search.solution import Solution

_SLICE = 30_000
_SLICES_PER_CYCLE = 40


@dataclass(frozen=True)
class Style:
    shares: tuple[float, ...]
    fix_actions: bool
    hot: float
    cold: float


MIXED = Style((3, 2, 1, 2, 2, 1, 2), True, 0.1, 0.003)


class Improver:
    def __init__(self, network: Network, seed: int, horizon: int | None) -> None:
        self.network, self.seed, self.horizon = network, seed, horizon
        self.best: Solution | None = None
        self.steps = 0
        self._sequencer: Sequencer | None = None

    def search(self, start: Solution, stint: Stint) -> Iterator[None]:
        if self._sequencer is None or self._sequencer.workload is not start.workload:
            self._sequencer = Sequencer(self.network, start.workload, self.seed)
        sequencer, style = self._sequencer, MIXED
        if sequencer.size - sequencer.pinned < 1:
            return
        sequencer.load(start.sequence)
        sequencer.machine.sequence["batch"] = start.batches()
        sequencer.machine.sequence["action"] = (
            start.played["action"][:-1] if style.fix_actions else ANY_ACTION
        )
        sequencer.annealer.moves["share"] = np.array(style.shares) / sum(style.shares)
        runs = start.played[:-1]
        sequencer.dials["temperature"] = 1e-9 + 0.1 * (
            runs["end"] - runs["start"]
        ).mean() * sequencer.terms["overstay_rate"] / 100 / (1 + len(self.network.orders))
        horizon = min(sequencer.size, sequencer.pinned + (self.horizon or sequencer.size))
        began = sequencer.steps
        sequencer.begin(sequencer.pinned, horizon, sequencer.size, fix_actions=style.fix_actions)
        steps = int(min(_SLICE, 1 + stint.expected_steps / _SLICES_PER_CYCLE))
        merit = start.merit
        while (progress := stint.progress(sequencer.steps - began)) < 1:
            before = sequencer.steps
            sequencer.anneal(steps, style.hot * (style.cold / style.hot) ** progress)
            self.steps += sequencer.steps - before
            if sequencer.dials["best_merit"] < merit - 1e-12 * abs(merit):
                self.best = sequencer.best()
                merit = self.best.merit
            yield
