"""Interleave a sequence's batches as a dispatcher would: what can start first, goes first."""

from math import inf

from planner.heuristic.decoder.decode import decode, move_entry
from planner.heuristic.decoder.state import Decoder
from planner.heuristic.neighbourhoods.search_state import Annealer
from planner.runtime.compilation import inlined, kernel

_STEPS_PER_CALL = 10_000


@kernel
def fill_positions(
    decoder: Decoder, annealer: Annealer, position: int, width: int, pull: float
) -> int:
    """Returns the next position to fill, or the end when done.

    The choice is among the next runs of the first `width` batches. Each tick of work that a batch
    has left, as the annealer's `positions` have it, counts as `pull` ticks of a head start.
    """
    parameters, context, sequence = annealer.parameters[0], decoder.context[0], decoder.sequence
    until, end, work_left = context.steps + _STEPS_PER_CALL, len(sequence) - 1, annealer.positions
    while position < end and context.steps < until:
        before = sequence[max(0, position - 1)]
        chained = position > context.committed and decoder.plant.tasks[before.task].urgent
        best, best_score, seen = -1, inf, 0
        parameters.stamp += 1
        for candidate in range(position, end):
            batch = sequence[candidate].batch
            if annealer.batch_stamps[batch] == parameters.stamp:
                continue
            annealer.batch_stamps[batch] = parameters.stamp
            score = _start_of(decoder, annealer, position, candidate) - pull * work_left[batch]
            if chained and batch == before.batch and score < inf:
                score = -inf
            if score < best_score:
                best, best_score = candidate, score
            seen += 1
            if seen >= width and best >= 0:
                break
        if best < 0:
            return end
        move_entry(sequence, best, position)
        decode(decoder, position, position + 1, inf)
        run = decoder.placed[position]
        work_left[sequence[position].batch] -= run.end - run.start
        position += 1
    return position


@inlined
def _start_of(decoder: Decoder, annealer: Annealer, position: int, candidate: int) -> float:
    annealer.current[position] = decoder.sequence[position]
    decoder.sequence[position] = decoder.sequence[candidate]
    decode(decoder, position, position + 1, inf)
    decoder.sequence[position] = annealer.current[position]
    return float(decoder.placed[position].start) if decoder.context[0].reached > position else inf
