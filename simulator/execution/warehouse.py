"""What comes into the plant and leaves it: deliveries and orders."""

import bisect
from typing import Any, NamedTuple

from daemon.protocol import events
from planner.model.plant import Order
from planner.model.quantities import Amount, Ticks, as_quantity
from simulator.bounded_dict import BoundedDict
from simulator.execution.executor import Executor
from simulator.physics.interlocks import Subject


class Delivery(NamedTuple):
    material: str
    quantity: Amount
    at: Ticks
    id: str | None = None


class Warehouse:
    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self.open = {order.id: order for order in executor.plant.orders}
        self.shipped: BoundedDict[None] = BoundedDict()
        self.shipped_ahead: dict[str, Amount] = {}
        """By open order, the part of it that has left."""
        self.expected: list[Delivery] = []
        for receipt in executor.plant.receipts:
            self.expect(Delivery(*receipt))

    def expect(self, delivery: Delivery) -> None:
        """It takes the place of one with its id. One of nothing only withdraws."""
        if delivery.id is not None:
            self.withdraw(delivery.material, delivery.id)
        elif not delivery.quantity:
            self.expected = [each for each in self.expected if each.material != delivery.material]
        if delivery.quantity:
            bisect.insort(self.expected, delivery, key=lambda each: each.at)

    def withdraw(self, material: str, name: str) -> Delivery | None:
        found = next((d for d in self.expected if (d.material, d.id) == (material, name)), None)
        if found:
            self.expected.remove(found)
        return found

    def settle_receipts(self, material: str, quantity: Amount) -> None:
        """So much has come early, and settles the earliest expected receipts."""
        remaining = []
        for receipt in self.expected:
            settled = min(quantity, receipt.quantity) if receipt.material == material else 0
            quantity -= settled
            if settled < receipt.quantity:
                remaining.append(receipt._replace(quantity=receipt.quantity - settled))
        self.expected = remaining

    def catch_up(self) -> None:
        executor = self._executor
        while self.expected and self.expected[0].at <= executor.now:
            material, quantity, _, name = self.expected.pop(0)
            executor.equipment.deliver(material, quantity, executor.now)
            received = events.MaterialReceived(
                material=material, quantity=as_quantity(quantity), receipt=name
            )
            executor.report(received)

    def place(self, order: Order) -> None:
        """Place an order, or change the open one of that id."""
        model = events.OrderChanged if order.id in self.open else events.OrderPlaced
        dates = {"not_before": order.not_before, "deadline": order.deadline}
        limits: dict[str, Any] = {
            key: self._executor.wall(at) for key, at in dates.items() if at is not None
        }
        event = model(
            order=order.id,
            product=order.product,
            quantity=as_quantity(order.quantity),
            due=self._executor.wall(order.due),
            weight=order.weight,
            **limits,
        )
        # A command may count on the room that the order, as it was, would have made.
        before = self.open.get(order.id)
        self._executor.report(event, [Subject("material", before.product)] if before else [])
        self.open[order.id] = order

    def cancel(self, order_id: str) -> None:
        if (order := self.open.pop(order_id, None)) is not None:
            self._executor.statistics.cancelled += 1
            cancelled = events.OrderCancelled(order=order_id)
            self._executor.report(cancelled, [Subject("material", order.product)])

    def ship_part(self, order_id: str, quantity: Amount) -> None:
        self._executor.equipment.draw(self.open[order_id].product, quantity, self._executor.now)
        self.shipped_ahead[order_id] = self.shipped_ahead.get(order_id, 0) + quantity

    def ship(self, order: Order, at: Ticks) -> None:
        """Take an order from stock, once, when the daemon says that it is complete."""
        executor = self._executor
        is_repeat = order.id in self.shipped and order.id not in self.open
        if is_repeat or order.product not in executor.equipment.tanks:
            return
        if known := self.open.pop(order.id, None):
            order = order._replace(not_before=known.not_before, deadline=known.deadline)
        self.shipped[order.id] = None
        rest = order.quantity - self.shipped_ahead.pop(order.id, 0)
        if fault := _cannot_ship(executor, order, rest, at):
            executor.statistics.short_shipments += 1
            executor.statistics.faults.append(f"order {order.id}: {fault}")
        executor.equipment.draw(order.product, rest, at)
        executor.statistics.order_completed(order, at, executor.equipment.tolerance)

    def rehearse(self, twin: Executor) -> None:
        """Take from a twin of the plant the orders that could complete there."""
        for order in self.open.values():
            rest = order.quantity - self.shipped_ahead.get(order.id, 0)
            if not _cannot_ship(twin, order, rest, twin.now):
                twin.equipment.draw(order.product, rest, twin.now)


def _cannot_ship(executor: Executor, order: Order, quantity: Amount, at: Ticks) -> str | None:
    latest = executor.now + executor.equipment.tolerance
    ready = executor.equipment.ready_at(order.product, quantity, at) if quantity else 0
    if ready is None or ready > latest:
        return f"its {order.product} is not ready"
    return "it is not wanted yet" if (order.not_before or 0) > latest else None
