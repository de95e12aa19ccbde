"""What comes into the plant and leaves it: deliveries and orders."""

import bisect

from daemon.protocol import events
from planner.model.plant import Order, Receipt
from planner.model.quantities import Amount, Ticks, as_quantity
from simulator.physics.interlocks import Subject
from simulator.recent import Recent
from simulator.works import Works


class Warehouse:
    def __init__(self, works: Works) -> None:
        self._works = works
        self.open = {order.id: order for order in works.plant.orders}
        self.shipped: Recent[None] = Recent()
        self.expected = sorted(works.plant.receipts, key=lambda receipt: receipt.at)

    def expect(self, receipt: Receipt) -> None:
        bisect.insort(self.expected, receipt, key=lambda receipt: receipt.at)

    def strike_off(self, material: str, quantity: Amount) -> None:
        """So much has come early, and settles the earliest expected receipts."""
        remaining = []
        for receipt in self.expected:
            settled = min(quantity, receipt.quantity) if receipt.material == material else 0
            quantity -= settled
            if settled < receipt.quantity:
                remaining.append(receipt._replace(quantity=receipt.quantity - settled))
        self.expected = remaining

    def catch_up(self) -> None:
        works = self._works
        while self.expected and self.expected[0].at <= works.now:
            material, quantity, _ = self.expected.pop(0)
            works.floor.deliver(material, quantity, works.now)
            received = events.MaterialReceived(material=material, quantity=as_quantity(quantity))
            works.report(received)

    def place(self, order: Order) -> None:
        """Place an order, or change the open one of that id."""
        model = events.OrderChanged if order.id in self.open else events.OrderPlaced
        event = model(
            order=order.id,
            product=order.product,
            quantity=as_quantity(order.quantity),
            due=self._works.wall(order.due),
            weight=order.weight,
        )
        # A command may count on the room that the order, as it was, would have made.
        before = self.open.get(order.id)
        self._works.report(event, [Subject("material", before.product)] if before else [])
        self.open[order.id] = order

    def cancel(self, order_id: str) -> None:
        if (order := self.open.pop(order_id, None)) is not None:
            self._works.tally.cancelled += 1
            cancelled = events.OrderCancelled(order=order_id)
            self._works.report(cancelled, [Subject("material", order.product)])

    def ship(self, order: Order, at: Ticks) -> None:
        """Take an order from stock, once, when the daemon says that it is complete."""
        works = self._works
        tank = works.floor.tanks.get(order.product)
        if tank is None or (order.id in self.shipped and order.id not in self.open):
            return
        self.open.pop(order.id, None)
        self.shipped[order.id] = None
        ready = tank.ready_at(order.quantity)
        if ready is None or ready > works.now + works.floor.tolerance:
            works.tally.short_shipments += 1
            works.tally.faults.append(f"order {order.id}: its {order.product} is not ready")
        works.floor.draw(order.product, order.quantity, at)
        works.tally.order_completed(order, at)
