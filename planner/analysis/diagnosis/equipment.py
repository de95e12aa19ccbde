"""Why a task can run on none of its units, whatever else the plant does."""

from planner.analysis.diagnosis.wording import listed, time_text
from planner.analysis.supply import least_time
from planner.automata.network import Mode, Network, Uses
from planner.model.calendar import Needs, earliest_start
from planner.model.quantities import FOREVER, Ticks, as_quantity


class Equipment:
    def __init__(self, network: Network) -> None:
        self._network, self._structure = network, network.structure
        self._known: dict[tuple[Needs, Ticks, bool], bool] = {}

    def hindrance(self, task: int) -> str | None:
        """The rest of a sentence that starts with the task's name."""
        causes = []
        for index in self._structure.tasks[task].modes:
            mode = self._structure.modes[index]
            if not (cause := self._lack_of_units(mode) or self._lack_of_batch(mode)):
                return None
            causes.append(cause)
        return listed(dict.fromkeys(causes), "or")

    def _lack_of_units(self, mode: Mode) -> str | None:
        needs, duration = mode.needs, least_time(mode)
        for unit, count in needs:
            if count > self._network.units[unit].available:
                return f"needs {self._name(unit)}, which a paused run keeps"
        if self._fits(needs, duration, mode.pausable):
            return None
        for unit, count in needs:
            if not self._fits(((unit, 1),), 1):
                shifts = self._network.units[unit].calendar.shifts
                state = "whose calendar is never open" if shifts else "which is down"
                return f"needs {self._name(unit)}, {state}"
            if not self._fits(((unit, count),), 1):
                return f"needs {count} of {self._name(unit)}, and there are never so many"
        names = [self._name(need[0]) for need in needs if self._network.calendars((need,))]
        if not self._fits(needs, 1):
            return f"needs {listed(names)}, which are never open together"
        lasts = f"lasts {time_text(self._network, duration)}"
        is_never = "is never open" if len(names) == 1 else "are never open together"
        if mode.pausable:
            return f"{lasts}, but {listed(names)} {is_never} at the strength it needs for that long"
        return f"{lasts} and cannot pause, but {listed(names)} {is_never} for that long"

    def _fits(self, needs: Uses, duration: Ticks, pausable: bool = False) -> bool:
        calendars = self._network.calendars(needs)
        if calendars and (key := (calendars, duration, pausable)) not in self._known:
            start = earliest_start(calendars, self._network.now, duration, pausable=pausable)
            self._known[key] = start < FOREVER
        return not calendars or self._known[key]

    def _lack_of_batch(self, mode: Mode) -> str | None:
        if all(mode.empties):
            return None
        structure, unit = self._structure, self._name(mode.unit)
        stock, amount, _ = structure.batches(mode)[mode.empties.index(())]
        name, moves = structure.stocks[stock].name, structure.stocks[stock].moves
        places = [structure.places[place] for place in structure.places_for(stock, amount)]
        holders = [self._name(place.unit) for place in places]
        if not holders:
            return f"takes a batch of {as_quantity(amount)} {name}, which no task makes"
        why = f"nothing there feeds {unit}" if moves else "it cannot move"
        return f"can get no {name} on {unit}: that waits in {listed(holders, 'or')}, and {why}"

    def _name(self, unit: int) -> str:
        return self._structure.units[unit].name
