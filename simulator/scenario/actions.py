"""The things that a scenario can make happen at one instant."""

from abc import abstractmethod

from daemon.protocol import events
from planner.io.fields import FileModel, Name, PositiveQuantity, Price, Quantity, TimeSpan
from planner.model.plant import Order, Receipt, Storage
from planner.model.quantities import as_quantity
from simulator.physics.deadlock import deadlocked_units
from simulator.physics.floor import Floor, Job, Run
from simulator.physics.interlocks import Subject, obstacle
from simulator.warehouse import Warehouse
from simulator.works import Works


class Action(FileModel):
    """One that does not apply, such as cancelling an order that is complete, does nothing."""

    @abstractmethod
    def apply(self, works: Works, warehouse: Warehouse) -> None: ...


class PlaceOrder(Action):
    id: Name
    product: Name
    quantity: PositiveQuantity
    due: TimeSpan | None = None
    weight: Price = 1

    def apply(self, works: Works, warehouse: Warehouse) -> None:
        due = None if self.due is None else works.now + self.due
        warehouse.place(Order(self.id, self.product, self.quantity, due, self.weight))


class ChangeOrder(Action):
    id: Name
    quantity: PositiveQuantity | None = None
    due: TimeSpan | None = None
    weight: Price | None = None

    def apply(self, works: Works, warehouse: Warehouse) -> None:
        if (order := warehouse.open.get(self.id)) is not None:
            due = order.due if self.due is None else works.now + self.due
            weight = order.weight if self.weight is None else self.weight
            quantity = self.quantity or order.quantity
            warehouse.place(order._replace(quantity=quantity, due=due, weight=weight))


class CancelOrder(Action):
    id: Name

    def apply(self, works: Works, warehouse: Warehouse) -> None:
        warehouse.cancel(self.id)


class BreakDown(Action):
    unit: Name
    repair: TimeSpan | None = None
    announced: bool = True

    def apply(self, works: Works, warehouse: Warehouse) -> None:
        end = None if self.repair is None else works.now + self.repair
        works.break_down(self.unit, end, self.announced)


class Repair(Action):
    unit: Name

    def apply(self, works: Works, warehouse: Warehouse) -> None:
        works.repair(self.unit)


class FailRun(Action):
    unit: Name

    def apply(self, works: Works, warehouse: Warehouse) -> None:
        if (run := _run_on(works.floor, self.unit)) is not None:
            run.fails = True
            works.end(run)


class DelayRun(Action):
    unit: Name
    by: TimeSpan
    announced: bool = True

    def apply(self, works: Works, warehouse: Warehouse) -> None:
        if (run := _run_on(works.floor, self.unit)) is not None:
            run.end += self.by
            run.on_time = False
            if self.announced:
                works.report_delay(run)


class StartByHand(Action):
    task: Name
    unit: Name | None = None

    def apply(self, works: Works, warehouse: Warehouse) -> None:
        _start_by_hand(works, self.task, self.unit)


class StartSomethingByHand(Action):
    """Starts the first of the tasks that can start."""

    tasks: tuple[Name, ...]

    def apply(self, works: Works, warehouse: Warehouse) -> None:
        any(_start_by_hand(works, task) for task in self.tasks)


class Deliver(Action):
    material: Name
    quantity: PositiveQuantity

    def apply(self, works: Works, warehouse: Warehouse) -> None:
        works.outbox.disturb([Subject("material", self.material)])
        warehouse.expect(Receipt(self.material, self.quantity, works.now))
        warehouse.catch_up()


class CountStock(Action):
    material: Name
    quantity: Quantity

    def apply(self, works: Works, warehouse: Warehouse) -> None:
        works.floor.tanks[self.material].set_level(self.quantity, works.now)
        counted = events.StockCounted(material=self.material, quantity=as_quantity(self.quantity))
        works.report(counted, [Subject("material", self.material)])


class ScrapBatch(Action):
    unit: Name

    def apply(self, works: Works, warehouse: Warehouse) -> None:
        if (batch := works.floor.held.pop(self.unit, None)) is not None:
            scrapped = events.BatchScrapped(material=batch.material, unit=self.unit)
            works.report(scrapped, [Subject("material", batch.material)])


def _start_by_hand(works: Works, task: str, only_unit: str | None = None) -> bool:
    operation = f"{works.outbox.source}-hand-{works.outbox.count + 1}"
    for unit in [only_unit] if only_unit else works.plant.tasks[task].durations:
        job = Job(operation, unit, task)
        if obstacle(works.floor, job, works.now) is None and not _deadlocks(works.floor, job):
            works.tally.disturbances["starts_by_hand"] += 1
            works.start(job, by_hand=True)
            return True
    return False


def _run_on(floor: Floor, unit: str) -> Run | None:
    return next((r for r in floor.runs.values() if r.job.unit == unit and r.job.task), None)


def _deadlocks(floor: Floor, job: Job) -> bool:
    """Whether the job's batch would close a circle of full units, once all runs have ended."""
    plant, emptied = floor.plant, floor.holders(job).values()
    contents = {unit: batch.material for unit, batch in floor.held.items() if unit not in emptied}
    for ending in [job, *(run.job for run in floor.runs.values())]:
        for material in plant.tasks[ending.task].produces if ending.task else ():
            if plant.materials[material].storage is not Storage.TANK:
                contents[ending.unit] = material
    return bool(deadlocked_units(plant, contents))
