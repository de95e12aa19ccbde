"""The standard model of a state-task network as a peer: a MILP in discrete time (Kondili, Shah).

Everything ends within `slots` steps. A changeover time is kept between any two runs on a unit, not
just neighbours, and room is checked once an instant, not start by start.
"""

import time
from collections import Counter, defaultdict
from datetime import timedelta

from ortools.math_opt.python import mathopt

from benchmarks.peer.formulation import NotCoveredError, cleanings_of, time_step
from benchmarks.peer.milp_schedule import schedule_of
from planner.model.plant import Room, Storage
from planner.model.quantities import AMOUNT_PER_UNIT

BACKENDS = {
    "highs": mathopt.SolverType.HIGHS,
    "scip": mathopt.SolverType.GSCIP,
    "sat": mathopt.SolverType.CP_SAT,
}
_USUAL_SLOTS, _MOST_SLOTS = 168, 2000
_total = mathopt.fast_sum


class StateTaskNetwork:
    def __init__(self, plant, longest=None):
        """`longest` is in time_unit, and stands in for a horizon if the plant has none."""
        _check_covered(plant)
        self.plant, self.model, self.step = plant, mathopt.Model(), time_step(plant)
        self.slots = round(plant.objective.horizon or (longest or 0) * plant.time_unit) // self.step
        self.slots = self.slots or _USUAL_SLOTS
        if self.slots > _MOST_SLOTS:
            raise NotCoveredError(f"the plant needs {self.slots} time slots")
        self.step_length = self.step / plant.time_unit
        self.runs, self.done = {}, {}
        self._rule, self._cost = self.model.add_linear_constraint, []
        self._made, self._taken, self._claimed, self._load = (defaultdict(list) for _ in range(4))
        self.makespan = self.model.add_variable(lb=0, ub=self.slots)
        for name, task in plant.tasks.items():
            for unit in task.durations:
                self._add_runs(name, task, unit)
        for (unit, _), terms in self._load.items():
            self._rule(_total(terms) <= plant.units[unit].count)
        self._add_changeovers()
        for order in plant.orders:
            self._add_order(order)
        for material, quantity, at in plant.receipts:
            self._made[material, at // self.step].append(quantity / AMOUNT_PER_UNIT)
        for name, material in plant.materials.items():
            if not material.unlimited:
                self._add_stock(name, material)
        makespan_price = plant.objective.makespan * self.step_length
        self.model.minimize(_total(self._cost) + makespan_price * self.makespan)

    def _add_runs(self, name, task, unit):
        duration, needs = task.durations[unit] // self.step, Counter([unit]) + Counter(task.uses)
        downtime = [span for used in needs for span in self.plant.units[used].downtime]
        for start in range(self.slots - duration + 1):
            end = start + duration
            if any(start * self.step < b and a < end * self.step for a, b in downtime):
                continue
            on = self.model.add_binary_variable()
            size = self._size(task, unit, on)
            self.runs[name, unit, start] = on, size
            if self.plant.objective.makespan:
                self._rule(self.makespan >= end * on)
            self._cost += [task.costs.get(unit, 0) * on, task.costs_per_size.get(unit, 0) * size]
            for material, share in task.consumes.items():
                self._taken[material, start].append(share / AMOUNT_PER_UNIT * size)
            for material, share in task.produces.items():
                self._made[material, end].append(output := share / AMOUNT_PER_UNIT * size)
                for during in range(start, end):
                    self._claimed[material, during].append(output)
            for used, count in needs.items():
                for during in range(start, end):
                    self._load[used, during].append(count * on)

    def _size(self, task, unit, on):
        if not task.sizes:
            return on
        least, most = (size / AMOUNT_PER_UNIT for size in task.sizes[unit])
        if task.size_step:
            steps = self.model.add_integer_variable(
                lb=0, ub=task.sizes[unit].most // task.size_step
            )
            size = task.size_step / AMOUNT_PER_UNIT * steps
        else:
            size = self.model.add_variable(lb=0, ub=most)
        self._rule(size <= most * on)
        self._rule(size >= least * on)
        return size

    def _add_changeovers(self):
        tasks = {name: task for name, task in self.plant.tasks.items() if task.family}
        for (name, unit, start), (on, _) in self.runs.items():
            if name not in tasks:
                continue
            end, early = start + tasks[name].durations[unit] // self.step, defaultdict(list)
            for other, task in tasks.items():
                gap = self.plant.units[unit].changeover(tasks[name].family, task.family).time
                for slot in range(end, min(end + gap // self.step, self.slots + 1)):
                    if (other, unit, slot) in self.runs:
                        early[slot].append(self.runs[other, unit, slot][0])
            for too_early in early.values():
                self._rule(on + _total(too_early) <= 1)

    def _add_order(self, order):
        prices, end = self.plant.objective, self.slots * self.step
        last = end if order.deadline is None else min(end, order.deadline)
        slots = range((order.not_before or 0) // self.step, last // self.step + 1)
        choices = {slot: self.model.add_binary_variable() for slot in slots}
        self._rule(_total(choices.values()) == 1)
        self.done[order.id] = _total(slot * on for slot, on in choices.items())
        self._rule(self.makespan >= self.done[order.id])
        for slot, on in choices.items():
            self._taken[order.product, slot].append(order.quantity / AMOUNT_PER_UNIT * on)
            late = 0 if order.due is None else max(0, slot - order.due // self.step)
            price = prices.tardiness * late + prices.completion * slot
            self._cost.append(order.weight * price * self.step_length * on)

    def _add_stock(self, name, material):
        def made_within(span, slot):
            ages = range(span // self.step)
            return _total(amount for age in ages for amount in self._made[name, slot - age])

        self._made[name, 0].append(material.initial / AMOUNT_PER_UNIT)
        stock = 0
        for slot in range(self.slots + 1):
            is_last = slot == self.slots
            least = material.target_stock / AMOUNT_PER_UNIT * is_last
            before, stock = stock, self.model.add_variable(lb=least, ub=1e6)
            change = _total(self._made[name, slot]) - _total(self._taken[name, slot])
            self._rule(stock == before + change)
            if material.capacity is not None:
                claimed = [] if material.room is Room.AT_END else self._claimed[name, slot]
                self._rule(stock + _total(claimed) <= material.capacity / AMOUNT_PER_UNIT)
            if material.min_wait:
                self._rule(stock >= made_within(material.min_wait, slot))
            if material.max_wait is not None:
                self._rule(stock <= made_within(0 if is_last else material.max_wait, slot))
            self._cost.append(material.holding_cost * self.step_length * (not is_last) * stock)
        self._cost.append(-material.price * stock)


def _check_covered(plant):
    units, materials = plant.units.values(), plant.materials.values()
    holding = any(material.holding_cost for material in materials)
    beyond = {
        "calendars or stores": plant.calendars or plant.stores,
        "batches that wait in units": any(m.storage is not Storage.TANK for m in materials),
        "shelf lives": any(material.shelf_life is not None for material in materials),
        "holding costs and no horizon": holding and not plant.objective.horizon,
        "times that vary": any(t.durations_per_size or t.pausable for t in plant.tasks.values()),
        "cleaning rules": any(unit.wash or unit.family for unit in units)
        or any(each.cost or each.uses for unit in units for each in cleanings_of(unit)),
    }
    for what, present in beyond.items():
        if present:
            raise NotCoveredError(f"the plant has {what}")


def solve(plant, seconds, backend, longest=None):
    """A schedule document. Its clock includes building the model; its trace is only the result."""
    began = time.perf_counter()
    network = StateTaskNetwork(plant, longest)
    result = {"model": "discrete-time MILP", "status": "unknown", "cost": None, "trace": []}
    if (left := seconds - (time.perf_counter() - began)) > 0:
        parameters = mathopt.SolveParameters(
            time_limit=timedelta(seconds=left),
            relative_gap_tolerance=0,
            threads=8 if backend == "sat" else None,
        )
        solved = mathopt.solve(network.model, BACKENDS[backend], params=parameters)
        took = time.perf_counter() - began
        if solved.has_primal_feasible_solution():
            values = solved.variable_values()
            found = schedule_of(network, lambda term: mathopt.evaluate_expression(term, values))
            # The solvers overrun their limit a little, which is not held against them.
            trace = [[min(took, seconds), found["cost"]]]
            return result | found | {"status": "feasible", "trace": trace, "seconds": took}
    return result | {"seconds": time.perf_counter() - began}
