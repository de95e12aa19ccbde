"""Outages that are withdrawn, be they announced or from the plant file."""

from dataclasses import replace

from daemon.core.belief.effect import Effect, Impact
from daemon.core.belief.model import Belief
from daemon.core.belief.outages import given_up_at
from daemon.core.belief.records import Outage, Stamp
from daemon.protocol.events import OutageCancelled
from planner.model.calendar import Span
from planner.model.plant import Plant

_SINCE_SECONDS = 60.0
"""How much earlier than its outage a `since` may be."""


def cancelled(belief: Belief, event: OutageCancelled, stamp: Stamp, effect: Effect) -> None:
    found = outage_to_cancel(belief, event)
    if isinstance(found, Span):
        belief.withdrawn_downtime.setdefault(event.unit, []).append(found)
        belief.plant = without_withdrawn_downtime(belief, belief.plant)
    elif found and (found.settled or found.since > stamp.at):
        belief.outages[event.unit].remove(found)
    elif found:
        # A breakdown has paused its run until now, and that stays so.
        found.until, found.settled = stamp.at, True
    effect.raise_to(Impact.OPPORTUNITY)


def outage_to_cancel(belief: Belief, event: OutageCancelled) -> Outage | Span | None:
    """A `Span` is downtime from the plant file."""
    now = belief.now
    reported = [o for o in belief.outages.get(event.unit, ()) if given_up_at(belief, o) > now]
    if event.outage is not None:
        return next((each for each in reported if each.id == event.outage), None)
    choices: list[tuple[Span, Outage | Span]] = [
        *((Span(each.since, given_up_at(belief, each)), each) for each in reported),
        *((span, span) for span in belief.plant.units[event.unit].downtime if span.end > now),
    ]
    if event.since is None:
        meant = now
        planned = [c for c in choices if isinstance(c[1], Span) or c[1].settled]
        choices = [(span, each) for span, each in choices if span.start > now] or planned
    else:
        meant, slack = belief.clock.ticks(event.since), belief.clock.span(_SINCE_SECONDS)
        choices = [(span, each) for span, each in choices if span.start - slack <= meant < span.end]
    return min(choices, key=lambda c: abs(c[0].start - meant))[1] if choices else None


def without_withdrawn_downtime(belief: Belief, plant: Plant) -> Plant:
    units = {
        name: replace(unit, downtime=tuple(span for span in unit.downtime if span not in gone))
        for name, unit in plant.units.items()
        if (gone := belief.withdrawn_downtime.get(name))
    }
    return replace(plant, units={**plant.units, **units}) if units else plant
