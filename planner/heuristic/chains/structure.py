"""A plan as chains: batches that pass whole from run to run, and need no other batch."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from planner.automata.network import NONE
from planner.automata.packing.pack import packing_of
from planner.automata.packing.tables import Integers, Records, record
from planner.heuristic.solution import Solution
from planner.model.quantities import FOREVER, Ticks

RUN: Final = record(
    position="i8",
    chain="i8",
    unit="i8",
    family="i8",
    release="i8",
    duration="i8",
    least_lag="i8",  # From its start to that of the next run,
    most_lag="i8",  # or FOREVER.
    held="i8",  # How long after that start its unit is still occupied, or -FOREVER.
)
PRICE: Final = record(due="i8", open_rate="f8", late_rate="f8")
"""A chain's share of the orders that it serves."""


@dataclass(frozen=True, eq=False)
class Chains:
    """The chains that can move, in the order that they start. Times count from now."""

    solution: Solution
    runs: Records
    """Chain after chain."""
    prices: Records
    busy: list[tuple[int, Ticks, Ticks, int]]
    """The unit, start, end and family of all that stays. The family of a first run is the last."""
    completions: dict[int, list[int]]
    """By the position of an order's completion, those of the runs that it waits for."""

    @property
    def rigid(self) -> bool:
        return bool((self.runs["least_lag"] == self.runs["most_lag"]).all())

    @property
    def on_one_route(self) -> bool:
        route = self.runs["unit"][self.runs["chain"] == 0]
        repeated = np.array_equal(self.runs["unit"], np.tile(route, len(self.prices)))
        return repeated and len(set(route.tolist())) == len(route)

    @property
    def orders_have_prices(self) -> bool:
        return bool(self.prices["open_rate"].any() or self.prices["late_rate"].any())

    @property
    def tell_all(self) -> bool:
        """No run has a choice of units or can overtake, and no tank or wash is left out."""
        network, runs = self.solution.network, self.runs
        plant, limited = packing_of(network), runs["least_lag"] == runs["most_lag"]
        tasks = plant.tasks[self.solution.sequence["task"]]
        choices = (tasks["end_mode"] - tasks["first_mode"] > 1).any()
        can_overtake = not (limited | (runs["held"] >= 0)).all()
        has_tanks = len(plant.rooms) > len(network.structure.stocks)
        # Between chains that are not neighbours on a unit, a changeover is only an estimate.
        cleanings = (plant.units["wash"] != NONE).any() or (
            len(plant.changeovers) and not self.on_one_route
        )
        shares_prices = self.orders_have_prices and len(self.completions) != len(self.prices)
        return not (choices or can_overtake or has_tanks or cleanings or shares_prices)

    def changeovers(self, unit: int, before: Integers, after: Integers) -> tuple[Integers, Records]:
        """The times and prices between these families. A forbidden one takes very long."""
        plant = packing_of(self.solution.network)
        before, after = np.broadcast_arrays(before, after)
        if (first := plant.units["first_changeover"][unit]) == NONE or not plant.families:
            return np.zeros(before.shape, np.int64), np.zeros(before.shape)
        modes = plant.changeovers[first + before.clip(0) * plant.families + after.clip(0)]
        needed = (modes != NONE) & (before != NONE) & (after != NONE)
        times = plant.modes["duration"][modes]
        times[times >= FOREVER] = self.runs["least_lag"].sum()
        return times * needed, plant.modes["price"][modes] * needed

    def offsets(self) -> tuple[Integers, Integers]:
        """When each run takes and leaves its unit, from the start of a chain that never waits."""
        runs = self.runs
        starts = np.cumsum(runs["least_lag"]) - runs["least_lag"]
        starts -= starts[np.searchsorted(runs["chain"], runs["chain"])]
        return starts, starts + np.maximum(runs["duration"], runs["least_lag"] + runs["held"])
