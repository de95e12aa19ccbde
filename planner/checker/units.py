"""Follow the units through a schedule: occupancy, durations, held batches and their transfers."""

from collections.abc import Mapping
from functools import partial

from planner.checker.availability import end_with_pauses
from planner.checker.cleanings import Cleanliness, new_changeovers, used_by_cleanings
from planner.checker.context import BrokenRuleError, Context, Violation, raise_earliest
from planner.checker.pools import check_claims
from planner.checker.timeline import Timeline
from planner.model.plant import Storage
from planner.model.quantities import FOREVER, Amount, Ticks, as_quantity
from planner.model.schedule import Changeover, Operation
from planner.model.state import HeldBatch
from planner.runtime.interruption import paced

_TANK = Storage.TANK


def check_units(context: Context) -> None:
    units = _Units(context)
    shared = [(t.availability, t.claims) for t in units.timelines.values() if t.claims is not None]
    raise_earliest(units.follow, *[partial(check_claims, *pool) for pool in shared])


class _Units:
    def __init__(self, context: Context) -> None:
        self.context = context
        changeovers, shared = new_changeovers(context), used_by_cleanings(context.plant)
        self.timelines = {
            name: Timeline(context, name, changeovers[name], name in shared) for name in changeovers
        }
        self.cleanliness = {
            name: Cleanliness(context, name, self.timelines)
            for name, unit in context.plant.units.items()
            if unit.has_changeovers or unit.wash
        }

    def follow(self) -> None:
        self._keep_work_under_way()
        self._follow_runs()
        self._check_ending()

    def _keep_work_under_way(self) -> None:
        state, plant = self.context.state, self.context.plant
        for cleaning in state.cleaning:
            self._keep(cleaning.id, {cleaning.unit: 1}, cleaning.end)
            start = max(cleaning.start, state.now)  # A commanded one may be still to start.
            for name, count in cleaning.uses.items():
                if (claims := self.timelines[name].claims) is not None and cleaning.end > start:
                    claims.append((start, False, cleaning.end, count, None))
        ends = [(run, max(run.end, state.now)) for run in state.running]
        for run, end in (*ends, *[(run, FOREVER) for run in state.stalled]):
            task = plant.tasks[run.task]
            self._keep(run.id, {run.unit: 1, **task.uses}, end)
            for name, source in run.sources.items():
                if source != run.unit and (transfer := plant.materials[name].transfer_time):
                    self._keep(f"a batch of {name}", {source: 1}, min(end, run.start + transfer))
            for name, amount in task.outputs(run.size).items():
                if plant.materials[name].storage is not _TANK and end < FOREVER:
                    self.timelines[run.unit].batch = HeldBatch(name, amount, end)

    def _keep(self, occupant: str, counts: Mapping[str, int], end: Ticks) -> None:
        for name, count in counts.items():
            self.timelines[name].keep(occupant, self.context.state.now, end, count)

    def _follow_runs(self) -> None:
        tasks, materials = self.context.plant.tasks, self.context.plant.materials
        timelines, cleanliness = self.timelines, self.cleanliness
        for run in paced(self.context.runs):
            task, unit, size = tasks[run.task], run.unit, run.size
            timeline, continues, transfer = timelines[unit], False, 0
            for name in task.consumes:
                if (material := materials[name]).storage is not _TANK:
                    amount = (task.consumes if size is None else task.inputs(size))[name]
                    if self._take_batch(run, name, amount) is timeline:
                        continues = True
                    elif material.transfer_time > transfer:
                        transfer = material.transfer_time
            work = transfer + (task.durations[unit] if size is None else task.duration(unit, size))
            if run.end - run.start != work and not task.pausable:
                self._check_end(run, work, run.start + work)
            if (listed := timeline.occupy(run, 1, task.pausable)) and timeline.unit.wash:
                self._wash(unit, listed)
            if task.family and unit in cleanliness:
                cleanliness[unit].start(run, task.family, continues, listed or ())
            if task.uses:
                for name, count in task.uses.items():
                    if listed := timelines[name].occupy(run, count, task.pausable):
                        self._wash(name, listed)
            if task.pausable:
                calendars = [timelines[name].availability for name in (unit, *task.uses)]
                self._check_end(run, work, end_with_pauses(run, work, calendars))
            for name in task.produces:
                if materials[name].storage is not _TANK:
                    amount = (task.produces if size is None else task.outputs(size))[name]
                    timeline.batch = HeldBatch(name, amount, run.end)

    def _wash(self, unit: str, listed: list[Changeover]) -> None:
        if unit in self.cleanliness:
            self.cleanliness[unit].wash(listed)

    def _check_end(self, run: Operation, work: Ticks, end: Ticks | None) -> None:
        time = self.context.time
        slack = 0 if run.size is None else self.context.tolerance.duration
        if end is not None and abs(run.end - end) <= slack:
            return
        deed = f"lasts {time(run.end - run.start)}, but the task takes {time(work)} there"
        if end != run.start + work:
            deed += ", and with its pauses ends " + (f"at {time(end)}" if end else "later")
        raise self.context.broken_by(run, 1, deed)

    def _check_ending(self) -> None:
        for name, timeline in self.timelines.items():
            if timeline.changeovers:
                self._wash(name, timeline.pass_changeovers(FOREVER))
            if batch := timeline.batch:
                if batch.material not in self.context.stranded:
                    message = f"a batch of {batch.material} is left in {name} at the end"
                    raise BrokenRuleError(Violation(9, message))
                timeline.keep(f"a batch of {batch.material}", batch.made, FOREVER)

    def _take_batch(self, run: Operation, name: str, amount: Amount) -> Timeline:
        context, material = self.context, self.context.plant.materials[name]
        if material.storage is Storage.SAME_UNIT:
            unit = run.unit
        else:
            unit = run.sources.get(name) or self._evident_source(run, name)
        source = self.timelines.get(unit)
        batch = source.batch if source else None
        if not source or not batch or batch.material != name or batch.made > run.start:
            raise context.broken_by(run, 3, f"takes {name} from {unit}, which holds none then")
        if abs(batch.quantity - amount) > context.tolerance.amount:
            sizes = f"{as_quantity(amount)} of a batch of {as_quantity(batch.quantity)} {name}"
            raise context.broken_by(run, 3, f"takes {sizes}, but a batch is taken whole")
        if fault := context.wait_fault(name, material, batch.made, run.start):
            raise context.broken_by(run, 5, fault)
        empty_at = run.start
        if unit != run.unit:
            if source.unit.feeds is not None and run.unit not in source.unit.feeds:
                raise context.broken_by(run, 3, f"takes {name} from {unit}, which does not feed it")
            if unit not in context.plant.tasks[run.task].uses:  # Else the run keeps it anyway.
                empty_at += material.transfer_time
        source.batch = None
        if empty_at > batch.made:
            source.keep(f"a batch of {name}", batch.made, empty_at)
        return source

    def _evident_source(self, run: Operation, name: str) -> str:
        """Another tool may leave out `from`, which does no harm where there is no choice."""
        holders = [
            unit
            for unit, timeline in self.timelines.items()
            if (batch := timeline.batch) and batch.material == name and batch.made <= run.start
        ]
        if run.unit in holders or len(holders) == 1:
            return run.unit if run.unit in holders else holders[0]
        doubt = "does not say from which unit" if holders else "no unit holds any then"
        raise self.context.broken_by(run, 3, f"takes {name}, but {doubt}")
