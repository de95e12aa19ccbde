"""What the runs of a plan are like, which decides the strategies and moves worth trying."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planner.automata.network import NONE, Network
from planner.automata.packing.pack import packing_of
from planner.heuristic.solution import Solution
from planner.model.quantities import FOREVER


class Traits(NamedTuple):
    """Each is a share of the plan's runs."""

    with_choices: float
    held: float
    """Their output stays in their unit."""
    wait_limited: float
    on_pools: float
    fit_gaps: float
    """They hold no batch, and their unit needs no cleaning."""


@lru_cache(maxsize=4)
def traits_of(solution: Solution) -> Traits:
    plant, placed = packing_of(solution.network), solution.placed[:-1]
    is_run = plant.modes["unit"][placed["mode"]] != NONE
    if not is_run.any():
        return Traits(0, 0, 0, 0, 0)
    tasks, placed = plant.tasks[solution.sequence["task"][is_run]], placed[is_run]
    modes = plant.modes[placed["mode"]]
    units, held = plant.units[modes["unit"]], tasks["leaves"] != NONE
    pooled_uses = np.concatenate([[0], np.cumsum(plant.units["pooled"][plant.uses["unit"]])])
    uses_a_pool = pooled_uses[modes["end_use"]] > pooled_uses[modes["first_use"]]
    return Traits(
        with_choices=float((tasks["end_mode"] - tasks["first_mode"] > 1).mean()),
        held=float(held.mean()),
        wait_limited=float((placed["supplier"] != NONE).mean()),
        on_pools=float((uses_a_pool | (units["pooled"] != 0)).mean()),
        fit_gaps=float((~held & (units["first_changeover"] == NONE)).mean()),
    )


def only_order_matters(solution: Solution) -> bool:
    """No rule names a time, and no run gains by being late. The simpler models rely on that."""
    network, plant = solution.network, packing_of(solution.network)
    has_fixed_times = network.pins or len(plant.steps) or (plant.tasks["deadline"] < FOREVER).any()
    holding_costs = any(stock.holding_rate for stock in network.structure.stocks)
    return not (solution.faults or has_fixed_times or holding_costs)


def stock_can_wait(network: Network) -> bool:
    """Every lot finds room, and keeps for as long as it must."""
    return not network.structure.stores and not any(
        stock.in_units or (stock.capacity, stock.max_wait, stock.shelf_life) != (None, None, None)
        for stock in network.structure.stocks
    )


def only_makespan_counts(network: Network) -> bool:
    """And no unit needs cleaning."""
    plant = packing_of(network)
    has_prices = plant.modes["price"].any() or plant.tasks["open_rate"].any()
    has_due_dates = any(order.late_rate and order.due is not None for order in network.orders)
    cleanings = any(unit.needs_cleaning for unit in network.structure.units)
    return not (has_prices or has_due_dates or cleanings)
