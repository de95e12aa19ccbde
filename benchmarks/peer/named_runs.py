"""An interval model with every run named: shops, projects, paint works and dairies."""

from collections import defaultdict
from functools import cache
from itertools import pairwise

from benchmarks.peer import sequencing
from benchmarks.peer.calendars import absences, starts_by_length
from benchmarks.peer.formulation import Formulation, NotCoveredError, Run, cleanings_of
from planner.model.calendar import WEEK
from planner.model.plant import Storage
from planner.model.quantities import AMOUNT_PER_UNIT


class NamedRuns(Formulation):
    def __init__(self, structure, hinted=False):
        super().__init__(structure.plant, "intervals")
        self.structure, self.hinted = structure, hinted
        self.ordered_in_pairs = {}
        """By unit, how many runs. If those are all, a no-overlap constraint only slows things."""
        self.horizon = self._horizon() // self.step
        self.taken = defaultdict(list)
        """By unit, pool or group of equal units: (interval, count)."""
        self.starts = cache(self._starts)
        self.cleaning_starts = cache(lambda uses, n: starts_by_length(self, dict(uses), n)[n])
        self._equal_units, self._depths = structure.equal_units(), structure.unit_depths()
        self._in_store = defaultdict(list)
        self.run_of = {}
        for step in structure.steps:
            self.run_of[step] = self._add_run(step)
        for order, batches in structure.last_steps.items():
            self._add_order(order, batches)
        self._occupy_units()
        sequencing.add_sequences(self)
        self._add_capacities()
        self.minimize_cost()

    def _horizon(self):
        plant = self.plant
        dates = [at for o in plant.orders for at in (o.due, o.not_before, o.deadline) if at]
        dates += [receipt.at for receipt in plant.receipts]
        dates += [span.end for unit in plant.units.values() for span in unit.downtime]
        if plant.calendars:
            self.exact = False
            return max(dates, default=WEEK) + 2 * WEEK
        slack = max(each.time for unit in plant.units.values() for each in cleanings_of(unit))
        slack += max(m.min_wait + m.transfer_time for m in plant.materials.values())
        work = (max(plant.tasks[step.task].durations.values()) for step in self.structure.steps)
        return max(dates, default=0) + sum(time + slack for time in work)

    def _starts(self, name, unit, transfer):
        task = self.plant.tasks[name]
        duration = self.durations(name)[unit] + transfer
        return starts_by_length(self, {unit: 1, **task.uses}, duration, task.pausable)

    def _add_run(self, step):
        task, cp = self.plant.tasks[step.task], self.cp
        inputs = {material: self.run_of[maker] for material, maker in step.inputs.items()}
        transfer = max((self.plant.materials[m].transfer_time for m in inputs), default=0)
        group = frozenset(task.durations)
        units = [min(group)] if group in self._equal_units else list(task.durations)
        modes = {
            (unit, length): starts
            for unit in units
            for length, starts in self.starts(step.task, unit, transfer // self.step).items()
        }
        chosen = self.choice(modes)
        start = (
            next(iter(inputs.values())).end if self.structure.no_wait and inputs else self.time()
        )
        if len(lengths := {length for _, length in modes}) == 1:
            end = start + min(lengths)
        else:
            end = self.time()
            cp.add(end == start + sum(length * used for (_, length), used in chosen.items()))
        picks = {u: self.any_of([on for mode, on in chosen.items() if mode[0] == u]) for u in units}
        run = Run(step.task, {} if group in self._equal_units else picks, start, end, inputs=inputs)
        run.leaves = end
        if self._depths is not None:  # Downstream goes first, to free units and room.
            run.rank = -min(self._depths[unit] for unit in group)
        elif self.structure.blocking:
            run.rank = cp.new_int_var(0, len(self.structure.steps), "")
        for (unit, length), used in chosen.items():
            if (starts := modes[unit, length]) is not None:
                cp.add_linear_expression_in_domain(start, starts).only_enforce_if(used)
            for pool, count in task.uses.items():
                self.take(pool, start, length, used, count)
        if step.release:
            cp.add(start >= step.release // self.step)
        for material, maker in inputs.items():
            self._pass_on(material, maker, start)
            if self.plant.materials[material].storage is Storage.UNIT:
                self._hand_over(maker, run, self.plant.materials[material].transfer_time)
        self.runs.append(run)
        return run

    def any_of(self, literals):
        """For literals of which at most one is true."""
        if len(literals) == 1:
            return literals[0]
        either = self.cp.new_bool_var("")
        self.cp.add_exactly_one([~either, *literals])
        return either

    def take(self, resource, start, length, used, count=1):
        span = self.cp.new_optional_fixed_size_interval_var(start, length, used, "")
        self.taken[resource].append((span, count))

    def _pass_on(self, name, maker, taken_at):
        material, wait = self.plant.materials[name], taken_at - maker.end
        limits = [limit for limit in (material.max_wait, material.shelf_life) if limit is not None]
        longest = min(limits, default=self.horizon * self.step)
        self.cp.add_linear_constraint(wait, material.min_wait // self.step, longest // self.step)
        quantity = self.plant.tasks[maker.task].produces[name]
        if material.holding_cost:
            self.other_costs.append(material.holding_cost * quantity / AMOUNT_PER_UNIT * wait)
        if material.store:
            self._in_store[material.store].append(
                (self.span(maker.start, taken_at), name, quantity)
            )

    def _hand_over(self, maker, taker, transfer):
        if transfer and maker.picks.keys() & taker.picks.keys():
            raise NotCoveredError("a batch with a transfer time may stay in its unit")
        maker.taker, maker.leaves = taker, taker.start + transfer // self.step
        for unit, pick in maker.picks.items():
            if (feeds := self.plant.units[unit].feeds) is not None:
                reached = [on for other, on in taker.picks.items() if other in (unit, *feeds)]
                self.cp.add_bool_or(reached).only_enforce_if(pick)

    def _add_order(self, order, batches):
        self.last_runs[order.id] = runs = [self.run_of[step] for step in batches]
        self.done[order.id] = done = self.time()
        for run in runs:
            self._pass_on(order.product, run, done)
        if order.not_before is not None:
            self.cp.add(done >= order.not_before // self.step)
        if order.deadline is not None:
            self.cp.add(done <= order.deadline // self.step)
        for earlier, later in pairwise(self.run_of[step.chain()[0]] for step in batches):
            self.cp.add(earlier.start <= later.start)  # Equal batches need not change places.

    def _occupy_units(self):
        loads = defaultdict(list)
        for run in self.runs:
            durations, pausable = self.durations(run.task), self.plant.tasks[run.task].pausable
            if not run.picks:
                self.take(frozenset(durations), run.start, min(durations.values()), True)
            transfer = any(self.plant.materials[material].transfer_time for material in run.inputs)
            for unit, pick in run.picks.items():
                loads[unit].append(durations[unit] * pick)
                if run.taker or pausable or transfer:
                    span = self.span(run.start, run.leaves, pick, durations[unit])
                    self.taken[unit].append((span, 1))
                else:
                    self.take(unit, run.start, durations[unit], pick)
        self.loads = [
            sum(load) for unit, load in loads.items() if self.plant.units[unit].count == 1
        ]

    def _add_capacities(self):
        for resource, uses in self.taken.items():
            if isinstance(resource, frozenset):
                self.cp.add_cumulative(*zip(*uses, strict=True), len(resource))
            elif (count := self.plant.units[resource].count) > 1:
                self.cp.add_cumulative(*zip(*uses, *absences(self, resource), strict=True), count)
            elif self.ordered_in_pairs.get(resource) != len(uses):
                self.cp.add_no_overlap([span for span, _ in uses])
        for name, lots in self._in_store.items():
            spans, materials, sizes = zip(*lots, strict=True)
            capacity, tanks = self.plant.stores[name]
            if tanks:
                # So many lots fit however they are divided among the materials. More sometimes do.
                each, sizes, self.exact = capacity // max(sizes), [1] * len(lots), False
                capacity = tanks * each - (len(set(materials)) - 1) * (each - 1)
            self.cp.add_cumulative(spans, sizes, capacity)
