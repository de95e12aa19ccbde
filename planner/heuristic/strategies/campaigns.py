"""Group a solution's batches into kinds, for a beam that counts batches rather than naming them."""

from itertools import pairwise, product
from math import prod

import numpy as np

from planner.automata.network import NONE, Network
from planner.automata.packing.tables import Records
from planner.heuristic.decoder.state import ANY_MODE, UNUSABLE, Decoder
from planner.heuristic.solution import Solution
from planner.heuristic.strategies import beam_nodes, orderings

_MOST_WAYS_OF_A_KIND = 32


class Campaigns:
    def __init__(self, network: Network, decoder: Decoder, solution: Solution) -> None:
        self.decoder, committed = decoder, len(network.committed)
        self.sequence = orderings.by_batch(solution)[committed:]
        self.sequence["release"] = self.sequence["waived"] = 0
        # Orders for the same product are interchangeable, and are served in their present order.
        stocks = [-1 - order.stock for order in network.orders]
        labels = np.array([*range(len(network.structure.tasks)), *stocks])[self.sequence["task"]]
        bounds = np.flatnonzero(np.diff(self.sequence["batch"], prepend=-1, append=-1)).tolist()
        self.starts: dict[tuple[int, ...], list[int]] = {}
        for first, end in pairwise(bounds):
            self.starts.setdefault(tuple(labels[first:end].tolist()), []).append(first)
        self.batches = len(bounds) - 1
        self.batch_time = (
            decoder.plant.modes["duration"][self.sequence["mode"]].sum() / self.batches
        )

    def tables(self, sharpness: float) -> tuple[Records, Records, Records, Records, Records]:
        """The first fields of a beam. The sharper, the more the busiest units alone count."""
        modes = self.decoder.plant.modes[self.sequence["mode"]]
        weights = self._weights(modes, sharpness)
        credits = np.where(modes["unit"] == NONE, 0, weights[modes["unit"]])
        credits *= modes["duration"]
        positions: list[int] = []
        kinds, ways, chosen = [], [], list[int]()
        for kind, (labels, starts) in enumerate(self.starts.items()):
            own = [start + offset for start in starts for offset in range(len(labels))]
            kinds.append(
                (len(positions), len(labels), len(starts), 0, credits[own].sum() / len(starts))
            )
            positions += own
            for way in self._ways(labels):
                ways.append((kind, len(chosen)))
                chosen += way
        return (
            self.sequence.take(positions),
            np.array(kinds, beam_nodes.KIND),
            np.array(ways, beam_nodes.WAY),
            np.array(chosen, np.int64),
            weights,
        )

    def _weights(self, modes: Records, sharpness: float) -> Records:
        runs = modes[modes["unit"] != NONE]
        loads = np.bincount(runs["unit"], runs["duration"], len(self.decoder.plant.units))
        weights = (loads / max(1, loads.max())) ** sharpness
        context = self.decoder.context[0]
        rate = context["makespan_rate"] or context["ends_rate"] * len(modes)
        return np.asarray(weights * rate / (weights.sum() or 1))

    def _ways(self, labels: tuple[int, ...]) -> list[tuple[int, ...]]:
        """Every choice of units; where those are too many, the greedy one and its neighbours."""
        choices = [self._choices(label) for label in labels]
        if prod(map(len, choices)) <= _MOST_WAYS_OF_A_KIND:
            return list(product(*choices))
        greedy = (ANY_MODE,) * len(labels)
        return [
            (*greedy[:offset], mode, *greedy[offset + 1 :])
            for offset, modes in enumerate(choices)
            for mode in modes
            if mode != ANY_MODE
        ]

    def _choices(self, label: int) -> list[int]:
        if label < 0 or (task := self.decoder.plant.tasks[label])["follows"]:
            return [ANY_MODE]
        modes = range(task["first_mode"], task["end_mode"])
        usable = [mode for mode in modes if self.decoder.handling[mode] != UNUSABLE]
        return usable if len(usable) > 1 else [ANY_MODE]
