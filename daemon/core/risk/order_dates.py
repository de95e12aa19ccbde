"""How sure an order's expected completion is, going by how far earlier ones slipped.

A slip is the time from the completion that was expected halfway through an order's lead time to
the real one. It includes what no plan knows: new orders, breakdowns and overruns.
"""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Final, NamedTuple

import numpy as np

from daemon.core.belief.model import Belief
from planner.model.plant import Order
from planner.model.quantities import FOREVER, Ticks
from planner.model.schedule import Completion

_PRIOR_SLIPS: Final = (
    *(-0.2, -0.06, -0.03, -0.012, -0.005, -0.002, 0.0, 0.003, 0.007, 0.011),
    *(0.015, 0.02, 0.025, 0.031, 0.04, 0.05, 0.065, 0.085, 0.12, 0.22),
)
"""As in replays of busy plants. They count as 20 orders beside the plant's own."""
_SLACK_WEIGHT = 4
_RUNS_OF_SLACK = 4
_NOTES_PER_AGE = 16


class DateRisk(NamedTuple):
    p90: Ticks
    on_time_chance: float | None


def _promised(order: Order) -> Ticks | None:
    return order.deadline if order.due is None else order.due


def _exposure(order: Order, expected: Ticks, now: Ticks, typical_run: Ticks) -> Ticks:
    """What a slip is a share of. Later plans spend an order's slack on more urgent ones."""
    promised = _promised(order)
    slack = FOREVER if promised is None else max(0, promised - expected)
    spendable = min(slack, _RUNS_OF_SLACK * typical_run)
    return max(0, expected - now) + typical_run + _SLACK_WEIGHT * spendable


@dataclass(frozen=True)
class DateForecast:
    now: Ticks
    typical_run: Ticks
    slips: Sequence[float]
    orders: Iterable[Order]

    def risks(self, completions: Sequence[Completion]) -> list[DateRisk]:
        orders, slips = {each.id: each for each in self.orders}, sorted(self.slips)
        levels = (np.arange(len(slips)) + 0.5) / len(slips)
        slip_p90, p90s, affordable = max(0.0, float(np.interp(0.9, levels, slips))), [], []
        for name, expected, _ in completions:
            exposure = _exposure(orders[name], expected, self.now, self.typical_run)
            promised = _promised(orders[name])
            p90s.append(expected + round(slip_p90 * exposure))
            affordable.append(np.nan if promised is None else (promised - expected) / exposure)
        chances = np.interp(affordable, slips, levels, left=0, right=0.99).round(2).tolist()
        return [
            DateRisk(p90, None if _promised(orders[each.order]) is None else chance)
            for each, p90, chance in zip(completions, p90s, chances, strict=True)
        ]


class _Note(NamedTuple):
    at: Ticks
    expected: Ticks


class OrderDates:
    """Keeps a few of the completions that plans have expected for each open order."""

    def __init__(self, belief: Belief, typical_run: Ticks) -> None:
        self._belief, self._typical_run = belief, typical_run
        self._notes: Mapping[str, tuple[Ticks, deque[_Note]]] = {}
        """By order: when it was first planned, and the notes from its halfway point on."""

    def forecast(self, now: Ticks, orders: Iterable[Order]) -> DateForecast:
        return DateForecast(now, self._typical_run, (*_PRIOR_SLIPS, *self._belief.slips), orders)

    def note(self, completions: Iterable[Completion], now: Ticks) -> None:
        """An order that a plan leaves out, as when it is held or blocked, starts afresh."""
        before, kept = self._notes, {}
        for name, expected, _ in completions:
            since, notes = kept[name] = before.get(name) or (now, deque([_Note(now, expected)]))
            if (now - notes[-1].at) * _NOTES_PER_AGE > now - since:
                notes.append(_Note(now, expected))
                _drop_before_halfway(notes, since, now)
            else:
                notes[-1] = _Note(notes[-1].at, expected)
        self._notes = kept

    def slip(self, name: str) -> float | None:
        """For an order that is complete now. None if it was made from stock, or nearly so."""
        now, (since, notes) = self._belief.now, self._notes.get(name, (FOREVER, deque()))
        if now - since < self._typical_run:
            return None
        _drop_before_halfway(notes, since, now)
        order, expected = self._belief.orders[name], notes[0].expected
        exposure = _exposure(order, expected, (since + now) // 2, self._typical_run)
        return round((now - expected) / exposure, 4)


def _drop_before_halfway(notes: deque[_Note], since: Ticks, now: Ticks) -> None:
    while len(notes) > 1 and notes[1].at <= (since + now) // 2:
        notes.popleft()
