"""The textbook dispatcher: a free unit takes the waiting batch that is due first."""

import itertools
from collections import Counter
from collections.abc import Iterator

from benchmarks.closed_loop.baseline import by_due_date, ship_in_turn
from benchmarks.closed_loop.routes import route
from planner.model.plant import Plant, Storage
from planner.model.quantities import AMOUNT_PER_UNIT
from simulator.physics.interlocks import obstacle
from simulator.physics.records import Job
from simulator.simulation import Simulation


class Dispatcher:
    """Perishable batches go first, and no start is made that could end in a deadlock.

    It does not look ahead in time, so it breaks wait limits. They cost it nothing.
    """

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._executor = simulation.executor
        self._ids = (f"job-{number}" for number in itertools.count())
        self._cleaned_for: dict[str, str] = {}
        """By unit, the task that it is kept for."""

    def act(self) -> None:
        ship_in_turn(self._simulation, by_due_date(self._simulation.warehouse.open.values()))
        while self._start_one():
            pass

    def _start_one(self) -> bool:
        for unit, task in self._cleaned_for.items():
            if self._start(Job(next(self._ids), unit, task)):
                del self._cleaned_for[unit]
                return True
        return any(map(self._dispatch, sorted(self._next_steps(), key=self._can_wait)))

    def _can_wait(self, task: str) -> bool:
        plant = self._executor.plant
        return all(plant.materials[name].max_wait is None for name in plant.tasks[task].consumes)

    def _next_steps(self) -> Iterator[str]:
        """The most advanced batch of a product counts as the one for its most urgent order."""
        batches: dict[str, Iterator[str | None]] = {}
        for order in by_due_date(self._simulation.warehouse.open.values()):
            if order.product not in batches:
                batches[order.product] = self._batches(order.product)
            count = order.quantity // AMOUNT_PER_UNIT
            yield from filter(None, itertools.islice(batches[order.product], count))

    def _batches(self, product: str) -> Iterator[str | None]:
        """For each batch, most advanced first, the task that it waits for, if any."""
        equipment, plant = self._executor.equipment, self._executor.plant
        running = Counter(run.job.task for run in equipment.runs.values())
        promised = Counter(self._cleaned_for.values())
        yield from [None] * (equipment.level(product) // AMOUNT_PER_UNIT)
        for task in reversed(route(plant, product)):
            [material] = plant.tasks[task].consumes
            yield from [None] * (running[task] + promised[task])
            if plant.materials[material].unlimited:
                yield from itertools.repeat(task)
            yield from [task] * (equipment.level(material) // AMOUNT_PER_UNIT - promised[task])

    def _dispatch(self, name: str) -> bool:
        """Take the free unit that would finish first, its changeover included."""
        equipment, task = self._executor.equipment, self._executor.plant.tasks[name]
        changeover = equipment.cleanliness.changeover
        taken = equipment.down.keys() | self._cleaned_for.keys()
        free = [unit for unit in task.durations if unit not in taken and not equipment.load[unit]]
        free.sort(key=lambda unit: changeover(unit, task.family).time + task.durations[unit])
        for unit in free:
            if changeover(unit, task.family).time:
                if self._start(Job(next(self._ids), unit, family=task.family)):
                    self._cleaned_for[unit] = name
                    return True
            elif self._start(Job(next(self._ids), unit, name)):
                return True
            elif unit not in equipment.held and self._is_safe(Job("", unit, name)):
                return False  # The obstacle is not the unit's, so no other would do.
        return False

    def _start(self, job: Job) -> bool:
        possible = obstacle(
            self._executor.equipment, job, self._executor.now
        ) is None and self._is_safe(job)
        if possible:
            self._executor.start(job)
        return possible

    def _is_safe(self, job: Job) -> bool:
        equipment, plant = self._executor.equipment, self._executor.plant
        left = equipment.holders(job).values()
        full = {unit: batch.material for unit, batch in equipment.held.items() if unit not in left}
        for ending in [job, *(run.job for run in equipment.runs.values())]:
            for material in plant.tasks[ending.task].produces if ending.task else ():
                if plant.materials[material].storage is not Storage.TANK:
                    full[ending.unit] = material
        return _can_be_emptied(plant, full)


def _can_be_emptied(plant: Plant, full: dict[str, str]) -> bool:
    """The banker's algorithm: one batch after another can reach a tank while the rest stand."""
    while unit := next((unit for unit in full if _has_way_out(plant, unit, full)), None):
        del full[unit]
    return not full


def _has_way_out(plant: Plant, unit: str, full: dict[str, str]) -> bool:
    material = full[unit]
    while plant.materials[material].storage is not Storage.TANK:
        [task] = [task for task in plant.tasks.values() if material in task.consumes]
        if not task.durations.keys() - (full.keys() - {unit}):
            return False
        [material] = task.produces
    return True
