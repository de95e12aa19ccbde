"""Units that go down and come back."""

from daemon.core.belief.effect import Effect, Impact
from daemon.core.belief.model import Belief
from daemon.core.belief.records import Outage, Stamp
from daemon.protocol.events import ReportedOutage, UnitDown, UnitUp
from planner.model.quantities import FOREVER, Ticks

_PAST_KEPT = 8
_GRACE_SECONDS = (2.0, 600.0)


def went_down(belief: Belief, event: UnitDown, stamp: Stamp, effect: Effect) -> None:
    if not stamp.superseded:
        report_down(belief, event, stamp)
        effect.raise_to(Impact.DISTURBANCE)


def report_down(belief: Belief, report: UnitDown | ReportedOutage, stamp: Stamp) -> None:
    known = belief.outages.get(report.unit, [])
    moved = next((each for each in known if each.id and each.id == report.outage), None)
    since = belief.clock.ticks(report.since) if report.since else stamp.at
    until = belief.clock.ticks(report.until) if report.until else None
    announced = since > belief.now + belief.clock.span(_GRACE_SECONDS[0])
    outage = Outage(since, until, announced and until is not None, report.outage)
    outage.count = away(belief, report) if report.count or not moved else moved.count
    repaired = belief.repaired_at.get(report.unit)
    if repaired is not None and since <= stamp.at < repaired:
        outage.until, outage.settled = repaired, True
    elif until is not None and until <= stamp.at:
        # Still down past its own estimate: it will take a while longer.
        outage.until = stamp.at + max((stamp.at - since) // 4, belief.clock.span(1.0))
    others = []
    for other in known:
        ongoing = not announced and not outage.settled and is_open(belief, other, stamp.at)
        if other is moved:
            if ongoing and not report.since:
                outage.since = min(outage.since, other.since)
        elif is_same_outage(other, outage.id, outage.count) and (ongoing or other.since == since):
            outage.since = min(outage.since, other.since)
        else:
            others.append(other)
    outages = sorted([*others, outage], key=lambda each: each.since)
    belief.outages[report.unit] = _without_old_outages(belief, outages)


def away(belief: Belief, report: UnitDown | ReportedOutage) -> int | None:
    """How many of a pool the report takes. None is all."""
    return report.count if (report.count or 0) < belief.plant.units[report.unit].count else None


def is_same_outage(outage: Outage, name: str | None, count: int | None) -> bool:
    """Without an id, a second report at one time restates the first of its kind."""
    return outage.id == name and (name is not None or (outage.count is None) == (count is None))


def came_up(belief: Belief, event: UnitUp, stamp: Stamp, effect: Effect) -> None:
    if stamp.superseded:
        return
    ending = open_outages(belief, event.unit, stamp.at)
    if event.outage is None and event.count is None:
        belief.repaired_at[event.unit] = max(stamp.at, belief.repaired_at.get(event.unit, 0))
    ending = [each for each in ending if event.outage in (None, each.id)]
    size, back = belief.plant.units[event.unit].count, event.count
    for outage in ending:
        absent = outage.count or size
        if back is not None and back < absent:
            outage.count = absent - back if back else outage.count
        else:
            outage.until, outage.settled = stamp.at, True
        back = None if back is None else max(0, back - absent)
    if belief.refusals.pop(event.unit, None) is not None or ending:
        effect.raise_to(Impact.OPPORTUNITY)


def open_outages(belief: Belief, unit: str, at: Ticks) -> list[Outage]:
    return [each for each in belief.outages.get(unit, ()) if is_open(belief, each, at)]


def given_up_at(belief: Belief, outage: Outage) -> Ticks:
    """When the unit counts as back. Past `until`, its `unit_up` is awaited for a while."""
    if outage.until is None:
        return FOREVER
    if outage.settled:
        return outage.until
    least, most = map(belief.clock.span, _GRACE_SECONDS)
    return outage.until + min(max((outage.until - outage.since) // 2, least), most)


def is_open(belief: Belief, outage: Outage, at: Ticks) -> bool:
    return outage.since <= at < given_up_at(belief, outage)


def is_down(belief: Belief, unit: str) -> bool:
    return any(each.count is None for each in open_outages(belief, unit, belief.now))


def _without_old_outages(belief: Belief, outages: list[Outage]) -> list[Outage]:
    needed_from = min((run.anchor for run in belief.runs.values()), default=belief.now)
    past = [each for each in outages if given_up_at(belief, each) < needed_from]
    return [each for each in outages if each not in past[:-_PAST_KEPT]]
