"""What the CP-SAT models share: runs, the objective, and reading a solution as a schedule."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from planner.model.plant import NEVER, Cleaning, Storage


class NotCoveredError(Exception):
    """The model cannot express this plant."""


@dataclass(eq=False)
class Run:
    """Times are expressions, in steps."""

    task: str
    picks: dict[str, Any]
    """By unit, whether it runs there. Empty if it takes any one of several equal units."""
    start: Any
    end: Any
    rank: Any = 0
    """Its place among the starts of one instant."""
    inputs: dict[str, "Run"] = field(default_factory=dict)
    """By material, the run that makes it."""
    taker: "Run | None" = None
    """The run that takes its batch, if that waits in the unit."""
    leaves: Any = None
    """When its unit is free again."""
    arcs_in: list[Any] = field(default_factory=list)
    """Whether it directly follows each run that is due before it, the nearest last."""
    cleaning_variables: list[Any] = field(default_factory=list)


class Clean(NamedTuple):
    unit: str
    family: str
    cleaning: Cleaning
    start: Any
    needed: Any
    wash: bool = False


def time_step(plant):
    """The longest span of which every time in the plant is a multiple."""
    times = [time for task in plant.tasks.values() for time in task.durations.values()]
    times += [receipt.at for receipt in plant.receipts] + [plant.objective.horizon]
    times += [time for o in plant.orders for time in (o.due, o.not_before, o.deadline)]
    for m in plant.materials.values():
        times += [m.min_wait, m.max_wait, m.shelf_life, m.transfer_time]
    for hours in plant.calendars.values():
        times += [time for span in hours.open_spans(0, 1000 * plant.time_unit) for time in span]
    for unit in plant.units.values():
        times += [time for span in unit.downtime for time in span]
        times += [cleaning.time for cleaning in cleanings_of(unit)]
    return math.gcd(*filter(None, times)) or plant.time_unit


def cleanings_of(unit):
    listed = [cleaning for row in unit.changeovers.values() for cleaning in row.values()]
    every = [*listed, unit.default_changeover, *([unit.wash.cleaning] if unit.wash else [])]
    return [cleaning for cleaning in every if cleaning != NEVER]


class Formulation:
    def __init__(self, plant, name):
        self.plant, self.name, self.cp = plant, name, cp_model.CpModel()
        self.step = time_step(plant)
        self.step_length = self.step / plant.time_unit
        self.horizon = 0
        self.exact = True
        """False if it leaves out schedules, so that its proofs and bounds mean nothing."""
        self.runs, self.cleans = [], []
        self.cleaned_in_gaps = []
        """Units whose changeovers are only gaps between their runs."""
        self.by_due_date = []
        """Literals that are true if every unit takes its runs in the order of their due dates."""
        self.done, self.last_runs = {}, {}
        """By order: when it completes, and the runs that end its batches."""
        self.other_costs = []
        """Expressions in cost for each `step_length`."""
        self.loads = []
        """Expressions that the makespan cannot be below."""

    def durations(self, task):
        return {unit: time // self.step for unit, time in self.plant.tasks[task].durations.items()}

    def time(self):
        return self.cp.new_int_var(0, self.horizon, "")

    def choice(self, options):
        if len(options) == 1:
            return dict.fromkeys(options, True)
        picks = {option: self.cp.new_bool_var("") for option in options}
        self.cp.add_exactly_one(picks.values())
        return picks

    def span(self, start, end, present=True, least=0):
        size = self.cp.new_int_var(least, self.horizon, "")
        return self.cp.new_optional_interval_var(start, size, end, present, "")

    def minimize_cost(self):
        makespan, late = self.time(), {}
        for order in self.plant.orders:
            self.cp.add(makespan >= self.done[order.id])
            if order.due is not None:
                late[order] = self.time()
                self.cp.add(late[order] >= self.done[order.id] - order.due // self.step)
        for load in self.loads:
            self.cp.add(makespan >= load)
        self._other_costs = cp_model.LinearExpr.sum(self.other_costs)
        self.cp.minimize(self._priced(makespan, late) + self._other_costs)

    def cost(self, solution):
        """The objective may overstate it, as makespan and lateness are only bounded from below."""
        done = {order: solution.value(self.done[order.id]) for order in self.plant.orders}
        late = {o: max(0, at - o.due // self.step) for o, at in done.items() if o.due is not None}
        others = solution.float_value(self._other_costs)
        return round((self._priced(max(done.values()), late) + others) * self.step_length, 6)

    def _priced(self, makespan, late):
        prices = self.plant.objective
        return _whole(prices.makespan) * makespan + sum(
            _whole(prices.tardiness * order.weight) * steps for order, steps in late.items()
        )

    def schedule(self, solution):
        def at(steps, plus=0):
            return (solution.value(steps) * self.step + plus) / self.plant.time_unit

        def place(run):
            return at(run.start), at(run.end) > at(run.start), solution.value(run.rank)

        runs, units, free_from = sorted(self.runs, key=place), {}, defaultdict(float)
        for run in runs:
            picked = [unit for unit, pick in run.picks.items() if solution.boolean_value(pick)]
            units[run] = min(picked or self.durations(run.task), key=free_from.__getitem__)
            free_from[units[run]] = at(run.end)
        materials = self.plant.materials
        operations = [
            {"task": run.task, "unit": units[run], "start": at(run.start), "end": at(run.end)}
            | {
                "from": {
                    m: units[by]
                    for m, by in run.inputs.items()
                    if materials[m].storage is Storage.UNIT
                }
            }
            for run in runs
        ]
        changeovers = [
            {"unit": clean.unit, "family": clean.family, "wash": clean.wash}
            | {"start": at(clean.start), "end": at(clean.start, clean.cleaning.time)}
            for clean in self.cleans
            if solution.boolean_value(clean.needed)
        ]
        for unit in self.cleaned_in_gaps:
            for before, after in pairwise(run for run in runs if units[run] == unit):
                families = [self.plant.tasks[run.task].family for run in (before, after)]
                if time := self.plant.units[unit].changeover(*families).time:
                    span = {"start": at(before.leaves), "end": at(before.leaves, time)}
                    changeovers.append({"unit": unit, "family": families[1]} | span)
        orders = [{"id": order, "completed": at(done)} for order, done in self.done.items()]
        return {"operations": operations, "changeovers": changeovers, "orders": orders}


def _whole(price):
    return int(price) if price == int(price) else price
