"""Decode a trace that was found elsewhere, so that it is a solution like any other."""

from collections import Counter

from planner.automata.commanded_runs import unit_supply
from planner.automata.network import NONE, Network, Trace
from planner.heuristic.construction.runs import Routes, Runs
from planner.heuristic.construction.usable_modes import equipment_of
from planner.heuristic.sequencer import Sequencer
from planner.heuristic.solution import Solution
from planner.model.quantities import FOREVER


def following(network: Network, trace: Trace, *, keep_times: bool) -> Solution | None:
    """Its runs in their modes and in the order they start; with `keep_times`, none sooner."""
    structure, modes, first_completion = network.structure, network.modes, network.first_completion
    commanded, washed = Counter(run.mode for run in network.committed), set()
    steps, tasks, washes = [], [], []
    for step in sorted(trace, key=lambda step: step.at):
        mode = modes[step.mode]
        commanded[step.mode] -= 1
        if mode.task == NONE and mode.unit != NONE:
            washed |= {mode.unit} if step.mode == structure.units[mode.unit].wash else set()
            continue
        if commanded[step.mode] < 0:
            order = len(structure.tasks) + step.mode - first_completion
            steps.append(step)
            tasks.append(order if mode.task == NONE else mode.task)
            washes.append(mode.unit in washed)
        if mode.family != NONE:
            washed.discard(mode.unit)
    runs = Runs(
        equipment=equipment_of(structure, unit_supply(network), ()),
        entries=tasks,
        sizes=[step.size or 0 for step in steps],
        routes=Routes(),
        spare={i: FOREVER for i, stock in enumerate(structure.stocks) if stock.shelf_life},
    )
    sequencer = Sequencer(network, runs, seed=0)
    entries = sequencer.sequence[sequencer.committed :]
    entries["mode"], entries["washes"] = [step.mode for step in steps], washes
    entries["pin"] = [step.pin + 1 for step in steps]
    if keep_times:
        entries["earliest"], sequencer.context["retimes"] = [step.at for step in steps], False
    return sequencer.decoded()
