"""How many of a unit there are in each time unit, read off the wall clock."""

from datetime import timedelta
from zoneinfo import ZoneInfo

from planner.model.calendar import DAY, WEEK, Outage


class Calendars:
    def __init__(self, plant, state):
        self.plant, self.tick, self.known = plant, plant.time_unit, {}
        self.outages = {
            name: [Outage(*span) for span in (*unit.downtime, *state.outages.get(name, ()))]
            for name, unit in plant.units.items()
        }
        spans = [span for spans in self.outages.values() for span in spans]
        spans += [span for hours in plant.calendars.values() for span in hours.closed + hours.extra]
        self.dates = [edge for span in spans for edge in span[:2]]

    def count(self, unit, time):
        if (unit, time) not in self.known:
            whole, shifts = self.plant.units[unit].count, self.plant.units[unit].shifts
            there = sum(n for name, n in shifts.items() if self._is_open(name, time))
            away = sum(o.away or whole for o in self.outages[unit] if o.start <= time < o.end)
            self.known[unit, time] = max(0, (there if shifts else whole) - away)
        return self.known[unit, time]

    def count_for_no_time(self, unit, time):
        """Work of no duration may stand at either end of a closed span."""
        outages = self.outages[unit]
        if self.plant.units[unit].shifts or any(outage.away for outage in outages):
            return max(self.count(unit, time - self.tick), self.count(unit, time))
        return 0 if any(o.start < time < o.end for o in outages) else self.plant.units[unit].count

    def length(self, units, start, work, pausable):
        """With its pauses. None if the work cannot start then."""
        time, limit = start, start + 1000 * self.tick
        while work > 0:
            if all(self.count(unit, time) for unit in units):
                work -= self.tick
            elif time == start or not pausable or time > limit:
                return None
            time += self.tick
        return time - start

    def _is_open(self, name, time):
        hours = self.plant.calendars[name]
        local = (hours.origin + timedelta(microseconds=time)).astimezone(ZoneInfo(hours.timezone))
        seconds = local.hour * 3600 + local.minute * 60 + local.second
        in_week = local.weekday() * DAY + seconds * 1_000_000
        weekly = _covers(hours.week, in_week) or _covers(hours.week, in_week + WEEK)
        return (weekly or _covers(hours.extra, time)) and not _covers(hours.closed, time)


def _covers(spans, time):
    return any(start <= time < end for start, end in spans)
