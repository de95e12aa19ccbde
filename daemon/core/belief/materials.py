"""Stock that is counted, received, expected or scrapped."""

from bisect import insort

from daemon.core.belief.batches import take_batch
from daemon.core.belief.effect import Effect, Impact
from daemon.core.belief.ledger import Ledger
from daemon.core.belief.orders import unshipped
from daemon.core.belief.parts import Stamp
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


def counted(ledger: Ledger, event: StockCounted, stamp: Stamp, effect: Effect) -> None:
    if recount(ledger, event.material, amount_of(event.quantity), _when(ledger, event, stamp)):
        effect.raise_to(Impact.NEWS)


def recount(
    ledger: Ledger,
    material: str,
    level: Amount,
    stamp: Stamp,
    lots: list[Lot] | None = None,
    shipped: list[str] | None = None,
) -> Amount:
    """Returns by how much the belief was off."""
    if (tank := ledger.tank(material)) is None:
        return 0
    before = tank.level
    tank.count(level - unshipped(ledger, material, stamp, shipped), stamp, lots)
    rise = tank.level - before
    # A receipt that nobody reported shows in the count, and must not be waited for any longer.
    overdue = [r.quantity for r in ledger.receipts if r.material == material and r.at <= stamp.at]
    if overdue and rise >= overdue[0]:
        _settle_receipts(ledger, material, min(rise, sum(overdue)))
    return rise


def received(ledger: Ledger, event: MaterialReceived, stamp: Stamp, effect: Effect) -> None:
    if tank := ledger.tank(event.material):
        stamp = _when(ledger, event, stamp)
        tank.add(amount_of(event.quantity), stamp)
        _settle_receipts(ledger, event.material, amount_of(event.quantity))
        effect.raise_to(Impact.NEWS)


def expected(ledger: Ledger, event: ReceiptExpected, stamp: Stamp, effect: Effect) -> None:
    at = ledger.clock.ticks(event.at) if event.at else stamp.at
    if expect(ledger, Receipt(event.material, amount_of(event.quantity), at)):
        effect.raise_to(Impact.NEWS)
    elif not event.quantity:
        ledger.receipts = [r for r in ledger.receipts if r.material != event.material]
        effect.raise_to(Impact.UPSET)


def expect(ledger: Ledger, receipt: Receipt) -> bool:
    matters = receipt.quantity > 0 and receipt.material in ledger.tanks
    if matters:
        insort(ledger.receipts, receipt, key=lambda other: other.at)
    return matters


def scrapped(ledger: Ledger, event: BatchScrapped, stamp: Stamp, effect: Effect) -> None:
    if tank := ledger.tank(event.material):
        tank.take(amount_of(event.quantity or 0), stamp, ledger.slack(stamp))
        effect.raise_to(Impact.UPSET)
    elif ledger.waits_in_unit(event.material):
        take_batch(ledger, event.material, event.unit, stamp)
        effect.raise_to(Impact.UPSET)


def _when(ledger: Ledger, event: StockEvent, stamp: Stamp) -> Stamp:
    if event.at is None:
        return stamp
    return stamp._replace(at=min(ledger.clock.ticks(event.at), ledger.now), reported=True)


def _settle_receipts(ledger: Ledger, material: str, amount: Amount) -> None:
    remaining = []
    for receipt in ledger.receipts:
        settled = min(amount, receipt.quantity) if receipt.material == material else 0
        amount -= settled
        if settled < receipt.quantity:
            remaining.append(receipt._replace(quantity=receipt.quantity - settled))
    ledger.receipts = remaining
