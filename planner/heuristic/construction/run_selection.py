"""Decide which runs a plan consists of, their sizes, and a first order for them."""

from planner.automata.commanded_runs import unit_supply
from planner.automata.network import Network
from planner.heuristic.construction.runs import Routes, Runs
from planner.heuristic.construction.selection import Premises, Selection
from planner.heuristic.construction.usable_modes import equipment_of


def select_runs(network: Network, routes: Routes) -> Runs:
    selection = _with_units_emptied(network, routes)
    runs = _completed(selection)
    if any(runs.sizes):
        joined = selection.with_joined_runs()
        if not joined.empty_the_units():
            runs = min(runs, _completed(joined), key=_rank)
    return runs


def _with_units_emptied(network: Network, routes: Routes) -> Selection:
    """A unit whose batch cannot be taken out is lost to the plan, which may trap further ones."""
    structure, supply = network.structure, list(unit_supply(network))
    stuck: frozenset[int] = frozenset()
    while True:
        equipment = equipment_of(structure, tuple(supply), routes.banned)
        selection = Selection(Premises(network, routes, equipment, stuck))
        newly_stuck = selection.empty_the_units()
        if not newly_stuck:
            return selection
        stuck |= newly_stuck
        for place in newly_stuck:
            supply[structure.places[place].unit] = 0


def _completed(selection: Selection) -> Runs:
    selection.serve_demand()
    selection.use_up_receipts()
    return selection.runs()


def _rank(runs: Runs) -> tuple[int, ...]:
    return runs.shortfall, len(runs.stranded), len(runs.entries), sum(runs.sizes)
