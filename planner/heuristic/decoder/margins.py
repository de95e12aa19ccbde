"""Keep time in hand in front of a wait limit, and price the risk where there is less.

A batch spoils if its maker ends early while whatever else its taker needs comes late. So the
margin lies between the limit and the last of those other needs, which also protects a step that
must follow at once.
"""

from planner.automata.packing.tables import Record
from planner.heuristic.decoder.state import MARGIN, Decoder, queue_cell
from planner.runtime.compilation import subroutine


@subroutine
def with_margin(decoder: Decoder, position: int, arc: Record, ready: int, maker: int) -> int:
    """When the run should have taken this input. Adds its risk to the sums."""
    context, run = decoder.context[0], decoder.placed[position]
    margin: int = decoder.cells[queue_cell(decoder, arc.resource) + MARGIN]
    deadline: int = ready + arc.window
    aim = max(ready, deadline - margin)
    needed_at = run.start if run.start > ready else run.rival_at
    follows_its_maker = maker >= 0 and run.start == ready and run.cause == run.rival == maker
    lacking = needed_at + margin - deadline
    if margin and lacking > 0 and needed_at > context.now and not follows_its_maker:
        aim = min(aim, run.start - lacking)
        # An even chance with nothing in hand, and none with the whole margin.
        chance = min(1.0, (lacking / margin) ** 2 / 2)
        decoder.placed[position + 1].risk += context.broken_wait_price * chance
    if decoder.sequence[position].waived or (maker >= 0 and decoder.sequence[maker].pin):
        return min(deadline, max(aim, int(run.start)))
    return aim
