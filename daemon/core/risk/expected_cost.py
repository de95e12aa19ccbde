"""What a plan is expected to cost, given how durations vary."""

import numpy as np

from daemon.core.risk.sampling import Deviation, SampledPlan
from planner.analysis.supply_chains import SupplyChains


def expected_cost(chains: SupplyChains, deviation: Deviation) -> float:
    """The planned cost, with what delays add to it and the price of broken wait limits."""
    plant, state, schedule = chains.plant, chains.state, chains.schedule
    sampled, prices = SampledPlan(chains, deviation), plant.objective
    orders = {order.id: order for order in state.orders}
    added = prices.makespan * (sampled.makespan.mean() - (schedule.makespan or 0))
    for name, planned, _ in schedule.completions:
        order, times = orders[name], sampled.completions[name]
        added += order.weight * prices.completion * (times.mean() - planned)
        if (due := order.due) is not None:
            later = np.maximum(times, due).mean() - max(planned, due)
            added += order.weight * prices.tardiness * later
    broken = sampled.broken_waits * state.margins.price if state.margins else 0
    return float((schedule.cost or 0) + added / plant.time_unit + broken)
