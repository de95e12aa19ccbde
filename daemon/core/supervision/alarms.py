"""What would be wrong if nothing more were heard, and from when."""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from daemon.core.belief.effect import notice
from daemon.core.belief.forecast import Forecast
from daemon.core.belief.model import Belief
from daemon.core.belief.outages import is_open
from daemon.core.belief.records import Command
from daemon.protocol.replies import Notice, NoticeType
from planner.model.quantities import FOREVER, Amount, Ticks, as_quantity

_ANSWER_SECONDS = 5.0
_ANSWER = "answer"
_GAP_REMINDER_SECONDS = (0, 2, 6, 20, 60)


class Alarm(NamedTuple):
    key: Hashable
    """An alarm goes off once for each key."""
    at: Ticks
    notice: Callable[[], Notice] | None = None
    doubt: str | None = None
    """Why to ask for a snapshot."""


def is_about_silence(key: Hashable) -> bool:
    return isinstance(key, tuple) and key[0] == _ANSWER


def alarms(forecast: Forecast) -> Iterator[Alarm]:
    yield from _overdue_runs(forecast)
    yield from _lapsed_waits(forecast)
    yield from _expired_lots(forecast)
    yield from _overdue_supplies(forecast)
    yield from _unanswered_commands(forecast.belief)
    yield from _lost_events(forecast.belief)


def next_lapse(forecast: Forecast) -> Ticks:
    """When the forecast next changes by time alone, so that the plan must change with it."""
    belief, tolerance, lapses = forecast.belief, forecast.tolerance, [FOREVER]
    for run in belief.runs.values():
        if (due := forecast.due(run)) < FOREVER:
            lapses.append(max(due + forecast.tolerance, forecast.end(run)))
    lapses += [
        at for *_, expiry in _shelf_lives(forecast) if (at := expiry + tolerance) > belief.now
    ]
    for receipt in belief.receipts:
        lapses.append(max(receipt.at + forecast.tolerance, forecast.arrival(receipt)))
        if receipt.at > belief.now:
            break
    for outages in belief.outages.values():
        for outage in outages:
            if outage.since > belief.now:
                lapses.append(outage.since)
            elif outage.until is not None and is_open(belief, outage, belief.now):
                lapses.append(max(outage.until + forecast.tolerance, forecast.repair(outage)))
    return min(lapses)


def _later(belief: Belief, kind: NoticeType, message: str, **subject: Any) -> Callable[[], Notice]:
    return partial(notice, belief, kind, message, **subject)


