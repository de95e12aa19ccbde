"""Start and end runs, break and repair units, and report each change as an event."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from enum import Enum, auto
from typing import Final, NamedTuple

from daemon.protocol import events
from planner.model.plant import Room, Storage
from planner.model.quantities import FOREVER, Ticks, as_quantity
from simulator.bounded_dict import BoundedDict
from simulator.execution.outbox import Outbox
from simulator.execution.variation import Deviation, RunVariation
from simulator.physics import outages
from simulator.physics.equipment import Equipment
from simulator.physics.interlocks import TIMING, Subject, subjects
from simulator.physics.records import Breakdown, Job, Run
from simulator.physics.room import fits
from simulator.reporting.statistics import Statistics

_SHIPPING_SECONDS: Final = 2
"""How long stock that needs no room may wait for the daemon's word that its order is complete."""


class Stage(Enum):
    STARTED = auto()
    FINISHED = auto()
    FAILED = auto()
    REFUSED = auto()


class Progress(NamedTuple):
    stage: Stage
    event_number: int


class Executor:
    def __init__(
        self, equipment: Equipment, outbox: Outbox, variation: RunVariation, statistics: Statistics
    ) -> None:
        self.plant = equipment.plant
        self.equipment = equipment
        self.outbox = outbox
        self.variation = variation
        self.statistics = statistics
        self.now: Ticks = 0
        self.progress: BoundedDict[Progress] = BoundedDict()
        """By operation id."""
        self.last_finished: dict[str, Run] = {}
        """By unit."""
        self._shipping_time = outbox.clock.span(_SHIPPING_SECONDS)

    def twin(self) -> "Executor":
        """A copy whose doings leave no trace."""
        outbox = Outbox(self.outbox.source, self.outbox.clock)
        twin = Executor(self.equipment.twin(), outbox, RunVariation(), Statistics())
        twin.now = self.now
        twin.progress.update(self.progress)
        return twin

    def move_to(self, now: Ticks) -> None:
        if now > self.now:
            self.statistics.stock_kept(self.plant, self.equipment.level, self.now, now)
            self._record_announced_outages(until=now)
            self.equipment.count_overflows(before=now - self._shipping_time)
            self.now = now

    def _record_announced_outages(self, until: Ticks) -> None:
        """As far as they have lasted, since any of them may yet be moved or withdrawn."""
        for unit, since, _, away, _ in self.equipment.announced:
            if since <= self.now:
                self.statistics.unit_down(unit, since, until, away)
        for unit, down in self.equipment.down.items():
            if down.outage:
                self.statistics.unit_down(unit, down.since, until)

    def report(self, event: events.AnyEvent, disturbs: Iterable[Subject] = ()) -> str:
        return self.outbox.put(event, self.now, disturbs)

    def wall(self, ticks: Ticks | None) -> datetime | None:
        return None if ticks is None else self.outbox.clock.wall(ticks)

    def moments(self) -> Iterator[Ticks]:
        """When something is to happen by itself."""
        for run in self.equipment.runs.values():
            if run.paused_at is None and run.end > self.now:
                yield run.end if run.warn_at is None else min(run.end, run.warn_at)
            if run.pausable and run.work_left(self.now) > 0:
                change = self.equipment.shifts.all_open(run.claims, self.now)[1]
                if change < FOREVER and self.equipment.down.keys().isdisjoint(run.claims):
                    yield change
        yield from outages.moments(self.equipment, self.now)
        yield from (outage.end for outage in self.equipment.down.values() if outage.end is not None)

    def catch_up(self) -> None:
        """Let everything happen that is due by now."""
        for unit, outage in list(self.equipment.down.items()):
            if outage.end is not None and outage.end <= self.now:
                self.repair(unit)
        outages.catch_up(self.equipment, self.now)
        self.equipment.pause_and_resume(self.now)
        for run in [run for run in self.equipment.runs.values() if run.paused_at is None]:
            if run.end > self.now:
                if run.warn_at is not None and run.warn_at <= self.now:
                    self.report_delay(run)
            elif not self.lacks_room(run):
                self.end(run)

    def runs_done(self) -> list[Run]:
        """Those that have had their time, and stay in their units for lack of room."""
        runs = self.equipment.runs.values()
        return [run for run in runs if run.paused_at is None and run.end <= self.now]

    def lacks_room(self, run: Run, *, delivered: bool = False) -> bool:
        """Whether an output with `room: at_end` does not fit."""
        materials = self.plant.materials
        late = {n: q for n, q in run.outputs.items() if materials[n].room is Room.AT_END}

        def amount_of(name: str) -> int:
            return self.equipment.claimed(name) + (0 if delivered else late.get(name, 0))

        return not run.fails and not all(fits(self.plant, name, amount_of) for name in late)

    def start(self, job: Job, by_hand: bool = False) -> str:
        """Start a job that the interlocks allow. Returns the id of the event that says so."""
        sources = {
            material: unit
            for material, unit in self.equipment.holders(job).items()
            if unit is not None and self.plant.materials[material].storage is Storage.UNIT
        }
        job = replace(job, sources=sources)
        run = self._run_of(
            job,
            Deviation() if job.task is None else self.variation.next_deviation(job.task, job.unit),
        )
        self.equipment.begin(run)
        started = events.OperationStarted.model_validate(
            {"operation": job.id, "task": job.task, "family": job.family, "unit": job.unit}
            | {"from": sources or None, "wash": job.wash or None}
            | {"size": None if job.size is None else as_quantity(job.size)}
        )
        event_id = self.report(started, subjects(self.equipment, job) if by_hand else ())
        self._note(job.id, Stage.STARTED)
        if run.end == self.now and not self.lacks_room(run):
            self.end(run)
        self.equipment.pause_and_resume(self.now)
        return event_id

    def _run_of(self, job: Job, deviation: Deviation) -> Run:
        run = self.equipment.nominal_run(job, self.now)
        nominal = run.end - run.start
        duration = round(nominal * deviation.duration_factor * (deviation.fails_after or 1))
        outputs = dict(run.outputs)
        for material in outputs.keys() & self.equipment.tanks.keys():
            outputs[material] = round(outputs[material] * deviation.yield_factor)
        run.end, run.outputs = self.now + duration, outputs
        run.fails = deviation.fails_after is not None
        run.on_time = duration == nominal
        if duration > nominal and deviation.delay_reported and not run.fails:
            run.warn_at = self.now + nominal // 2
        return run

    def end(self, run: Run) -> None:
        job = run.job
        self.equipment.end(run, self.now)
        self.statistics.run_ended(run, self.now)
        self.statistics.overruns += self._ran_out_of_hours(run)
        if run.fails:
            self.statistics.disturbances["failed_runs"] += 1
            self.report(events.OperationFailed(operation=job.id), subjects(self.equipment, job))
            self._note(job.id, Stage.FAILED)
            return
        disturbs = [] if run.on_time and run.end == self.now else [TIMING]
        produced = None
        if job.task is not None:
            self.last_finished[job.unit] = run
        if job.task is not None and run.outputs != self.equipment.outputs(job):
            self.statistics.disturbances["short_yields"] += 1
            produced = {name: float(as_quantity(amount)) for name, amount in run.outputs.items()}
            disturbs += [Subject("material", name) for name in run.outputs]
        self.report(events.OperationFinished(operation=job.id, produced=produced), disturbs)
        self._note(job.id, Stage.FINISHED)

    def _ran_out_of_hours(self, run: Run) -> bool:
        since, until = max(run.start, run.due), run.end - self.equipment.tolerance
        open_time = self.equipment.shifts.open_time
        return not run.pausable and open_time(run.claims, since, until) < until - since

    def refuse(self, operation: str, reason: str, disturbs: Iterable[Subject] = ()) -> None:
        self.report(events.OperationRefused(operation=operation, reason=reason), disturbs)
        self._note(operation, Stage.REFUSED)

    def report_delay(self, run: Run) -> None:
        run.warn_at, end = None, run.end
        if run.pausable:
            end = self.equipment.shifts.end_with_pauses(
                run.claims, self.now, run.work_left(self.now)
            )
        if end < FOREVER:
            delayed = events.OperationDelayed(
                operation=run.job.id, expected_end=self.outbox.clock.wall(end)
            )
            self.report(delayed, [TIMING])

    def break_down(self, unit: str, end: Ticks | None, announced: bool) -> None:
        if unit in self.equipment.down:
            return
        self.equipment.break_down(unit, Breakdown(self.now, end, announced))
        self.statistics.disturbances["breakdowns"] += 1
        self.statistics.unit_down(unit, self.now, end)
        down = events.UnitDown(unit=unit, until=self.wall(end if announced else None))
        self.report(down, [Subject("unit", unit), TIMING])

    def repair(self, unit: str) -> None:
        if (down := self.equipment.down.get(unit)) is None:
            return
        self.statistics.unit_down(unit, down.since, self.now)
        self.equipment.repair(unit, self.now)
        ends_as_announced = down.outage and down.end is not None and down.end <= self.now
        if not ends_as_announced:
            outages.end_absences(self.equipment, unit, self.now)
            self.report(events.UnitUp(unit=unit), [TIMING])

    def _note(self, operation: str, stage: Stage) -> None:
        self.progress[operation] = Progress(stage, self.outbox.count)
