"""Follow the units through a schedule: occupancy, held batches, changeovers and downtime."""

from planner.checker.context import BrokenRuleError, Case, Violation
from planner.checker.timeline import Timeline, broken_by_changeover
from planner.model.plant import Storage
from planner.model.quantities import FOREVER, Amount, Ticks, as_quantity
from planner.model.schedule import Changeover, Operation
from planner.model.state import HeldBatch
from planner.runtime.interruption import paced

_TANK = Storage.TANK


def check_units(case: Case) -> None:
    units = _Units(case)
    units.keep_work_under_way()
    units.follow_runs()
    units.check_ending()


class _Units:
    def __init__(self, case: Case) -> None:
        self.case = case
        changeovers = _new_changeovers(case)
        self.timelines = {name: Timeline(case, name, changeovers[name]) for name in changeovers}

    def keep_work_under_way(self) -> None:
        state, plant = self.case.state, self.case.plant
        for cleaning in state.cleaning:
            self.timelines[cleaning.unit].keep(cleaning.id, cleaning.end)
        for run in state.stalled:
            self._keep(run, FOREVER)
        for run in state.running:
            end = max(run.end, state.now)
            self._keep(run, end)
            for name, amount in plant.tasks[run.task].produces.items():
                if plant.materials[name].storage is not _TANK:
                    self.timelines[run.unit].batch = HeldBatch(name, amount, end)

    def follow_runs(self) -> None:
        tasks, materials = self.case.plant.tasks, self.case.plant.materials
        for run in paced(self.case.runs):
            task, timeline = tasks[run.task], self.timelines[run.unit]
            continues = False
            for name in task.consumes:
                if materials[name].storage is not _TANK:
                    continues |= self._take_batch(run, name, task.consumes[name]) is timeline
            cleanings = timeline.occupy(run)
            if family := task.family:
                if not continues and not (timeline.cleaned and timeline.family == family):
                    self._check_changeover(run, timeline, family, cleanings)
                timeline.family, timeline.cleaned = family, False
            if task.uses:
                for name, count in task.uses.items():
                    self._use(run, self.timelines[name], count)
            for name in task.produces:
                if materials[name].storage is not _TANK:
                    timeline.batch = HeldBatch(name, task.produces[name], run.end)

    def check_ending(self) -> None:
        for name, timeline in self.timelines.items():
            timeline.pass_changeovers(FOREVER)
            if timeline.batch and timeline.batch.material not in self.case.stranded:
                message = f"a batch of {timeline.batch.material} is left in {name} at the end"
                raise BrokenRuleError(Violation(9, message))

    def _keep(self, run: Operation, end: Ticks) -> None:
        self.timelines[run.unit].keep(run.id, end)
        for name, count in self.case.plant.tasks[run.task].uses.items():
            self.timelines[name].keep(run.id, end, count)

    def _use(self, run: Operation, timeline: Timeline, count: int) -> None:
        if timeline.unit.count == count == 1:
            timeline.occupy(run)
        else:
            timeline.share(run, count)

    def _take_batch(self, run: Operation, name: str, amount: Amount) -> Timeline:
        case, material = self.case, self.case.plant.materials[name]
        if material.storage is Storage.SAME_UNIT:
            unit = run.unit
        else:
            unit = run.sources.get(name) or self._evident_source(run, name)
        source = self.timelines.get(unit)
        batch = source.batch if source else None
        if not source or not batch or batch.material != name or batch.made > run.start:
            raise case.broken_by(run, 3, f"takes {name} from {unit}, which holds none then")
        if batch.quantity != amount:
            sizes = f"{as_quantity(amount)} of a batch of {as_quantity(batch.quantity)} {name}"
            raise case.broken_by(run, 3, f"takes {sizes}, but a batch is taken whole")
        if fault := case.wait_fault(name, material, batch.made, run.start):
            raise case.broken_by(run, 5, fault)
        source.batch = None
        if run.start > source.free_at:
            source.free_at, source.occupant = run.start, f"a batch of {name}"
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
        raise self.case.broken_by(run, 3, f"takes {name}, but {doubt}")

    def _check_changeover(
        self, run: Operation, timeline: Timeline, family: str, cleanings: list[Changeover] | None
    ) -> None:
        needed = timeline.unit.changeover(timeline.family, family).time
        if not timeline.family or not needed:
            return
        for cleaning in cleanings or ():
            if cleaning.end - cleaning.start >= needed and cleaning.family in (None, family):
                return
        change = f"{self.case.time(needed)} from {timeline.family} to {family}"
        deed = f"needs an unbroken changeover of {change}, after {run.unit} has become empty"
        raise self.case.broken_by(run, 6, deed)


def _new_changeovers(case: Case) -> dict[str, list[Changeover]]:
    """By unit, those that are still to start and take any time."""
    by_unit: dict[str, list[Changeover]] = {name: [] for name in case.plant.units}
    under_way = {cleaning.id for cleaning in case.state.cleaning}
    for changeover in case.schedule.changeovers:
        if changeover.id in under_way:
            continue
        if changeover.unit not in by_unit:
            raise broken_by_changeover(case, changeover, 6, "names a unit that does not exist")
        if changeover.start < case.state.now:
            raise broken_by_changeover(case, changeover, 6, "starts before the plan does")
        if changeover.end < changeover.start:
            raise broken_by_changeover(case, changeover, 6, "ends before it starts")
        if changeover.end > changeover.start:
            by_unit[changeover.unit].append(changeover)
    return by_unit
