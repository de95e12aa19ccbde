"""The best sizes and times for the runs of a list, in the order that they have.

The program leaves some rules out, and treats holding costs as linear near the present plan. So
its answer is only a proposal, which is played like any other list.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Generator
from math import inf
from random import Random
from typing import NamedTuple

import numpy as np

from planner.automata.network import NONE, Uses
from planner.automata.packing.tables import EXPIRING, ROOM, ROOM_AT_END, Record, Records, joined
from planner.heuristic.decoder import state as cell
from planner.heuristic.sizing.slot_list import SlotList
from planner.heuristic.sizing.slots import SKIPPED
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER, Ticks
from planner.runtime.highs import ONE, Program

_MOST_RUNS = 1_500
_STEPS_PER_RUN = 2_000
_STEPS_PER_ITERATION = 200
_NUDGE = 1e-5
"""The price of size and time where nothing else depends on them."""
_FEW_SIZES = 50
_NEGLIGIBLE_SIZE = 1_000
_EPSILON = 1e-7


class _Moment(NamedTuple):
    at: Ticks
    """In the present plan."""
    column: int
    offset: Ticks = 0

    def after(self, span: Ticks) -> "_Moment":
        return _Moment(self.at + span, self.column, self.offset + span)


class _Flow(NamedTuple):
    when: _Moment
    position: int
    size: int
    """A column, whose value in the present plan is `present`."""
    present: float
    rate: float


def steps_to_resize(runs: int) -> int:
    return _STEPS_PER_RUN * (5 + runs)


def resized(
    slot_list: SlotList, random: Random, *, generous: bool
) -> Generator[None, None, Records | None]:
    """A better list than the one just loaded, or None. `generous` lets runs count on lots that
    they do not need now, which frees their sizes and ties their times."""
    state = slot_list.state
    if state["energy"] == inf or not 0 < state["placed"] <= _MOST_RUNS:
        return None
    slots = slot_list.current()
    to_beat = state["cost"] + state["weight"] * state["violation"] - _EPSILON * slot_list.scale
    model = _Model(slot_list, random, 1.0 if generous else random.random() ** 2)
    slot_list.context["steps"] += steps_to_resize(state["placed"])
    yield
    values = yield from model.program.best_values()
    slot_list.context["steps"] += _STEPS_PER_ITERATION * model.program.iterations
    if values is None:
        return None
    # A size that is rounded down may leave an order a millionth short.
    for more_steps in (0, 1, 4, 20):
        proposal = model.proposal(slots, values, more_steps)
        keeps_rules = slot_list.load(proposal)
        if keeps_rules or more_steps == 20:
            break
    better = state["cost"] + state["weight"] * state["violation"] < to_beat
    return slot_list.current() if better else None


class _Model:
    def __init__(self, slot_list: SlotList, random: Random, generosity: float) -> None:
        self.slot_list, self.random, self.generosity = slot_list, random, generosity
        self.plant, self.network = slot_list.decoder.plant, slot_list.network
        self.program = program = Program()
        self.tick = 1 / slot_list.typical_run
        self.money = 1 / slot_list.scale
        placed = slot_list.placed.view(np.recarray)
        self.origin = _Moment(self.network.now, program.column(0, 0))
        makespan, horizon = int(placed[-1].makespan), self.network.horizon
        self.last = makespan if horizon >= FOREVER else max(makespan, horizon)
        rate = slot_list.context["makespan_rate"]
        if horizon >= FOREVER:
            rate += slot_list.context["stock_rate"] + placed[-1].holding
        self.makespan = self._moment(makespan, rate, since=int(placed[0].makespan))
        self.takes: dict[int, list[_Flow]] = defaultdict(list)
        self.gives: dict[int, list[_Flow]] = defaultdict(list)
        self.free: dict[int, _Moment] = {}
        self.held: dict[int, _Flow] = {}
        self.changes: dict[int, list[Ticks]] = {}
        self.windows: dict[int, tuple[Ticks, bool]] = {}
        self.columns = [self._add_run(position) for position in range(len(placed) - 1)]
        for resource in sorted(self.takes.keys() | self.gives.keys()):
            self._add_resource(resource)

    def proposal(self, slots: Records, values: Records, more_steps: int) -> Records:
        slots, first = joined(slots), self.slot_list.committed
        runs = np.flatnonzero(slots["size"] != SKIPPED)[first:]
        starts, sizes = values[np.array(self.columns)[slots["position"][runs]]].T
        if self.slot_list.holds_stock:
            slots["earliest"][runs] = self.network.now + np.rint(starts / self.tick).astype(
                np.int64
            )
        sized = slots["size"][runs] > 0
        runs, sizes = runs[sized], sizes[sized] * AMOUNT_PER_UNIT
        steps = self.plant.sizings["step"][slots["mode"][runs]]
        caps = (
            np.rint(sizes / steps).astype(np.int64) + more_steps * (steps < _NEGLIGIBLE_SIZE)
        ) * steps
        slots["cap"][runs] = np.where(sizes < _NEGLIGIBLE_SIZE, 0, caps)
        slots["overflows"] = True
        return slots

    def _moment(self, at: Ticks, rate: float, since: Ticks = 0, until: Ticks = FOREVER) -> _Moment:
        now, price = self.network.now, rate * self.money / self.tick + _NUDGE
        most = (max(at, until) - now) * self.tick if until < FOREVER else inf
        return _Moment(
            at, self.program.column(max(0, min(at, since) - now) * self.tick, most, price)
        )

    def _no_sooner(self, later: _Moment, sooner: _Moment, *slack: tuple[int, float]) -> None:
        terms = [(later.column, 1.0), (sooner.column, -1.0), *slack]
        self.program.require(terms, (sooner.offset - later.offset) * self.tick)

    def _fixed(self, at: Ticks) -> _Moment:
        return self.origin.after(at - self.network.now)

    def _add_run(self, position: int) -> tuple[int, int]:
        """Returns the columns of its start and its size."""
        slot_list, plant, program = self.slot_list, self.plant, self.program
        entry = slot_list.decoder.sequence[position]
        size = int(entry["size"])
        run = slot_list.decoder.placed[position]
        index, begins, ends = int(run["mode"]), int(run["start"]), int(run["end"])
        mode, task = self.network.modes[index], plant.tasks[entry["task"]]
        present, commanded = size / AMOUNT_PER_UNIT or 1.0, position < slot_list.committed
        holding_in, holding_out = float(task["holding_in"]), float(task["holding_out"])
        least = most = present
        price = holding_out * (self.last - ends) - holding_in * (self.last - begins)
        if (sizing := mode.sizing) and not commanded:
            price += sizing.price - (task["value"] if ends <= slot_list.horizon else 0)
            if not sizing.on_grid or sizing.most - sizing.least > _FEW_SIZES * sizing.step:
                least, most = sizing.least / AMOUNT_PER_UNIT, sizing.most / AMOUNT_PER_UNIT
        column = program.column(least, most, price * self.money + _NUDGE / most)
        units = mode.needs
        opens, closes = self._stretch(units, begins)
        opens, closes = (begins, begins) if commanded or entry["pin"] else (opens, closes)
        start = self._moment(begins, present * holding_in, max(opens, mode.not_before), closes)
        opens, closes = self._stretch(units, max(begins, ends - 1))
        horizon = slot_list.horizon
        until = min(closes, horizon if ends <= horizon else FOREVER)
        end = self._moment(ends, task["open_rate"] - present * holding_out, opens, until)
        growth = sizing.duration * self.tick if sizing else 0.0
        fixed = (ends - begins) * self.tick - growth * present
        program.require([(end.column, 1.0), (start.column, -1.0), (column, -growth)], fixed, fixed)
        self._no_sooner(self.makespan, end)
        if mode.unit == NONE:
            self._add_dates(task, end)
        self._add_flows(task, _Flow(start, position, column, present, 0), end)
        cleaning = 0 if run["cleaning"] == NONE else self.network.modes[run["cleaning"]].duration
        for unit, share in units:
            if plant.units["pooled"][unit]:
                self.takes[~unit].append(_Flow(start, position, ONE, 1, share))
                self.gives[~unit].append(_Flow(end, NONE, ONE, 1, share))
            else:
                free = self.free.get(unit) or self._first_free(unit)
                if free.column != start.column:
                    self._no_sooner(start, free.after(cleaning if unit == mode.unit else 0))
                self.free[unit] = end
        if task["leaves"] != NONE:
            rate = task["left_amount"] / AMOUNT_PER_UNIT
            self.held[mode.unit] = _Flow(end, position, column, present, rate)
        return start.column, column

    def _first_free(self, unit: int) -> _Moment:
        own = cell.FIRST_UNIT_CELL + unit * cell.UNIT_CELLS
        return self._fixed(int(self.slot_list.first_cells[own + cell.FREE_AT]))

    def _stretch(self, units: Uses, time: Ticks) -> tuple[Ticks, Ticks]:
        """The span around a time in which none of the units' calendars changes."""
        since, until = 0, FOREVER
        for unit, _ in units if len(self.plant.steps) else ():
            if unit not in self.changes:
                end = 2 * self.last - self.network.now + 1
                steps = self.network.units[unit].calendar.steps(self.network.now, end)
                self.changes[unit] = [*(at for at, _ in steps), end]
            index = bisect_right(changes := self.changes[unit], time)
            since, until = max(since, changes[index - 1]), min(until, changes[index])
        return since, until

    def _add_dates(self, order: Record, end: _Moment) -> None:
        overdue_rate = self.slot_list.state["weight"] / self.slot_list.state["lateness_unit"]
        for date, rate in ((order["due"], order["late_rate"]), (order["deadline"], overdue_rate)):
            if date < FOREVER:
                late = self.program.column(0, inf, rate * self.money / self.tick)
                self._no_sooner(self._fixed(int(date)), end, (late, 1.0))

    def _add_flows(self, task: Record, run: _Flow, end: _Moment) -> None:
        start, first = run.when, int(task["first_take"])
        gives, batches = int(task["first_give"]), int(task["first_batch"])
        arcs = self.plant.arcs[first : task["end_batch"]].tolist()
        for index, (resource, kind, amount, min_wait, window, _, transfer) in enumerate(
            arcs, first
        ):
            flow = run._replace(rate=amount / AMOUNT_PER_UNIT)
            if index >= batches:
                unit = int(self.slot_list.decoder.sources[run.position, index - batches])
                self._take_batch(unit, flow, min_wait, window)
                own = self.plant.modes["unit"][self.slot_list.decoder.placed["mode"][run.position]]
                self.free[unit] = start.after(0 if unit == own else transfer)
                continue
            if index < gives:
                self.takes[resource].append(
                    flow._replace(when=end if kind == ROOM_AT_END else start)
                )
            else:
                ready = start if kind >= ROOM else end.after(min_wait)
                self.gives[resource].append(flow._replace(when=ready))
            if window < FOREVER:
                self.windows[resource] = window, kind == EXPIRING

    def _take_batch(self, unit: int, flow: _Flow, min_wait: Ticks, window: Ticks) -> None:
        made = self._first_free(unit)
        batch = self.held.pop(unit, _Flow(made, NONE, ONE, 1, flow.present * flow.rate))
        self.program.require([(flow.size, flow.rate), (batch.size, -batch.rate)], -1e-6, 1e-6)
        self._no_sooner(flow.when, batch.when.after(min_wait))
        if window < FOREVER:
            longest = max(min_wait + window, flow.when.at - batch.when.at)
            self._no_sooner(batch.when.after(longest), flow.when)

    def _add_resource(self, resource: int) -> None:
        """A stock or a room; below 0, the complement of a pool."""
        takes, gives = self.takes[resource], self.gives[resource]
        if resource < 0:
            size = self.network.units[~resource].available
            whole = _Flow(self.origin, NONE, ONE, 1, size)
            self._add_supply(sorted(takes), [whole, *gives], 0)
            return
        if self.plant.rooms["tanks"][resource] != NONE:
            return
        gives = [*self._lots_at_first(resource), *gives]
        self._add_supply(takes, gives, self.generosity)
        if resource in self.windows:
            # Turned round: when a lot gets too old, the runs so far must have taken enough.
            window, may_expire = self.windows[resource]
            last = max([take.when.at for take in takes], default=0) if may_expire else FOREVER
            ends = [give._replace(when=give.when.after(window)) for give in sorted(gives)]
            self._add_supply([end for end in ends if end.when.at < last], takes, 0)
        balances = self.slot_list.slots.balances
        if resource < len(balances) and (wanted := balances["wanted"][resource]):
            price = self.slot_list.state["weight"] * AMOUNT_PER_UNIT / balances["batch"][resource]
            terms = [(flow.size, flow.rate) for flow in gives if flow.when.at <= self.last]
            terms += [(flow.size, -flow.rate) for flow in takes]
            missing = self.program.column(0, inf, price * self.money)
            self.program.require([*terms, (missing, 1.0)], wanted / AMOUNT_PER_UNIT)

    def _lots_at_first(self, resource: int) -> list[_Flow]:
        """What will arrive in a room regardless counts as a negative lot of it."""
        cells, lots = self.slot_list.first_cells, []
        queue = self.slot_list.context["first_queue"] + resource * cell.QUEUE_CELLS
        for lot in range(cells[queue + cell.HEAD], cells[queue + cell.TAIL], cell.LOT_CELLS):
            lots.append((cells[lot + cell.READY], cells[lot + cell.AMOUNT]))
        lot = cells[queue + cell.RECEIPT]
        while lot and cells[lot + cell.AMOUNT]:
            lots.append((max(self.network.now, cells[lot + cell.READY]), -cells[lot + cell.AMOUNT]))
            lot += cell.LOT_CELLS
        return [_Flow(self._fixed(int(at)), NONE, ONE, 1, n / AMOUNT_PER_UNIT) for at, n in lots]

    def _add_supply(self, takes: list[_Flow], gives: list[_Flow], generosity: float) -> None:
        """Each take comes after the gives that it counts on, and they must cover all so far."""
        waiting, level, ready = sorted(gives), 0.0, None
        before: list[tuple[int, float]] = []
        for take in takes:
            level -= take.present * take.rate
            count = bisect_right(waiting, take.when.at, key=lambda give: give.when.at)
            past = sorted(waiting[:count], key=lambda g: (g.rate > 0, g.position > take.position))
            terms, unused, counted = [*before, (take.size, -take.rate)], [], []
            for give in past:
                spare = give.position < take.position and self.random.random() < generosity
                if level < -20 * _EPSILON or spare or give.rate < 0:
                    level += give.present * give.rate
                    terms.append((give.size, give.rate))
                    counted += [give.when] if give.rate > 0 else []
                else:
                    unused.append(give)
            waiting[:count] = sorted(unused)
            if counted:
                counted += [ready] if ready else []
                ready = _Moment(0, self.program.column(-inf, inf))
                for moment in counted:
                    self._no_sooner(ready, moment)
            if ready:
                self._no_sooner(take.when, ready)
            left = self.program.column(level if level < -20 * _EPSILON else 0, inf)
            self.program.require([*terms, (left, -1.0)], 0, 0)
            before = [(left, 1.0)]
