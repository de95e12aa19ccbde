"""Stock that is expected, and settled once: by its report, or by a count that shows it."""

from bisect import insort
from itertools import accumulate

from daemon.core.belief.effect import Effect, Impact, notice
from daemon.core.belief.model import RECENT, Belief
from daemon.core.belief.records import ExpectedReceipt, SettledReceipt, Stamp
from daemon.core.belief.rounding import is_about, snapped
from daemon.protocol.events import MaterialReceived, ReceiptExpected, StockEvent
from daemon.protocol.fields import amount_of
from daemon.protocol.replies import NoticeType
from planner.model.quantities import Amount, Ticks, as_quantity

_LATE_REPORT_SECONDS = 86_400.0
"""How long after a count the report of a delivery that it showed may still come."""


def expected(belief: Belief, event: ReceiptExpected, stamp: Stamp, effect: Effect) -> None:
    before, amount = named_receipt(belief, event), amount_of(event.quantity)
    if before:
        belief.receipts.remove(before)
    elif not amount and event.receipt is None:
        belief.receipts = [r for r in belief.receipts if r.material != event.material]
    at = belief.clock.ticks(event.at) if event.at else before.at if before else stamp.at
    expect(belief, ExpectedReceipt(event.material, amount, at, event.receipt))
    effect.raise_to(Impact.DISTURBANCE if before or not amount else Impact.OPPORTUNITY)


def expect(belief: Belief, receipt: ExpectedReceipt) -> None:
    if receipt.quantity > 0 and receipt.material in belief.tanks:
        insort(belief.receipts, receipt, key=lambda other: other.at)


def received(belief: Belief, event: MaterialReceived, stamp: Stamp, effect: Effect) -> None:
    if (tank := belief.tank(event.material)) is None:
        return
    stamp, amount = stock_stamp(belief, event, stamp), amount_of(event.quantity)
    effect.raise_to(Impact.OPPORTUNITY)
    if named := named_receipt(belief, event):
        amount = snapped(amount, named.quantity)
        _reduce(belief, [named], amount if event.partial else named.quantity)
        if not event.partial:
            _remember(belief, named, stamp.at, reported=True)
    elif counted := _shown_in_count(belief, event, stamp):
        _take_late_report(belief, counted, event, effect)
        return
    else:
        # An id that was never announced can only be that of a receipt without one.
        candidates = [r for r in _of(belief, event.material) if not (event.receipt and r.id)]
        quantities = [receipt.quantity for receipt in candidates]
        amount = snapped(amount, *quantities, *accumulate(quantities))
        _reduce(belief, candidates, amount)
        if event.receipt and not event.partial:
            unannounced = ExpectedReceipt(event.material, amount, stamp.at, event.receipt)
            _remember(belief, unannounced, stamp.at, reported=True)
    tank.add(amount, stamp)


def overdue(belief: Belief, material: str, at: Ticks) -> list[ExpectedReceipt]:
    return [receipt for receipt in _of(belief, material) if receipt.at <= at]


def settle_by_count(belief: Belief, material: str, rise: Amount, at: Ticks) -> None:
    """A delivery that nobody reported shows in a count, and is not waited for any longer."""
    late = overdue(belief, material, at)
    alike = [receipt for receipt in late if is_about(rise, receipt.quantity)]
    shown = False
    for receipt in [min(alike, key=lambda r: abs(r.quantity - rise))] if alike else late:
        if rise < receipt.quantity and not is_about(rise, receipt.quantity):
            _reduce(belief, [receipt], max(rise, 0) if shown else 0)
            break
        belief.receipts.remove(receipt)
        _remember(belief, receipt, at, reported=False)
        rise, shown = rise - receipt.quantity, True


def named_receipt(
    belief: Belief, event: MaterialReceived | ReceiptExpected
) -> ExpectedReceipt | None:
    """Ids are by material, since one purchase order may have several."""
    return next((r for r in _of(belief, event.material) if r.id and r.id == event.receipt), None)


def settled_receipt(
    belief: Belief, event: MaterialReceived | ReceiptExpected
) -> SettledReceipt | None:
    name = event.material, event.receipt
    settled = belief.settled_receipts if event.receipt else ()
    return next((s for s in settled if (s.receipt.material, s.receipt.id) == name), None)


def stock_stamp(belief: Belief, event: StockEvent, stamp: Stamp) -> Stamp:
    if event.at is None:
        return stamp
    return stamp._replace(at=max(0, min(belief.clock.ticks(event.at), belief.now)), reported=True)


def _of(belief: Belief, material: str) -> list[ExpectedReceipt]:
    return [receipt for receipt in belief.receipts if receipt.material == material]


def _reduce(belief: Belief, receipts: list[ExpectedReceipt], amount: Amount) -> None:
    for receipt in receipts:
        if amount < receipt.quantity:
            rest = receipt._replace(quantity=receipt.quantity - amount)
            belief.receipts[belief.receipts.index(receipt)] = rest
            return
        belief.receipts.remove(receipt)
        amount -= receipt.quantity


def _remember(belief: Belief, receipt: ExpectedReceipt, at: Ticks, *, reported: bool) -> None:
    settled = SettledReceipt(receipt, at, reported)
    belief.settled_receipts = [*belief.settled_receipts[1 - RECENT :], settled]


def _shown_in_count(belief: Belief, event: MaterialReceived, stamp: Stamp) -> SettledReceipt | None:
    """The receipt that a count has settled, if this is its report."""
    if event.receipt and (named := settled_receipt(belief, event)):
        return named
    amount = amount_of(event.quantity)
    another = any(is_about(amount, r.quantity) for r in overdue(belief, event.material, stamp.at))
    latest = 0 if another or stamp.reported else belief.clock.span(_LATE_REPORT_SECONDS)
    for settled in belief.settled_receipts:
        receipt = settled.receipt
        alike = receipt.material == event.material and is_about(amount, receipt.quantity)
        another_id = event.receipt and receipt.id
        if alike and not (settled.reported or another_id) and stamp.at <= settled.at + latest:
            return settled
    return None


def _take_late_report(
    belief: Belief, counted: SettledReceipt, event: MaterialReceived, effect: Effect
) -> None:
    if not event.partial:
        belief.settled_receipts.remove(counted)
        receipt = counted.receipt._replace(id=event.receipt or counted.receipt.id)
        _remember(belief, receipt, counted.at, reported=True)
    quantity = as_quantity(amount_of(event.quantity))
    message = f"the {quantity} of {event.material} had shown in a count, and are not added again"
    subject = {"material": event.material, "quantity": quantity}
    effect.notices.append(notice(belief, NoticeType.COUNT_IN_DOUBT, message, **subject))
