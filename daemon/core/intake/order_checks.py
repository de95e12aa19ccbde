"""Why an event about an order is rejected."""

from functools import lru_cache

from daemon.core.belief.model import Belief
from daemon.core.belief.orders import ORDER_FIELDS, given_fields, order_after
from daemon.core.belief.rounding import snapped
from daemon.core.intake.common_checks import overtook_another
from daemon.protocol import events, limits
from daemon.protocol.fields import amount_of
from planner.io import InputError, shown
from planner.io.plants.consistency import order_product_mistake, order_window_mistake
from planner.model.plant import Plant
from planner.model.quantities import Amount, as_quantity

OrderEvent = events.OrderPlaced | events.OrderChanged | events.OrderCancelled | events.OrderShipped


def check_order_event(belief: Belief, event: OrderEvent, max_open_orders: int) -> None:
    name, placing = shown(event.order), isinstance(event, events.OrderPlaced)
    if fate := belief.closed_orders.get(event.order):
        raise InputError(f"order {name} has already been {fate}")
    if placing and event.order in belief.orders:
        raise InputError(f"order {name} is already open; change it with order_changed")
    overtook = overtook_another(belief, event) and not isinstance(event, events.OrderShipped)
    if not placing and not overtook and event.order not in belief.orders:
        raise InputError(f"unknown order {name}")
    if isinstance(event, events.OrderShipped):
        _check_shipment(belief, event)
    elif not isinstance(event, events.OrderCancelled):
        _check_order(belief, event, max_open_orders)


def _check_shipment(belief: Belief, event: events.OrderShipped) -> None:
    rest = belief.orders[event.order].quantity
    if not 0 < snapped(amount_of(event.quantity), rest) <= rest:
        bounds = f"more than 0, and at most the {as_quantity(rest)} that are open"
        raise InputError(f"must be {bounds}", key="quantity")


@lru_cache(maxsize=4)
def _largest_batches(plant: Plant) -> dict[str, Amount]:
    largest: dict[str, Amount] = {}
    for task in plant.tasks.values():
        size = max((sizes.most for sizes in task.sizes.values()), default=None)
        for material, amount in task.outputs(size).items():
            largest[material] = max(amount, largest.get(material, 0))
    return {name: amount for name, amount in largest.items() if amount}


def _check_order(
    belief: Belief, event: events.OrderPlaced | events.OrderChanged, max_open_orders: int
) -> None:
    before, order = belief.orders.get(event.order), order_after(belief, event)
    if not given_fields(event):
        raise InputError(f"a change needs at least one of {', '.join(ORDER_FIELDS)}")
    if not order.product:
        raise InputError("is missing", key="product")
    if mistake := order_product_mistake(belief.plant, order.product):
        raise InputError(mistake)
    if mistake := order_window_mistake(order):
        raise InputError(mistake, key="not_before")
    shipped = belief.shipped_ahead.get(order.id, 0)
    if before and shipped and (order.quantity < 0 or order.product != before.product):
        what = f"{as_quantity(shipped)} of {shown(before.product)}"
        raise InputError(f"{what} have already been shipped for order {shown(order.id)}")
    if not order.quantity and not shipped:
        raise InputError("must be more than 0", key="quantity")
    if before is None and len(belief.orders) >= max_open_orders:
        raise InputError(f"there are already {max_open_orders:,} open orders, which is the limit")
    sizes = _largest_batches(belief.plant)
    more = order.quantity - (before.quantity if before and before.product == order.product else 0)
    if more <= 0 or order.product not in sizes:
        return
    if order.quantity > limits.BATCHES_PER_ORDER * sizes[order.product]:
        limit = f"the limit of {limits.BATCHES_PER_ORDER:,} batches for one order"
        raise InputError(f"{as_quantity(order.quantity)} is above {limit}", key="quantity")
    batches = sum(amount / sizes[name] for name, amount in belief.demand.items() if name in sizes)
    if batches + more / sizes[order.product] > limits.OPEN_BATCHES:
        raise InputError(f"the open orders would pass the limit of {limits.OPEN_BATCHES:,} batches")
