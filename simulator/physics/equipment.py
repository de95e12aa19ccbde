"""The units around the stock: runs under way, what a job would take, and what is down."""

from collections import Counter
from collections.abc import Mapping
from copy import copy, deepcopy

from planner.model.plant import Plant, Room, Storage
from planner.model.quantities import Amount, Ticks, as_quantity
from simulator.physics.cleanliness import Cleanliness
from simulator.physics.records import AnnouncedOutage, Batch, Breakdown, Job, Run
from simulator.physics.shifts import Shifts
from simulator.physics.stock import Stock


class Equipment(Stock):
    """Carries out what it is told. `interlocks` says whether it may."""

    def __init__(self, plant: Plant, tolerance: Ticks = 0) -> None:
        super().__init__(plant, tolerance)
        self.emptied_at: dict[str, Ticks] = {}
        """By unit, when the last transfer out of it ends."""
        self.cleanliness = Cleanliness(plant)
        self.shifts = Shifts(plant)
        self.runs: dict[str, Run] = {}
        self.down: dict[str, Breakdown] = {}
        self.announced: list[AnnouncedOutage] = []
        self.load: Counter[str] = Counter()

    def twin(self) -> "Equipment":
        """A copy on which runs can be started and ended, to see what would come of it."""
        twin = copy(self)
        twin.tanks = {name: copy(tank) for name, tank in self.tanks.items()}
        twin.runs = {name: copy(run) for name, run in self.runs.items()}
        twin.cleanliness = deepcopy(self.cleanliness, {id(self.plant): self.plant})
        twin.held, twin.emptied_at = dict(self.held), dict(self.emptied_at)
        twin.load, twin._overfull_since = self.load.copy(), {}
        return twin

    def claims(self, job: Job) -> Counter[str]:
        work = self.cleanliness.cleaning(job) if job.task is None else self.plant.tasks[job.task]
        return Counter({job.unit: 1}) + Counter(work.uses)

    def inputs(self, job: Job) -> Mapping[str, Amount]:
        return {} if job.task is None else self.plant.tasks[job.task].inputs(job.size)

    def outputs(self, job: Job) -> Mapping[str, Amount]:
        return {} if job.task is None else self.plant.tasks[job.task].outputs(job.size)

    def away(self, unit: str, now: Ticks, still_at: Ticks = 0) -> int:
        """How many of a pool are away for an announced outage, and will not be back by then."""
        begun = [each for each in self.announced if each.unit == unit and each.since <= now]
        return sum(each.away or 0 for each in begun if each.end is None or each.end > still_at)

    def holders(self, job: Job) -> dict[str, str | None]:
        """For each input that waits in a unit, the unit it would come from, if there is one."""
        return {
            material: self._holder(job, material, quantity)
            for material, quantity in self.inputs(job).items()
            if material not in self.tanks
        }

    def _holder(self, job: Job, material: str, quantity: Amount) -> str | None:
        units = [unit for unit, batch in self.held.items() if batch[:2] == (material, quantity)]
        if self.plant.materials[material].storage is Storage.SAME_UNIT:
            return job.unit if job.unit in units else None
        if material in job.sources:
            return job.sources[material] if job.sources[material] in units else None
        if job.unit in units:
            return job.unit
        return min(units, key=lambda unit: not self.feeds(unit, job.unit), default=None)

    def feeds(self, source: str, unit: str) -> bool:
        reached = self.plant.units[source].feeds
        return reached is None or unit == source or unit in reached

    def transfers(self, job: Job) -> dict[str, Ticks]:
        """By the unit that a batch would leave, how long that takes."""
        return {
            holder: self.plant.materials[material].transfer_time
            for material, holder in self.holders(job).items()
            if holder is not None and holder != job.unit
        }

    def claimed(self, material: str) -> Amount:
        """The stock, and the room that is set aside for runs under way."""
        if self.plant.materials[material].room is Room.AT_END:
            return self.level(material)
        promised = sum(self.outputs(run.job).get(material, 0) for run in self.runs.values())
        return self.level(material) + promised

    def deadline(self, job: Job, now: Ticks) -> Ticks | None:
        """The first wait limit to run out among the lots and batches that the job would take."""
        holders = self.holders(job)
        deadlines = []
        for material in self.inputs(job):
            if (limit := self.plant.materials[material].max_wait) is None:
                continue
            if (holder := holders.get(material)) is not None:
                deadlines.append(self.held[holder].made + limit)
            elif material in self.tanks and (lot := next(self.tanks[material].fresh(now), None)):
                deadlines.append(lot.made + limit)
        return min(deadlines, default=None)

    def nominal_duration(self, job: Job) -> Ticks:
        """With the transfer of its batches, and without pauses."""
        if job.task is None:
            return self.cleanliness.cleaning(job).time
        transfer = max(self.transfers(job).values(), default=0)
        return transfer + self.plant.tasks[job.task].duration(job.unit, job.size)

    def nominal_run(self, job: Job, now: Ticks) -> Run:
        """As it would go by its recipe, if it started now."""
        work, claims = self.nominal_duration(job), self.claims(job)
        pausable = job.task is not None and self.plant.tasks[job.task].pausable
        due = self.shifts.end_with_pauses(claims, now, work) if pausable else now + work
        return Run(job, now, now + work, claims, self.outputs(job), due, pausable=pausable)

    def begin(self, run: Run) -> None:
        job, holders = run.job, self.holders(run.job)
        run.price = price_of_run(self.plant, job)
        run.price += self.cleanliness.begin(job, continues_batch=job.unit in holders.values())
        run.empties = {unit: run.start + time for unit, time in self.transfers(job).items()}
        self.emptied_at |= run.empties
        for material, quantity in self.inputs(job).items():
            if (holder := holders.get(material)) is None:
                self.draw(material, quantity, run.start)
            else:
                self.take_batch(holder, run.start)
        self.occupy(run)

    def occupy(self, run: Run) -> None:
        """Put a run whose inputs are already taken on its units."""
        self.load.update(run.claims)
        self.runs[run.job.id] = run

    def end(self, run: Run, now: Ticks) -> None:
        del self.runs[run.job.id]
        self.load.subtract(run.claims)
        # A transfer does not outlast its run.
        self.emptied_at |= {unit: now for unit, until in run.empties.items() if until > now}
        if run.job.task is None:
            self.cleanliness.end_cleaning(run.job, run.fails)
        for material, quantity in () if run.fails else run.outputs.items():
            if material in self.tanks:
                self.deliver(material, quantity, now)
            else:
                self.held[run.job.unit] = Batch(material, quantity, now)

    def break_down(self, unit: str, breakdown: Breakdown) -> None:
        self.down[unit] = breakdown
        self.pause_and_resume(breakdown.since)

    def repair(self, unit: str, now: Ticks) -> None:
        del self.down[unit]
        self.pause_and_resume(now)

    def pause_and_resume(self, now: Ticks) -> None:
        """A breakdown pauses any run. One that cannot pause goes on into closed time."""
        for run in self.runs.values():
            closed = run.pausable and not self.shifts.all_open(run.claims, now)[0]
            stopped = closed or not self.down.keys().isdisjoint(run.claims)
            if run.paused_at is None and stopped and run.work_left(now) > self.tolerance:
                run.paused_at = now
            elif run.paused_at is not None and not stopped:
                pause, run.paused_at = now - run.paused_at, None
                run.end, run.paused_for = run.end + pause, run.paused_for + pause


def price_of_run(plant: Plant, job: Job) -> float:
    if job.task is None:
        return 0
    task, size = plant.tasks[job.task], as_quantity(job.size or 0)
    return task.costs.get(job.unit, 0) + task.costs_per_size.get(job.unit, 0) * size
