"""Stock that is counted, received, expected or scrapped."""

from bisect import insort

from daemon.core.belief.batches import take_batch
from daemon.core.belief.effect import Effect, Impact
from daemon.core.belief.model import Belief
from daemon.core.belief.orders import unshipped
from daemon.core.belief.records import Stamp
from daemon.protocol.events import (
    BatchScrapped,
    MaterialReceived,
    ReceiptExpected,
    StockCounted,
    StockEvent,
)
from daemon.protocol.fields import amount_of
from planner.model.plant import Receipt
from planner.model.quantities import Amount
from planner.model.state import Lot


def counted(belief: Belief, event: StockCounted, stamp: Stamp, effect: Effect) -> None:
    if recount(belief, event.material, amount_of(event.quantity), _when(belief, event, stamp)):
        effect.raise_to(Impact.OPPORTUNITY)


def recount(
    belief: Belief,
    material: str,
    level: Amount,
    stamp: Stamp,
    lots: list[Lot] | None = None,
    shipped: list[str] | None = None,
) -> Amount:
    """Returns by how much the belief was off."""
    if (tank := belief.tank(material)) is None:
        return 0
    before = tank.level
    tank.count(level - unshipped(belief, material, stamp, shipped), stamp, lots)
    rise = tank.level - before
    # A receipt that nobody reported shows in the count, and must not be waited for any longer.
    overdue = [r.quantity for r in belief.receipts if r.material == material and r.at <= stamp.at]
    if overdue and rise >= overdue[0]:
        _settle_receipts(belief, material, min(rise, sum(overdue)))
    return rise


def received(belief: Belief, event: MaterialReceived, stamp: Stamp, effect: Effect) -> None:
    if tank := belief.tank(event.material):
        stamp = _when(belief, event, stamp)
        tank.add(amount_of(event.quantity), stamp)
        _settle_receipts(belief, event.material, amount_of(event.quantity))
        effect.raise_to(Impact.OPPORTUNITY)


def expected(belief: Belief, event: ReceiptExpected, stamp: Stamp, effect: Effect) -> None:
    at = belief.clock.ticks(event.at) if event.at else stamp.at
    if expect(belief, Receipt(event.material, amount_of(event.quantity), at)):
        effect.raise_to(Impact.OPPORTUNITY)
    elif not event.quantity:
        belief.receipts = [r for r in belief.receipts if r.material != event.material]
        effect.raise_to(Impact.DISTURBANCE)


def expect(belief: Belief, receipt: Receipt) -> bool:
    matters = receipt.quantity > 0 and receipt.material in belief.tanks
    if matters:
        insort(belief.receipts, receipt, key=lambda other: other.at)
    return matters


def scrapped(belief: Belief, event: BatchScrapped, stamp: Stamp, effect: Effect) -> None:
    if tank := belief.tank(event.material):
        tank.take(amount_of(event.quantity or 0), stamp, belief.slack(stamp))
        effect.raise_to(Impact.DISTURBANCE)
    elif belief.waits_in_unit(event.material):
        take_batch(belief, event.material, event.unit, stamp)
        effect.raise_to(Impact.DISTURBANCE)


def _when(belief: Belief, event: StockEvent, stamp: Stamp) -> Stamp:
    if event.at is None:
        return stamp
    return stamp._replace(at=min(belief.clock.ticks(event.at), belief.now), reported=True)


def _settle_receipts(belief: Belief, material: str, amount: Amount) -> None:
    remaining = []
    for receipt in belief.receipts:
        settled = min(amount, receipt.quantity) if receipt.material == material else 0
        amount -= settled
        if settled < receipt.quantity:
            remaining.append(receipt._replace(quantity=receipt.quantity - settled))
    belief.receipts = remaining
