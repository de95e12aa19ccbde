"""Orders: placed, changed, shipped, cancelled and completed."""

from daemon.core.belief.effect import Effect, Impact
from daemon.core.belief.model import RECENT, Belief, remember
from daemon.core.belief.records import Shipment, Stamp
from daemon.core.belief.rounding import snapped
from daemon.protocol.events import OrderCancelled, OrderChanged, OrderPlaced, OrderShipped
from daemon.protocol.fields import amount_of
from planner.model.plant import Order
from planner.model.quantities import Ticks

_SLIPS_KEPT = 200
_DATES = ("due", "not_before", "deadline")
ORDER_FIELDS = ("product", "quantity", "weight", *_DATES)


def given_fields(event: OrderPlaced | OrderChanged) -> list[str]:
    """Null leaves a field as it was, except for a date."""
    written = [name for name in ORDER_FIELDS if name in event.model_fields_set]
    return [name for name in written if name in _DATES or getattr(event, name) is not None]


def order_after(belief: Belief, event: OrderPlaced | OrderChanged) -> Order:
    """The open part of the order, as the event would leave it."""
    order = belief.orders.get(event.order) or Order(event.order, "", 0)
    shipped = belief.shipped_ahead.get(event.order, 0)

    def date(name: str) -> Ticks | None:
        before: Ticks | None = getattr(order, name)
        written = getattr(event, name)
        if name not in event.model_fields_set:
            return before
        return belief.clock.ticks(written) if written else None

    return Order(
        order.id,
        event.product or order.product,
        order.quantity if event.quantity is None else amount_of(event.quantity) - shipped,
        due=date("due"),
        weight=order.weight if event.weight is None else event.weight,
        not_before=date("not_before"),
        deadline=date("deadline"),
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
    changed_at = belief.fields_changed_at.setdefault(event.order, {})
    before, after = belief.orders.get(event.order), order_after(belief, event)
    for name in given_fields(event):
        newest = changed_at.get(name, belief.order_changed_at.get(event.order, stamp.at))
        if before and stamp.at < newest:
            after = after._replace(**{name: getattr(before, name)})
            effect.ignored.append(name)
        else:
            changed_at[name] = stamp.at
    if after != before:
        open_order(belief, after)
        less = before and (after.product != before.product or after.quantity < before.quantity)
        effect.raise_to(Impact.DISTURBANCE if less else Impact.OPPORTUNITY)


def cancelled(belief: Belief, event: OrderCancelled, _: Stamp, effect: Effect) -> None:
    if _close(belief, event.order, "cancelled"):
        effect.raise_to(Impact.DISTURBANCE)


def shipped(belief: Belief, event: OrderShipped, stamp: Stamp, effect: Effect) -> None:
    order, tank = belief.orders[event.order], belief.tank(belief.orders[event.order].product)
    amount = snapped(amount_of(event.quantity), order.quantity, tank.level if tank else 0)
    amount = min(amount, order.quantity)
    if tank:
        tank.take(amount, stamp, belief.slack(stamp))
    belief.shipped_ahead[order.id] = belief.shipped_ahead.get(order.id, 0) + amount
    open_order(belief, order._replace(quantity=order.quantity - amount))
    effect.raise_to(Impact.DISTURBANCE)


def complete(belief: Belief, order_id: str, slip: float | None) -> None:
    if slip is not None:
        belief.slips = (*belief.slips[1 - _SLIPS_KEPT :], slip)
    ahead = belief.shipped_ahead.get(order_id, 0)
    if (order := _close(belief, order_id, "completed")) is None:
        return
    at = belief.now
    if tank := belief.tank(order.product):
        # A shelf life may be shorter than the time that it takes to hear of the lot.
        at = min(at, tank.lasts_until(order.quantity))
        tank.ship(order.quantity, at)
    shipment = Shipment(order._replace(quantity=order.quantity + ahead), at, ahead)
    belief.shipments = [*belief.shipments[1 - RECENT :], shipment]
    remember(belief.unannounced, order.id, shipment)
    belief.orders_completed += 1


def _close(belief: Belief, order_id: str, fate: str) -> Order | None:
    remember(belief.closed_orders, order_id, fate)
    belief.holds.pop(order_id, None)
    for by_order in (belief.order_changed_at, belief.fields_changed_at, belief.shipped_ahead):
        by_order.pop(order_id, None)
    if order := belief.orders.pop(order_id, None):
        belief.demand[order.product] -= order.quantity
    return order
