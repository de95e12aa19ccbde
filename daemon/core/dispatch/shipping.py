"""Complete orders from stock, in the plan's order."""

from collections.abc import Iterator

from daemon.core.belief.effect import notice
from daemon.core.belief.entries import Completed
from daemon.core.belief.ledger import REORDER_SECONDS, Ledger
from daemon.core.belief.parts import Shipment
from daemon.core.books import Books
from daemon.protocol.replies import NoticeType
from daemon.protocol.topics import Topic
from planner.model.plant import Order
from planner.model.quantities import FOREVER, Amount, Ticks, as_quantity, plain_number
from planner.model.schedule import Schedule


def ship(books: Books, schedule: Schedule) -> tuple[int, Ticks]:
    """Returns how many orders it completed, and when waiting alone would let it complete more."""
    ledger, shipped, due = books.ledger, 0, FOREVER
    short: set[str] = set()
    for name, planned, _ in schedule.completions:
        order = ledger.orders.get(name)
        if order is None or order.product in short:
            continue
        ready = _ready_at(ledger, schedule, order, planned)
        if ready <= books.now:
            books.write(Completed(order=name))
            announce(books, ledger.shipments[-1])
            shipped += 1
        else:
            short.add(order.product)
            due = min(due, ready)
    return shipped, due


def announce(books: Books, shipment: Shipment) -> None:
    order, wall = shipment.order, books.ledger.clock.wall
    quantity = as_quantity(order.quantity)
    completed = notice(
        books.ledger,
        NoticeType.ORDER_COMPLETED,
        f"order {order.id} is complete: {quantity} of {order.product}",
        order=order.id,
        product=order.product,
        quantity=quantity,
        due=None if order.due is None else wall(order.due),
        weight=plain_number(order.weight),
    )
    books.send(Topic.NOTICES, completed.model_copy(update={"time": wall(shipment.at)}), order.id)


def _ready_at(ledger: Ledger, schedule: Schedule, order: Order, planned: Ticks) -> Ticks:
    tank, min_wait = ledger.tank(order.product), ledger.plant.materials[order.product].min_wait
    if tank is None:
        return min_wait
    if tank.level < order.quantity:
        return FOREVER
    if order.quantity + sum(_claims(ledger, schedule, order.product, planned)) > tank.level:
        return FOREVER
    # A run that is only presumed to have finished may yet turn out to have failed.
    patience = ledger.clock.span(4 * REORDER_SECONDS)
    doubts = [
        since + patience
        for name, since in ledger.presumed.items()
        if (job := ledger.ended.get(name))
        and (task := ledger.plant.tasks.get(job.task or ""))
        and order.product in task.produces
    ]
    return max([tank.ripe_at(order.quantity, min_wait) or 0, *doubts])


def _claims(ledger: Ledger, schedule: Schedule, product: str, before: Ticks) -> Iterator[Amount]:
    """What commanded runs, and runs that the plan puts first, will take of the product."""
    tasks = ledger.plant.tasks
    for command in ledger.commands.values():
        if command.task:
            yield tasks[command.task].consumes.get(product, 0)
    for operation in schedule.operations:
        if operation.start >= before:
            return
        if product in tasks[operation.task].consumes and not ledger.knows(operation.id):
            yield tasks[operation.task].consumes[product]
