"""Orders: placed, changed, cancelled and completed."""

from daemon.core.belief.effect import Effect, Impact
from daemon.core.belief.ledger import RECENT, Ledger, remember
from daemon.core.belief.parts import Shipment, Stamp
from daemon.protocol.events import OrderCancelled, OrderChanged, OrderPlaced
from daemon.protocol.fields import amount_of
from planner.model.plant import Order
from planner.model.quantities import Amount

_SHIPPING_SECONDS = 60.0
"""How long a plant may take to act on `order_completed`."""


def order_after(ledger: Ledger, event: OrderPlaced | OrderChanged) -> Order:
    """The order as the event would leave it."""
    order = ledger.orders.get(event.order) or Order(event.order, "", 0)
    due = order.due
    if "due" in event.model_fields_set:
        due = ledger.clock.ticks(event.due) if event.due else None
    return Order(
        order.id,
        event.product or order.product,
        order.quantity if event.quantity is None else amount_of(event.quantity),
        due,
        order.weight if event.weight is None else event.weight,
    )


def open_order(ledger: Ledger, order: Order) -> None:
    if before := ledger.orders.get(order.id):
        ledger.demand[before.product] -= before.quantity
    ledger.orders[order.id] = order
    ledger.demand[order.product] = ledger.demand.get(order.product, 0) + order.quantity


def placed(ledger: Ledger, event: OrderPlaced, _: Stamp, effect: Effect) -> None:
    open_order(ledger, order_after(ledger, event))
    effect.raise_to(Impact.NEWS)


def changed(ledger: Ledger, event: OrderChanged, stamp: Stamp, effect: Effect) -> None:
    if stamp.at < ledger.order_changed_at.get(event.order, stamp.at):
        return
    if stamp.reported:
        ledger.order_changed_at[event.order] = stamp.at
    before, after = ledger.orders.get(event.order), order_after(ledger, event)
    if after != before:
        open_order(ledger, after)
        less = before and (after.product != before.product or after.quantity < before.quantity)
        effect.raise_to(Impact.UPSET if less else Impact.NEWS)


def cancelled(ledger: Ledger, event: OrderCancelled, _: Stamp, effect: Effect) -> None:
    if _close(ledger, event.order, "cancelled"):
        effect.raise_to(Impact.UPSET)


def complete(ledger: Ledger, order_id: str) -> None:
    if (order := _close(ledger, order_id, "completed")) is None:
        return
    if tank := ledger.tank(order.product):
        tank.remove_oldest(order.quantity)
    shipment = Shipment(order, ledger.now)
    ledger.shipments = [*ledger.shipments[1 - RECENT :], shipment]
    remember(ledger.unannounced, order.id, shipment)
    ledger.orders_completed += 1


def unshipped(ledger: Ledger, product: str, stamp: Stamp, shipped: list[str] | None) -> Amount:
    """How much of a count belongs to completed orders that had not left the plant by then."""
    earliest = stamp.at - (0 if shipped is None else ledger.clock.span(_SHIPPING_SECONDS))
    return sum(
        order.quantity
        for order, at in ledger.shipments
        if order.product == product and at > earliest and order.id not in (shipped or ())
    )


def _close(ledger: Ledger, order_id: str, fate: str) -> Order | None:
    remember(ledger.closed_orders, order_id, fate)
    ledger.order_changed_at.pop(order_id, None)
    if order := ledger.orders.pop(order_id, None):
        ledger.demand[order.product] -= order.quantity
    return order
