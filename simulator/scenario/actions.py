"""The things that a scenario can make happen at one instant."""

from abc import abstractmethod

from daemon.protocol import events
from planner.io.fields import FileModel, Name, PositiveQuantity, Price, Quantity, TimeSpan
from planner.model.plant import Order, Storage, Task
from planner.model.quantities import Amount, Ticks, as_quantity
from simulator.execution.executor import Executor
from simulator.execution.warehouse import Delivery, Warehouse
from simulator.physics.deadlock import deadlocked_units
from simulator.physics.equipment import Equipment
from simulator.physics.interlocks import Subject, obstacle
from simulator.physics.records import Job, Run


class Action(FileModel):
    """One that does not apply, such as cancelling an order that is complete, does nothing."""

    @abstractmethod
    def apply(self, executor: Executor, warehouse: Warehouse) -> None: ...


class PlaceOrder(Action):
    id: Name
    product: Name
    quantity: PositiveQuantity
    due: TimeSpan | None = None
    weight: Price = 1
    not_before: TimeSpan | None = None
    deadline: TimeSpan | None = None

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        order = Order(self.id, self.product, self.quantity, weight=self.weight)
        warehouse.place(_dated(order, self, executor.now))


class ChangeOrder(Action):
    id: Name
    quantity: PositiveQuantity | None = None
    due: TimeSpan | None = None
    weight: Price | None = None
    not_before: TimeSpan | None = None
    deadline: TimeSpan | None = None

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        if (order := warehouse.open.get(self.id)) is not None:
            weight = order.weight if self.weight is None else self.weight
            order = order._replace(quantity=self.quantity or order.quantity, weight=weight)
            warehouse.place(_dated(order, self, executor.now))


class CancelOrder(Action):
    id: Name

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        warehouse.cancel(self.id)


class ShipPart(Action):
    id: Name
    quantity: PositiveQuantity

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        order = warehouse.open.get(self.id)
        if (
            order is None
            or warehouse.shipped_ahead.get(self.id, 0) + self.quantity > order.quantity
        ):
            return
        ready = executor.equipment.ready_at(order.product, self.quantity, executor.now)
        if ready is not None and ready <= executor.now:
            warehouse.ship_part(self.id, self.quantity)
            shipped = events.OrderShipped(order=self.id, quantity=as_quantity(self.quantity))
            executor.report(shipped, [Subject("material", order.product)])


class CorrectYield(Action):
    """The unit's last run turns out to have given another quantity of a tank's material."""

    unit: Name
    material: Name
    quantity: Quantity

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        run, tank = executor.last_finished.get(self.unit), executor.equipment.tanks[self.material]
        if run is None or self.material not in run.outputs:
            return
        if tank.level + self.quantity >= run.outputs[self.material]:
            executor.equipment.correct(run, self.material, self.quantity, executor.now)
            produced = {self.material: float(as_quantity(self.quantity))}
            corrected = events.OperationCorrected(operation=run.job.id, produced=produced)
            executor.report(corrected, [Subject("material", self.material)])


class FailRun(Action):
    unit: Name
    changeover: bool = False

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        if (run := _run_on(executor.equipment, self.unit, self.changeover)) is not None:
            run.fails = True
            executor.end(run)


class DelayRun(Action):
    unit: Name
    by: TimeSpan
    announced: bool = True

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        if (run := _run_on(executor.equipment, self.unit)) is not None:
            run.end = max(run.end, run.paused_at or executor.now) + self.by
            run.on_time = False
            if self.announced:
                executor.report_delay(run)


class StartByHand(Action):
    task: Name
    unit: Name | None = None
    size: PositiveQuantity | None = None

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        _start_by_hand(executor, self.task, self.unit, self.size)


class StartSomethingByHand(Action):
    """Starts the first of the tasks that can start."""

    tasks: tuple[Name, ...]

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        any(_start_by_hand(executor, task) for task in self.tasks)


class Deliver(Action):
    material: Name
    quantity: PositiveQuantity

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        executor.outbox.disturb([Subject("material", self.material)])
        warehouse.expect(Delivery(self.material, self.quantity, executor.now))
        warehouse.catch_up()


class ExpectDelivery(Action):
    id: Name
    material: Name
    quantity: Quantity
    after: TimeSpan = 0

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        if not self.quantity and not warehouse.withdraw(self.material, self.id):
            return
        at = executor.now + self.after
        warehouse.expect(Delivery(self.material, self.quantity, at, self.id))
        expected = events.ReceiptExpected(
            receipt=self.id,
            material=self.material,
            quantity=as_quantity(self.quantity),
            at=executor.wall(at),
        )
        executor.report(expected, [Subject("material", self.material)])


class CountStock(Action):
    material: Name
    quantity: Quantity

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        executor.equipment.tanks[self.material].set_level(self.quantity, executor.now)
        counted = events.StockCounted(material=self.material, quantity=as_quantity(self.quantity))
        executor.report(counted, [Subject("material", self.material)])


class ScrapBatch(Action):
    unit: Name

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        if (batch := executor.equipment.held.pop(self.unit, None)) is not None:
            scrapped = events.BatchScrapped(material=batch.material, unit=self.unit)
            executor.report(scrapped, [Subject("material", batch.material)])


class ScrapExpired(Action):
    material: Name

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        lots = executor.equipment.tanks[self.material].expired(executor.now)
        if amount := sum(lot.quantity for lot in lots):
            executor.equipment.scrap(self.material, amount, executor.now)
            scrapped = events.BatchScrapped(material=self.material, quantity=as_quantity(amount))
            executor.report(scrapped, [Subject("material", self.material)])


def _dated(order: Order, action: PlaceOrder | ChangeOrder, now: Ticks) -> Order:
    """With those dates that the action gives, which count from now."""
    return order._replace(
        due=order.due if action.due is None else now + action.due,
        not_before=order.not_before if action.not_before is None else now + action.not_before,
        deadline=order.deadline if action.deadline is None else now + action.deadline,
    )


def _full_size(task: Task, unit: str) -> Amount | None:
    if not task.sizes:
        return None
    most = task.sizes[unit].most
    return most - most % (task.size_step or 1)


def _start_by_hand(
    executor: Executor, task: str, only_unit: str | None = None, size: Amount | None = None
) -> bool:
    operation = f"{executor.outbox.source}-hand-{executor.outbox.count + 1}"
    for unit in [only_unit] if only_unit else executor.plant.tasks[task].durations:
        job = Job(operation, unit, task, size=size or _full_size(executor.plant.tasks[task], unit))
        if obstacle(executor.equipment, job, executor.now) is None and not _deadlocks(
            executor.equipment, job
        ):
            executor.statistics.disturbances["starts_by_hand"] += 1
            executor.start(job, by_hand=True)
            return True
    return False


def _run_on(equipment: Equipment, unit: str, changeover: bool = False) -> Run | None:
    runs = (run for run in equipment.runs.values() if (run.job.task is None) == changeover)
    return next((run for run in runs if run.job.unit == unit), None)


def _deadlocks(equipment: Equipment, job: Job) -> bool:
    """Whether the job's batch would close a circle of full units, once all runs have ended."""
    plant, emptied = equipment.plant, equipment.holders(job).values()
    contents = {
        unit: batch.material for unit, batch in equipment.held.items() if unit not in emptied
    }
    for ending in [job, *(run.job for run in equipment.runs.values())]:
        for material in plant.tasks[ending.task].produces if ending.task else ():
            if plant.materials[material].storage is not Storage.TANK:
                contents[ending.unit] = material
    return bool(deadlocked_units(plant, contents))
