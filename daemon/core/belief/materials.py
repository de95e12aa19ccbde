"""Stock that is counted or scrapped."""

from itertools import accumulate

from daemon.core.belief.batches import take_batch
from daemon.core.belief.effect import Effect, Impact, notice
from daemon.core.belief.model import Belief
from daemon.core.belief.receipts import overdue, settle_by_count, stock_stamp
from daemon.core.belief.records import Shipment, Stamp
from daemon.core.belief.rounding import is_about, snapped
from daemon.protocol.events import BatchScrapped, StockCounted
from daemon.protocol.fields import amount_of
from daemon.protocol.replies import NoticeType
from planner.model.quantities import Amount, Ticks, as_quantity
from planner.model.state import Lot

_SHIPPING_SECONDS = 60.0
"""How long a plant may take to act on `order_completed`."""
_DOUBT_SECONDS = 3600.0
"""For so long after an order, a count that is higher than believed gets a notice."""


def counted(belief: Belief, event: StockCounted, stamp: Stamp, effect: Effect) -> None:
    stamp = stock_stamp(belief, event, stamp)
    recount(belief, event.material, amount_of(event.quantity), stamp, effect)


def recount(
    belief: Belief,
    material: str,
    level: Amount,
    stamp: Stamp,
    effect: Effect,
    lots: list[Lot] | None = None,
    shipped: list[str] | None = None,
) -> None:
    """`shipped` are the orders that had left by then, if the plant says so."""
    tank = belief.tank(material)
    if tank is None or tank.count_includes(stamp):
        return
    since = stamp.at - (0 if shipped is None else belief.clock.span(_SHIPPING_SECONDS))
    in_tank = [s for s in _completed(belief, material, since) if s.order.id not in (shipped or ())]
    promised = sum(map(_goods, in_tank))
    believed = tank.level_at(stamp.at) + promised
    late = [receipt.quantity for receipt in overdue(belief, material, stamp.at)]
    level = snapped(level, *(believed + more for more in (0, *late, *accumulate(late))))
    rise = level - believed
    if shipped is None and rise > 0:
        promised += _not_yet_shipped(belief, material, rise, stamp.at, effect)
    else:
        tank.seen_without_orders = max(tank.seen_without_orders, since)
    before = tank.level
    tank.count(level - promised, stamp, lots)
    settle_by_count(belief, material, tank.level - before, stamp.at)
    if tank.level != before:
        effect.raise_to(Impact.OPPORTUNITY)


def scrapped(belief: Belief, event: BatchScrapped, stamp: Stamp, effect: Effect) -> None:
    if tank := belief.tank(event.material):
        amount = snapped(amount_of(event.quantity or 0), tank.level)
        tank.scrap(amount, stamp, belief.slack(stamp))
        effect.ignored += ["unit"] if event.unit is not None else []
    elif belief.waits_in_unit(event.material):
        take_batch(belief, event.material, event.unit, stamp)
        effect.ignored += ["quantity"] if event.quantity is not None else []
    effect.raise_to(Impact.DISTURBANCE)


def _completed(belief: Belief, product: str, since: Ticks) -> list[Shipment]:
    """Latest first."""
    recent = reversed(belief.shipments)
    return [s for s in recent if s.order.product == product and s.at > since and _goods(s)]


def _goods(shipment: Shipment) -> Amount:
    return shipment.order.quantity - shipment.shipped_ahead


def _not_yet_shipped(
    belief: Belief, product: str, rise: Amount, at: Ticks, effect: Effect
) -> Amount:
    """How much of a count's rise is taken to be the goods of orders that have just completed."""
    span = belief.clock.span
    since = max(belief.tanks[product].seen_without_orders, at - span(_DOUBT_SECONDS))
    recent = [each for each in _completed(belief, product, since) if each.at <= at]
    if not recent:
        return 0
    fresh = [_goods(each) for each in recent if each.at > at - span(_SHIPPING_SECONDS)]
    alike = [goods for goods in (*accumulate(fresh), *fresh) if is_about(rise, goods)]
    goods = min(rise, min(alike, key=lambda each: abs(each - rise), default=0))
    order, quantity = recent[0].order.id, as_quantity(rise)
    verdict = "it is not counted again" if goods else "it is counted, so check that it has left"
    effect.doubt = f"a count of {product} may still hold the goods of order {order}"
    message = f"{effect.doubt}: {quantity} more than believed; {verdict}"
    subject = {"material": product, "order": order, "quantity": quantity}
    effect.notices.append(notice(belief, NoticeType.COUNT_IN_DOUBT, message, **subject))
    return goods