def _overdue_runs(forecast: Forecast) -> Iterator[Alarm]:
    belief = forecast.belief
    for run in belief.runs.values():
        due, length = forecast.due(run), forecast.length(run)
        if due >= FOREVER:
            continue
        message = f"{run.task or 'the changeover'} on {run.unit} is overdue"
        subject = {"operation": run.id, "task": run.task, "unit": run.unit}
        expected = belief.clock.wall(due)
        overdue = _later(
            belief, NoticeType.OPERATION_OVERDUE, message, expected=expected, **subject
        )
        late_at = forecast.due(run, max(forecast.tolerance, length // 10))
        yield Alarm(("overdue", run.id, run.anchor), late_at, overdue)
        # By then it is likelier that its end was not heard than that it still runs.
        lost_at = forecast.due(run, length + 8 * forecast.tolerance)
        yield Alarm(("unheard", run.id), lost_at, doubt=message)


def _shelf_lives(forecast: Forecast) -> Iterator[tuple[str, str | None, Amount, Ticks]]:
    """Material, unit, quantity and expiry: of a tank's expired lots, and of its next to expire."""
    belief = forecast.belief
    for unit, (material, quantity, made) in belief.held.items():
        if (shelf_life := belief.plant.materials[material].shelf_life) is not None:
            yield material, unit, quantity, made + shelf_life
    for material, tank in belief.tanks.items():
        for expiry, lots in groupby(tank.lots, tank.expiry) if tank.shelf_life is not None else ():
            yield material, None, sum(lot.quantity for lot in lots), expiry
            if expiry + forecast.tolerance > belief.now:
                break


def _expired_lots(forecast: Forecast) -> Iterator[Alarm]:
    belief = forecast.belief
    for material, unit, amount, expiry in _shelf_lives(forecast):
        quantity, deadline = as_quantity(amount), belief.clock.wall(expiry)
        message = f"{quantity} of {material} has expired, and keeps its room until it is scrapped"
        subject = {"material": material, "unit": unit, "quantity": quantity, "deadline": deadline}
        expired = _later(belief, NoticeType.LOT_EXPIRED, message, **subject)
        yield Alarm(("expired", material, unit, expiry), expiry + forecast.tolerance, expired)


def _lapsed_waits(forecast: Forecast) -> Iterator[Alarm]:
    belief = forecast.belief
    waiting: list[tuple[str, str | None, Ticks]] = [
        (batch.material, unit, batch.made) for unit, batch in belief.held.items()
    ]
    for name, tank in belief.tanks.items():
        if tank.ages:
            waiting += [(name, None, lot.made) for lot in tank.lots]
    foreseen = set()
    for material, unit, made in waiting:
        limit = belief.plant.materials[material].max_wait
        if limit is None or (material, unit) in foreseen:
            continue
        if made + limit > belief.now:
            foreseen.add((material, unit))  # The younger lots can be left until this one is due.
        message = f"{material} in {unit or 'its tank'} has waited longer than its limit"
        subject = {"material": material, "unit": unit, "deadline": belief.clock.wall(made + limit)}
        exceeded = _later(belief, NoticeType.WAIT_EXCEEDED, message, **subject)
        yield Alarm(("wait", material, unit, made), made + limit + forecast.tolerance, exceeded)


def _overdue_supplies(forecast: Forecast) -> Iterator[Alarm]:
    belief, wall = forecast.belief, forecast.belief.clock.wall
    for material, _, at, _ in belief.receipts:
        message = f"the expected {material} has not been reported with material_received"
        late = _later(
            belief, NoticeType.RECEIPT_OVERDUE, message, material=material, expected=wall(at)
        )
        yield Alarm(("receipt", material, at), at + 2 * forecast.tolerance, late, message)
        if at > belief.now:
            break
    for unit, outages in belief.outages.items():
        for outage in outages:
            until = outage.until
            if until is not None and not outage.settled and is_open(belief, outage, belief.now):
                message = f"{unit} has not been reported back with unit_up"
                late = _later(
                    belief, NoticeType.UNIT_OVERDUE, message, unit=unit, expected=wall(until)
                )
                yield Alarm(("repair", unit, until), until + forecast.tolerance, late, message)


def answer_due(belief: Belief, command: Command) -> Ticks:
    """When the plant should long have answered; `FOREVER` while the command has to wait."""
    since = command.cancelled
    if since is None:
        waits = any(name in belief.runs or name in belief.commands for name in command.after)
        if waits or any(name in belief.commands for name in command.after_start):
            return FOREVER
        ends = [belief.ended[name].ended for name in command.after if name in belief.ended]
        since = max([command.issued, command.not_before or 0, *ends])
    return since + belief.clock.span(_ANSWER_SECONDS)


def _unanswered_commands(belief: Belief) -> Iterator[Alarm]:
    for command in belief.commands.values():
        if (due := answer_due(belief, command)) < FOREVER:
            message = f"the plant has neither started nor refused {command.id} on {command.unit}"
            subject = {"operation": command.id, "task": command.task, "unit": command.unit}
            silent = _later(belief, NoticeType.COMMAND_UNANSWERED, message, **subject)
            yield Alarm((_ANSWER, command.id, command.cancelled), due + 1, silent, message)


def _lost_events(belief: Belief) -> Iterator[Alarm]:
    for name, gaps in [(name, each.gaps) for name, each in belief.sources.items() if each.gaps]:
        gap = next((gap for gap in reversed(gaps) if gap.noticed is not None), None)
        if gap and gap.noticed is not None:
            doubt = f"events {gap.first} to {gap.last} of {name or 'a nameless source'} are missing"
            for seconds in _GAP_REMINDER_SECONDS:
                at = gap.noticed + belief.clock.span(seconds)
                yield Alarm(("gap", name, seconds, at if seconds else None), at, doubt=doubt)
    # One snapshot settles them all, so the latest of each kind is enough.
    if name := next(reversed(belief.early), ""):
        yield Alarm(("early", name), 0, doubt=f"the start of {name} was not heard")
    if name := next(reversed(belief.presumed), ""):
        yield Alarm(("presumed", name), 0, doubt=f"the end of {name} was not heard")
    for missing in belief.missing_batches[-1:]:
        yield Alarm(missing, 0, doubt=f"a batch of {missing.material} was not known to be there")
    for name, tank in belief.tanks.items():
        if tank.owed:
            yield Alarm(("owed", name, tank.owed[-1]), 0, doubt=f"more {name} was taken than known")
