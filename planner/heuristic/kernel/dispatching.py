"""Interleave a sequence's batches as a dispatcher would: what can start first, goes first."""

from math import inf

from planner.heuristic.kernel.playing import bring_forward, play
from planner.heuristic.kernel.records import Annealer, Machine
from planner.runtime.compilation import inlined, kernel


@kernel
def dispatch(machine: Machine, annealer: Annealer, position: int, width: int, pull: float) -> int:
    """Fill a few positions from `position` on and return the next, or the end when done.

    The choice is among the next runs of the first `width` batches. Each tick of work that a batch
    has left, which `annealer.positions` holds by batch, counts as `pull` ticks of a head start.
    """
    dials, terms, sequence = annealer.dials[0], machine.terms[0], machine.sequence
    until = terms.steps + 10_000
    while position < dials.end and terms.steps < until:
        before = sequence[max(0, position - 1)]
        chained = position > dials.floor and machine.tasks[before.task].urgent
        best, best_score, seen = -1, inf, 0
        dials.stamp += 1
        for candidate in range(position, dials.end):
            batch = sequence[candidate].batch
            if annealer.batch_stamps[batch] == dials.stamp:
                continue
            annealer.batch_stamps[batch] = dials.stamp
            score = _start_of(machine, annealer, position, candidate)
            score -= pull * annealer.positions[batch]
            if chained and batch == before.batch and score < inf:
                score = -inf
            if score < best_score:
                best, best_score = candidate, score
            seen += 1
            if seen >= width and best >= 0:
                break
        if best < 0:
            return int(dials.end)
        bring_forward(sequence, best, position)
        play(machine, position, position + 1, inf)
        run = machine.played[position]
        annealer.positions[sequence[position].batch] -= run.end - run.start
        position += 1
    return position


@inlined
def _start_of(machine: Machine, annealer: Annealer, position: int, candidate: int) -> float:
    annealer.kept[position] = machine.sequence[position]
    machine.sequence[position] = machine.sequence[candidate]
    play(machine, position, position + 1, inf)
    machine.sequence[position] = annealer.kept[position]
    return float(machine.played[position].start) if machine.terms[0].reached > position else inf
