"""Foresee that a move is bad, long before its sequence has been played to the end.

Behind the changed entries, runs wait for the same runs as before. So a delay beyond a run's slack
reaches the makespan, and a delay to the cause of a costly order reaches that order. The estimate
only ever rejects moves, so where it errs it costs quality and never correctness.
"""

from math import inf

from planner.heuristic.kernel.records import Machine, Records
from planner.runtime.compilation import inlined


@inlined
def survey(machine: Machine, played: Records, floor: int, end: int) -> None:
    """Work out the outlook of the machine's sequence, which was played as given."""
    outlook, ahead = machine.outlook, 0.0
    for position in range(floor, end):
        outlook[position].latest, outlook[position].weight = played[end].makespan, 0.0
    for position in range(end - 1, floor - 1, -1):
        run, view = played[position], outlook[position]
        if played[position + 1].price > run.price:
            rate = delay_rate(machine, position, run.end)
            view.weight += rate
            ahead += rate
        if played[position + 1].overstay > run.overstay:
            ahead = inf
        view.end, view.cause, view.price, view.weight_ahead = run.end, run.cause, run.price, ahead
        latest_start = view.latest - (run.end - run.start)
        if run.cause >= floor:
            cause = outlook[run.cause]
            cause.weight += view.weight
            cause.latest = min(cause.latest, played[run.cause].end + latest_start - run.cause_at)
        if run.rival >= floor:
            rival = outlook[run.rival]
            rival.latest = min(rival.latest, played[run.rival].end + latest_start - run.rival_at)


@inlined
def delay_rate(machine: Machine, position: int, end: int) -> float:
    task = machine.tasks[machine.sequence[position].task]
    rate: float = task.open_rate + (task.late_rate if end > task.due else 0.0)
    return rate


@inlined
def foresee(
    machine: Machine, position: int, rise: float, weight: float
) -> tuple[float, float, float]:
    """The least energy to expect after one more unchanged entry, and the two running sums.

    `rise` is that of the orders' price. `weight` is how much of the orders ahead it accounts for.
    """
    terms, run, view = machine.terms[0], machine.played[position], machine.outlook[position]
    if position == terms.touched:
        rise, weight = run.price - view.price, 0.0
    if view.weight:
        rise += view.weight * (run.end - view.end)
        if view.cause >= terms.touched:
            rise -= view.weight * (machine.played[view.cause].end - machine.outlook[view.cause].end)
        else:
            weight += view.weight
    if weight < 0.999 * machine.outlook[terms.touched].weight_ahead:
        return -inf, rise, weight
    return terms.known_energy + rise + terms.makespan_rate * (run.end - view.latest), rise, weight
