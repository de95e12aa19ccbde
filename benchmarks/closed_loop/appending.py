"""Two rules that keep a plan, let delays push it to the right, and add work only at its end."""

import itertools
from dataclasses import replace

from benchmarks.closed_loop.baseline import by_due_date, ship_in_turn
from planner.model.calendar import Outage
from planner.model.plant import Order
from planner.model.quantities import FOREVER, Ticks
from planner.model.schedule import Changeover, Operation, Schedule, Status
from planner.model.state import HeldBatch, Lot, PlantState, Residue
from planner.options import SearchOptions
from planner.planning import plan
from simulator.control.follower import Follower, Planned
from simulator.physics.records import Job, Run
from simulator.simulation import Simulation


class ShiftAndAppend:
    """The first plan is optimised, and so is the placing of each new order behind it."""

    work_limit = 200

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._executor = simulation.executor
        self._follower = Follower(simulation.executor)
        self._ids = (f"job-{number}" for number in itertools.count())
        self._schedule = Schedule(Status.UNKNOWN)
        self._planned: set[str] = set()
        self._events_seen = -1

    def act(self) -> Ticks | None:
        open_orders = self._simulation.warehouse.open
        turns = sorted(self._schedule.completions, key=lambda completion: completion.at)
        ship_in_turn(
            self._simulation, [open_orders[c.order] for c in turns if c.order in open_orders]
        )
        self._follower.act()
        if self._executor.outbox.count != self._events_seen:
            self._replan()
            self._planned.update(open_orders)
            self._follower.waiting = self._jobs()
        wake_at = self._follower.act()
        self._events_seen = self._executor.outbox.count
        return wake_at

    def _replan(self) -> None:
        self._append(self._unstarted(), list(self._simulation.warehouse.open.values()))

    def _unstarted(self) -> list[Operation]:
        return [run for run in self._schedule.operations if run.id not in self._executor.progress]

    def _append(self, kept: list[Operation], orders: list[Order]) -> list[Operation]:
        """Time the kept runs anew, add what the orders still need, and return what was added."""
        has_news = any(order.id not in self._planned for order in orders)
        options = SearchOptions(None, self.work_limit if has_news else 0, threads=1)
        state = replace(self._observed_state(), orders=tuple(orders), committed=tuple(kept))
        schedule = plan(self._executor.plant, state, options)
        known = {run.id for run in [*kept, *state.running]}
        runs = [
            run if run.id in known else run._replace(id=next(self._ids))
            for run in schedule.operations
        ]
        self._schedule = replace(schedule, operations=tuple(runs))
        return [run for run in runs if run.id not in known]

    def _jobs(self) -> list[Planned]:
        jobs = [
            Planned(Job(run.id, run.unit, run.task, sources=run.sources), run.start)
            for run in self._unstarted()
        ]
        jobs += [
            Planned(Job(next(self._ids), clean.unit, family=clean.family), clean.start)
            for clean in self._schedule.changeovers
            if clean.id not in self._executor.progress
        ]
        return sorted(jobs, key=lambda entry: (entry.start, entry.job.task is None))

    def _observed_state(self) -> PlantState:
        equipment = self._executor.equipment
        runs = [(run.job, run.start, self._expected_end(run)) for run in equipment.runs.values()]
        cleaning = [Changeover(j.id, j.unit, *span, j.family) for j, *span in runs if not j.task]
        return PlantState(
            now=self._executor.now,
            lots={
                name: tuple(Lot(lot.made, lot.quantity) for lot in tank.lots)
                for name, tank in equipment.tanks.items()
                if tank.lots
            },
            held={unit: HeldBatch(*batch) for unit, batch in equipment.held.items()},
            residues={unit: Residue(*last) for unit, last in equipment.cleanliness.families.items()}
            | {clean.unit: Residue(clean.family, True) for clean in cleaning},
            running=tuple(Operation(j.id, j.task, j.unit, *span) for j, *span in runs if j.task),
            cleaning=tuple(cleaning),
            outages={
                unit: (Outage(down.since, down.end or FOREVER),)
                for unit, down in equipment.down.items()
            },
            live=True,
        )

    def _expected_end(self, run: Run) -> Ticks:
        """By the nominal duration, as nobody knows the real one."""
        equipment = self._executor.equipment
        end = run.start + run.paused_for + equipment.nominal_duration(run.job)
        if run.paused_at is not None:
            repaired = max(
                equipment.down[unit].end for unit in run.claims if unit in equipment.down
            )
            return max(end + repaired - run.paused_at, repaired)
        return max(end, self._executor.now + 1)


class DueDateList(ShiftAndAppend):
    """On each arrival, the orders not yet begun are lined up anew, earliest due date first."""

    work_limit = 20

    def __init__(self, simulation: Simulation) -> None:
        super().__init__(simulation)
        self._order_of: dict[str, str] = {}
        """By operation id."""

    def _replan(self) -> None:
        open_orders = self._simulation.warehouse.open
        if open_orders.keys() <= self._planned:
            return super()._replan()
        begun = {order for run, order in self._order_of.items() if run in self._executor.progress}
        kept = [run for run in self._unstarted() if self._order_of.get(run.id) in begun]
        orders = [order for order in open_orders.values() if order.id in begun]
        self._planned = set(begun)
        for order in by_due_date(o for o in open_orders.values() if o.id not in begun):
            orders.append(order)
            self._order_of |= {run.id: order.id for run in self._append(kept, orders)}
            kept = self._unstarted()
        return None
