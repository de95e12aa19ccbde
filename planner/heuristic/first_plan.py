"""The plan that a search starts from: with its commanded runs, optional runs, pins and receipts."""

from collections import Counter
from dataclasses import replace
from operator import le

from planner.automata.commanded_runs import without_commands
from planner.automata.network import Network
from planner.automata.pinned_runs import with_pin_relaxed, with_pins_placed
from planner.heuristic.construction.first_schedule import unpinned_solution
from planner.heuristic.construction.pinning import pinned
from planner.heuristic.construction.runs import Routes
from planner.heuristic.construction.warm_start import EarlierPlan, resumed
from planner.heuristic.receipt_room import crowded_out
from planner.heuristic.sequencer import Sequencer, StuckCommandError
from planner.heuristic.sizing.first_list import with_optional_runs, within_horizon
from planner.heuristic.solution import Solution
from planner.model.quantities import Ticks
from planner.model.schedule import Schedule
from planner.model.state import PlantState

_TRIES_TO_KEEP_ROOM = 8


def first_plan(network: Network, state: PlantState, previous: Schedule | None) -> Solution:
    """Its network keeps room for each receipt that would not fit, if nothing is lost by that."""
    plan = _constructed(network, state, previous)
    given_up: set[tuple[int, Ticks]] = set()
    for _ in range(_TRIES_TO_KEEP_ROOM if network.live and network.receipts else 0):
        crowded = crowded_out(plan.network, plan.trace())
        if not (receipts := crowded.keys() - given_up):
            break
        earliest = min(receipts, key=lambda receipt: receipt[::-1])
        kept = {**plan.network.room_kept, earliest: crowded[earliest]}
        other = _constructed(replace(network, room_kept=kept), state, previous)
        if all(map(le, _losses(other), _losses(plan))):
            plan = other
        else:
            given_up.add(earliest)
    return plan


def _losses(plan: Solution) -> tuple[int, ...]:
    given_way = len(plan.network.dropped), len(plan.network.lifted)
    return plan.faults, plan.runs.shortfall, len(plan.stranded), plan.overdue, *given_way


def _constructed(network: Network, state: PlantState, previous: Schedule | None) -> Solution:
    earlier = EarlierPlan.of_schedule(network, state, previous) if previous else None
    modes = network.structure.modes
    pinned_runs = Counter(modes[pin.modes[0]].task for pin in network.pins)
    routes = Routes(quotas=earlier.quotas if earlier else pinned_runs)
    if previous and network.pins:
        network = with_pins_placed(network, previous)
    while True:
        try:
            loose = unpinned_solution(network, routes, earlier)
            return _within_pins(network, with_optional_runs(loose, state, previous), earlier)
        except StuckCommandError as stuck:
            network = without_commands(network, stuck.args)


def _within_pins(network: Network, loose: Solution, earlier: EarlierPlan | None) -> Solution:
    """Its network has only the pins that it keeps."""
    if not network.pins:
        return loose
    solution = pinned(network, loose)
    if solution.missed_pins and earlier:
        # The earlier plan kept them, so the new work that was put ahead may be what is in the way.
        patient = resumed(Sequencer(loose.network, loose.runs, seed=0), earlier, new_last=True)
        if patient and not (other := pinned(network, patient)).missed_pins:
            solution = other
    while solution.missed_pins:
        index = min(solution.missed_pins)
        runs = loose.sequence[len(network.committed) :][["task", "size"]].tolist()
        network = with_pin_relaxed(network, index, solution.missed_pins[index], runs)
        solution = pinned(network, loose)
    return within_horizon(solution)
