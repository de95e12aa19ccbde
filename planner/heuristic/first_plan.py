"""The plan that a search starts from: with its commanded runs, its optional runs and its pins."""

from collections import Counter

from planner.automata.commanded_runs import without_commands
from planner.automata.network import Network
from planner.automata.pinned_runs import with_pin_relaxed, with_pins_placed
from planner.heuristic.construction.first_schedule import unpinned_solution
from planner.heuristic.construction.pinning import pinned
from planner.heuristic.construction.runs import Routes
from planner.heuristic.construction.warm_start import EarlierPlan, resumed
from planner.heuristic.sequencer import Sequencer, StuckCommandError
from planner.heuristic.sizing.first_list import with_optional_runs, within_horizon
from planner.heuristic.solution import Solution
from planner.model.schedule import Schedule
from planner.model.state import PlantState


def first_plan(network: Network, state: PlantState, previous: Schedule | None) -> Solution:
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
