"""Rearrange a first schedule so that it keeps the network's pins.

Equal runs are not named, so any entry of its task can be a pinned run. The entry is marked, and the
decoder then holds it to its unit and start, and sends other work round it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from planner.automata.network import NONE, Network
from planner.automata.packing.tables import Integers, Records, joined
from planner.automata.pegging import Pegging
from planner.heuristic.decoder.state import ANY_MODE
from planner.heuristic.sequencer import Sequencer
from planner.heuristic.solution import Solution
from planner.runtime.interruption import checkpoint

_REPAIR_ROUNDS = 6
_REPAIR_STEPS = 30_000


def pinned(network: Network, loose: Solution) -> Solution:
    """If one cannot be kept, it is the first of the solution's `missed_pins`."""
    pinning = _Pinning(network, loose)
    if not any(pin.moved for pin in network.pins):
        found = pinning.best_of(pinning.as_before(), len(network.pins))
        if found and not found.faults:
            return found
    solution = replace(loose, network=network)
    for index in range(len(network.pins)):
        solution = pinning.with_pin(solution, index) or solution
        if index in solution.missed_pins:
            break
    return solution


class _Pinning:
    def __init__(self, network: Network, loose: Solution) -> None:
        self.network, self.loose = network, loose
        self.sequencer = Sequencer(network, loose.runs, seed=0)
        self.pins = self.sequencer.decoder.pins
        self.starts = self.pins["start"].copy()

    def as_before(self) -> Iterator[Records]:
        """Work may have been added or taken away behind the pinned runs, or ahead of them."""
        for counted_from in (0, 1):
            sequence = joined(self.loose.sequence)
            for index, pin in enumerate(self.network.pins):
                entries = self._entries(sequence, index)
                if not pin.places or not -len(entries) <= pin.places[counted_from] < len(entries):
                    break
                sequence["pin"][entries[pin.places[counted_from]]] = index + 1
            else:
                yield sequence

    def with_pin(self, solution: Solution, index: int) -> Solution | None:
        """Ever greater changes, until this pin is kept beside those before it."""
        if not (choices := self._choices(solution, index)):
            return None
        found = []
        for arrange in (self._in_place, self._ahead_of_the_rest):
            sequences = (each for at in choices for each in arrange(solution, index, at))
            if best := self.best_of(sequences, index + 1):
                if not best.placed["faults"][-1]:
                    return best
                found.append(best)
        best = min(found, key=lambda each: each.merit, default=None)
        start = best.sequence if best else self._marked(solution, index, choices[0])
        if repaired := self.best_of([self._annealed(start)], index + 1):
            found.append(repaired)
        found = [each for each in found if min(each.missed_pins, default=index) >= index]
        return min(found, key=lambda each: each.merit, default=None)

    def best_of(self, sequences: Iterable[Records], in_force: int) -> Solution | None:
        """Only the first pins are `in_force`."""
        self.pins["start"] = np.where(np.arange(len(self.pins)) < in_force, self.starts, NONE)
        found = []
        for sequence in sequences:
            checkpoint()
            for fills_gaps in self.sequencer.ways_to_decode():
                self.sequencer.load(sequence, fills_gaps=fills_gaps)
                if solution := self.sequencer.decoded():
                    found.append(solution)
        return min(found, key=lambda each: (each.placed["faults"][-1], each.merit), default=None)

    def _entries(self, sequence: Records, index: int) -> Integers:
        """The positions that could be the pinned run."""
        own = np.flatnonzero(sequence["task"] == self.pins["task"][index])
        return own[own >= self.sequencer.committed]

    def _choices(self, solution: Solution, index: int) -> list[int]:
        """Where it was before, about the time of the pin, and the first."""
        entries, pin = self._entries(solution.sequence, index), self.network.pins[index]
        chosen = [entries[place] for place in pin.places if -len(entries) <= place < len(entries)]
        entries = entries[solution.sequence["pin"][entries] == 0]
        if len(entries) and pin.start is not None:
            by_time = entries[np.argsort(solution.placed["start"][entries], kind="stable")]
            ahead = int((solution.placed["start"][entries] <= pin.start).sum())
            chosen += list(by_time[max(0, ahead - 1) : ahead + 1])
        return [int(at) for at in dict.fromkeys([*chosen, *entries[:1]]) if at in entries]

    def _marked(self, solution: Solution, index: int, position: int) -> Records:
        """A batch that stays in one unit comes to the pinned unit from its first run on."""
        structure, sequence = self.network.structure, joined(solution.sequence)
        sequence["pin"][position] = index + 1
        unit, takers = structure.modes[self.pins["mode"][index]].unit, solution.placed["taker"]
        while self.sequencer.decoder.plant.tasks["follows"][sequence["task"][position]]:
            makers = np.flatnonzero(takers[:position] == position)
            makers = makers[
                [structure.modes[m].fills != NONE for m in solution.placed["mode"][makers]]
            ]
            if not len(makers) or (position := int(makers[-1])) < self.sequencer.committed:
                break
            modes = structure.tasks[sequence["task"][position]].modes
            there = (mode for mode in modes if structure.modes[mode].unit == unit)
            sequence["mode"][position] = next(there, ANY_MODE)
        return sequence

    def _in_place(self, solution: Solution, index: int, position: int) -> Iterator[Records]:
        """Also with its batch behind the work that could be done before the pin."""
        yield (sequence := self._marked(solution, index, position))
        sooner = np.flatnonzero(solution.placed["start"][:-1] < self.starts[index])
        if len(sooner) and sooner[-1] > position:
            places = np.arange(len(sequence))
            deferred = (solution.batches == solution.batches[position]) & (sequence["pin"] == 0)
            deferred[position], deferred[: self.sequencer.committed] = True, False
            yield sequence.take(
                np.argsort(np.where(deferred, sooner[-1] + 0.5, places), kind="stable")
            )

    def _ahead_of_the_rest(
        self, solution: Solution, index: int, position: int
    ) -> Iterator[Records]:
        """The pinned runs go first, with all that supplies them, and with their batches."""
        sequence, trace = self._marked(solution, index, position), solution.trace()
        pegging, first_completion = Pegging(self.network, trace), self.network.first_completion
        steps = [
            number
            for number, step in enumerate(trace)
            if not len(self.network.structure.modes) <= step.mode < first_completion
        ]
        positions = {number: at for at, number in enumerate(steps)}
        needed, waiting = set(), np.flatnonzero(sequence["pin"]).tolist()
        while waiting:
            if (at := waiting.pop()) not in needed:
                needed.add(at)
                makers = (lot.maker for lot in pegging.lots_taken[steps[at]])
                waiting += [positions[maker] for maker in makers if maker in positions]
        ahead = np.isin(solution.batches, solution.batches[list(needed)])
        ahead[: self.sequencer.committed] = True
        yield (sequence := sequence.take(np.argsort(~ahead, kind="stable")))
        sequence["mode"] = ANY_MODE
        yield sequence

    def _annealed(self, sequence: Records) -> Records:
        sequencer = self.sequencer
        sequencer.load(sequence, fills_gaps=False)
        sequencer.sequence["batch"] = np.arange(sequencer.size)
        sequencer.parameters["temperature"] = sequencer.context["overdue_rate"]
        last = int(np.flatnonzero(sequencer.sequence["pin"])[-1])
        sequencer.begin(sequencer.committed, last + 1, sequencer.size, fix_modes=False)
        for _ in range(_REPAIR_ROUNDS):
            if not sequencer.annealer.best_placed["faults"][-1]:
                break
            checkpoint()
            sequencer.anneal(_REPAIR_STEPS, 0.1)
        return joined(sequencer.annealer.best)
