"""Orders: placed, changed, cancelled and completed."""

from daemon.core.belief.effect import Effect, Impact
from daemon.core.belief.model import RECENT, Belief, remember
from daemon.core.belief.records import Shipment, Stamp
from daemon.protocol.events import OrderCancelled, OrderChanged, OrderPlaced
from daemon.protocol.fields import amount_of
from planner.model.plant import Order
from planner.model.quantities import Amount

_SHIPPING_SECONDS = 60.0
"""How long a plant may take to act on `order_completed`."""


def order_after(belief: Belief, event: OrderPlaced | OrderChanged) -> Order:
    """The order as the event would leave it."""
    order = belief.orders.get(event.order) or Order(event.order, "", 0)
    due = order.due
    if "due" in event.model_fields_set:
        due = belief.clock.ticks(event.due) if event.due else None
    return Order(
        order.id,
        event.product or order.product,
        order.quantity if event.quantity is None else amount_of(event.quantity),
        due,
        order.weight if event.weight is None else event.weight,
    )


def open_order(belief: Belief, order: Order) -> None:
    if before := belief.orders.get(order.id):
        belief.demand[before.product] -= before.quantity
    belief.orders[order.id] = order
    belief.demand[order.product] = belief.demand.get(order.product, 0) + order.quantity


def placed(belief: Belief, event: OrderPlaced, _: Stamp, effect: Effect) -> None:
    open_order(belief, order_after(belief, event))
    effect.raise_to(Impact.OPPORTUNITY)


def changed(belief: Belief, event: OrderChanged, stamp: Stamp, effect: Effect) -> None:
    if stamp.at < belief.order_changed_at.get(event.order, stamp.at):
        return
    if stamp.reported:
        belief.order_changed_at[event.order] = stamp.at
    before, after = belief.orders.get(event.order), order_after(belief, event)
    if after != before:
        open_order(belief, after)
        less = before and (after.product != before.product or after.quantity < before.quantity)
        effect.raise_to(Impact.DISTURBANCE if less else Impact.OPPORTUNITY)


def cancelled(belief: Belief, event: OrderCancelled, _: Stamp, effect: Effect) -> None:
    if _close(belief, event.order, "cancelled"):
        effect.raise_to(Impact.DISTURBANCE)


def complete(belief: Belief, order_id: str) -> None:
    if (order := _close(belief, order_id, "completed")) is None:
        return
    if tank := belief.tank(order.product):
        tank.remove_oldest(order.quantity)
    shipment = Shipment(order, belief.now)
    belief.shipments = [*belief.shipments[1 - RECENT :], shipment]
    remember(belief.unannounced, order.id, shipment)
    belief.orders_completed += 1


def unshipped(belief: Belief, product: str, stamp: Stamp, shipped: list[str] | None) -> Amount:
    """How much of a count belongs to completed orders that had not left the plant by then."""
    earliest = stamp.at - (0 if shipped is None else belief.clock.span(_SHIPPING_SECONDS))
    return sum(
        order.quantity
        for order, at in belief.shipments
        if order.product == product and at > earliest and order.id not in (shipped or ())
    )


def _close(belief: Belief, order_id: str, fate: str) -> Order | None:
    remember(belief.closed_orders, order_id, fate)
    belief.order_changed_at.pop(order_id, None)
    if order := belief.orders.pop(order_id, None):
        belief.demand[order.product] -= order.quantity
    return order
