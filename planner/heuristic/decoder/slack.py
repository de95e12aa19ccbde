"""See that a move is bad, long before its sequence has been decoded to the end.

Behind the changed entries, runs wait for the same runs as before. So a delay beyond a run's slack
reaches the makespan, and a delay to the cause of a costly order reaches that order. The estimate
only ever rejects moves, so where it errs it costs quality and never correctness.
"""

from math import inf

from planner.heuristic.decoder.state import Decoder
from planner.runtime.compilation import inlined


@inlined
def find_slack(decoder: Decoder, frozen: int, end: int) -> None:
    slack, placed, ahead = decoder.slack, decoder.placed, 0.0
    for position in range(frozen, end):
        slack[position].latest, slack[position].weight = placed[end].makespan, 0.0
    for position in range(end - 1, frozen - 1, -1):
        run, own = placed[position], slack[position]
        if placed[position + 1].price > run.price:
            rate = delay_rate(decoder, position, run.end)
            own.weight += rate
            ahead += rate
        if placed[position + 1].overdue > run.overdue or placed[position + 1].risk > run.risk:
            ahead = inf
        own.end, own.cause, own.price, own.weight_ahead = run.end, run.cause, run.price, ahead
        latest_start = own.latest - (run.end - run.start)
        if run.cause >= frozen:
            cause = slack[run.cause]
            cause.weight += own.weight
            cause.latest = min(cause.latest, placed[run.cause].end + latest_start - run.cause_at)
        if run.rival >= frozen:
            rival = slack[run.rival]
            rival.latest = min(rival.latest, placed[run.rival].end + latest_start - run.rival_at)


@inlined
def delay_rate(decoder: Decoder, position: int, end: int) -> float:
    task = decoder.plant.tasks[decoder.sequence[position].task]
    rate: float = task.open_rate + (task.late_rate if end > task.due else 0.0)
    return rate


@inlined
def expected_energy(
    decoder: Decoder, position: int, rise: float, weight: float
) -> tuple[float, float, float]:
    """The least energy to expect after one more unchanged entry, and the two running sums.

    `rise` is that of the orders' price. `weight` is how much of the orders ahead it accounts for.
    """
    context, run, own = decoder.context[0], decoder.placed[position], decoder.slack[position]
    if position == context.touched:
        rise, weight = run.price - own.price, 0.0
    if own.weight:
        rise += own.weight * (run.end - own.end)
        if own.cause >= context.touched:
            rise -= own.weight * (decoder.placed[own.cause].end - decoder.slack[own.cause].end)
        else:
            weight += own.weight
    if weight < 0.999 * decoder.slack[context.touched].weight_ahead:
        return -inf, rise, weight
    return (
        context.known_energy + rise + context.makespan_rate * (run.end - own.latest),
        rise,
        weight,
    )
