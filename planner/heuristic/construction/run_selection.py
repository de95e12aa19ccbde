"""Decide which runs a plan consists of, their sizes, and a first order for them."""

from dataclasses import replace

from planner.automata.commanded_runs import unit_supply
from planner.automata.network import Network
from planner.heuristic.construction.backing_out import searched
from planner.heuristic.construction.runs import Routes, Runs
from planner.heuristic.construction.selection_pass import Premises, Selection
from planner.heuristic.construction.usable_modes import equipment_of


def select_runs(network: Network, routes: Routes) -> Runs:
    best = _with_units_emptied(network, routes)
    best.serve_demand()
    if best.stock.recipes.sized and any(best.stock.sizes):
        # Knowing what is needed in all, one run can serve several orders.
        best = _better(best, replace(best.premises, totals=best.sizer.needed_totals()))
    spent_on_leftovers = best.puller.used_up_perishables
    if found := searched(best):
        best = min(best, found, key=_rank)
    if network.live and best.blocked and spent_on_leftovers:
        best = _better(best, replace(best.premises, frugal=True))
    best.use_up_receipts()
    return best.runs()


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


def _better(selection: Selection, premises: Premises) -> Selection:
    other = Selection(premises)
    if other.empty_the_units():
        return selection
    other.serve_demand()
    if premises.frugal and other.runs().shortfall >= selection.runs().shortfall:
        return selection
    return min(selection, other, key=_rank)


def _rank(selection: Selection) -> tuple[int, ...]:
    runs = selection.runs()
    return runs.shortfall, len(runs.stranded), len(runs.entries), sum(runs.sizes)
