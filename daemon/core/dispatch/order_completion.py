"""Complete orders from stock, in the plan's order."""

from collections.abc import Iterator

from daemon.core.belief.effect import notice
from daemon.core.belief.entries import Completed
from daemon.core.belief.jobs import inputs
from daemon.core.belief.model import REORDER_SECONDS, Belief
from daemon.core.belief.records import Shipment
from daemon.core.context import Context
from daemon.protocol.replies import NoticeType
from daemon.protocol.topics import Topic
from planner.model.plant import Order
from planner.model.quantities import FOREVER, Amount, Ticks, as_quantity, plain_number
from planner.model.schedule import Schedule


def complete_orders(context: Context, schedule: Schedule) -> tuple[int, Ticks]:
    """Returns how many orders it completed, and when waiting alone would let it complete more."""
    belief, shipped, due = context.belief, 0, FOREVER
    short: set[str] = set()
    for name, planned, _ in schedule.completions:
        order = belief.orders.get(name)
        if order is None or order.product in short or name in belief.holds:
            continue
        ready = _ready_at(context, schedule, order, planned)
        if ready <= context.now:
            context.write(Completed(order=name, slip=context.dates.slip(name)))
            announce(context, belief.shipments[-1])
            shipped += 1
        else:
            short.add(order.product)
            due = min(due, ready)
    return shipped, due


def complete_if_all_shipped(context: Context, name: str) -> None:
    if not context.belief.orders[name].quantity:
        context.write(Completed(order=name))
        announce(context, context.belief.shipments[-1])


def announce(context: Context, shipment: Shipment) -> None:
    order, wall = shipment.order, context.belief.clock.wall
    quantity = as_quantity(order.quantity)
    completed = notice(
        context.belief,
        NoticeType.ORDER_COMPLETED,
        f"order {order.id} is complete: {quantity} of {order.product}",
        order=order.id,
        product=order.product,
        quantity=quantity,
        shipped=as_quantity(shipment.shipped_ahead) or None,
        due=None if order.due is None else wall(order.due),
        weight=plain_number(order.weight),
    )
    context.send(Topic.NOTICES, completed.model_copy(update={"time": wall(shipment.at)}), order.id)


def _ready_at(context: Context, schedule: Schedule, order: Order, planned: Ticks) -> Ticks:
    belief, now, not_before = context.belief, context.now, order.not_before or 0
    tank, min_wait = belief.tank(order.product), belief.plant.materials[order.product].min_wait
    if not_before > now or tank is None:
        return max(not_before, 0 if tank else min_wait)
    if tank.shelf_life is not None and tank.shelf_life < min_wait + context.tolerance:
        now -= context.tolerance  # Such a lot expires before the daemon can act on it.
    usable = tank.usable(now)
    if usable < order.quantity:
        return FOREVER
    if order.quantity + sum(_claims(belief, schedule, order.product, planned)) > usable:
        return FOREVER
    # A run that is only presumed to have finished may yet turn out to have failed.
    patience = belief.clock.span(4 * REORDER_SECONDS)
    doubts = [
        since + patience
        for name, since in belief.presumed.items()
        if (job := belief.ended.get(name))
        and (task := belief.plant.tasks.get(job.task or ""))
        and order.product in task.produces
    ]
    return max([tank.ready_at(order.quantity, min_wait, now) or 0, *doubts])


def _claims(belief: Belief, schedule: Schedule, product: str, before: Ticks) -> Iterator[Amount]:
    """What commanded runs, and runs that the plan puts first, will take of the product."""
    tasks = belief.plant.tasks
    for command in belief.commands.values():
        yield inputs(belief.plant, command).get(product, 0)
    for operation in schedule.operations:
        if operation.start >= before:
            return
        if product in tasks[operation.task].consumes and not belief.knows(operation.id):
            yield tasks[operation.task].inputs(operation.size)[product]
