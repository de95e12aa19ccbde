"""Outages that are announced ahead, moved or withdrawn."""

from collections.abc import Iterator

from planner.model.quantities import Ticks
from simulator.physics.equipment import Equipment
from simulator.physics.records import AnnouncedOutage, Breakdown


def announce(equipment: Equipment, outage: AnnouncedOutage, now: Ticks) -> None:
    """It takes the place of one with the same id, or without an id of one at the same time."""
    if outage.id is not None:
        withdraw(equipment, outage.unit, outage.id, None, now)
    if outage.away == equipment.plant.units[outage.unit].count:
        outage = outage._replace(away=None)

    def is_restated(other: AnnouncedOutage) -> bool:
        same_time = other.since == outage.since or max(other.since, outage.since) <= now
        return (other.unit, other.id) == (outage.unit, outage.id) and same_time

    equipment.announced = [*(o for o in equipment.announced if not is_restated(o)), outage]


def withdraw(
    equipment: Equipment, unit: str, name: str | None, since: Ticks | None, now: Ticks
) -> bool:
    """The one with that id, or at that time, or else the next. Returns whether there was one."""
    down = equipment.down.get(unit)
    begun = [down.outage] if down and down.outage else []
    choices = [each for each in (*begun, *equipment.announced) if each.unit == unit]
    from_file = {
        AnnouncedOutage(unit, *s): s for s in equipment.shifts.downtime[unit] if s.end > now
    }
    choices += from_file
    if name is not None:
        choices = [each for each in choices if each.id == name]
    elif since is None:
        choices = [each for each in choices if each.since > now] or choices
    if not choices:
        return False
    found = min(choices, key=lambda each: abs(each.since - (now if since is None else since)))
    if found in begun:
        equipment.repair(unit, now)
    elif found in from_file:
        equipment.shifts.downtime[unit].remove(from_file[found])
    else:
        equipment.announced.remove(found)
    return True


def end_absences(equipment: Equipment, unit: str, now: Ticks) -> None:
    """All of a pool are back."""
    equipment.announced = [o for o in equipment.announced if o.unit != unit or o.since > now]


def moments(equipment: Equipment, now: Ticks) -> Iterator[Ticks]:
    for outage in equipment.announced:
        if outage.away is None or outage.since > now:
            yield outage.since
        elif outage.end is not None:
            yield outage.end


def catch_up(equipment: Equipment, now: Ticks) -> None:
    for outage in list(equipment.announced):
        over = outage.end is not None and outage.end <= now
        if over or (outage.away is None and outage.since <= now):
            equipment.announced.remove(outage)
            if not over and outage.unit not in equipment.down:
                equipment.break_down(outage.unit, Breakdown(now, outage.end, True, outage))
