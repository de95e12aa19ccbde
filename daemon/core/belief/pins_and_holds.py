"""Orders that are held, and runs that are pinned."""

from daemon.core.belief.effect import Effect, Impact
from daemon.core.belief.model import Belief
from daemon.core.belief.operations import has_started
from daemon.core.belief.records import Stamp
from daemon.protocol import events


def held(belief: Belief, event: events.OrderHeld, _: Stamp, effect: Effect) -> None:
    belief.holds[event.order] = event.reason
    effect.raise_to(Impact.DISTURBANCE)


def released(belief: Belief, event: events.OrderReleased, _: Stamp, effect: Effect) -> None:
    del belief.holds[event.order]
    effect.raise_to(Impact.OPPORTUNITY)


def pinned(_: Belief, __: events.OperationPinned, ___: Stamp, effect: Effect) -> None:
    """The pin itself is in the journal's entry, since only a plan can tell what it means."""
    effect.raise_to(Impact.DISTURBANCE)


def unpinned(belief: Belief, event: events.OperationUnpinned, _: Stamp, effect: Effect) -> None:
    del belief.pins[event.operation]
    effect.raise_to(Impact.DISTURBANCE)


def drop_started_pins(belief: Belief) -> None:
    for name in [name for name in belief.pins if has_started(belief, name)]:
        del belief.pins[name]
