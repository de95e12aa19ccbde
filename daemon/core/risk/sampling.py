"""Play a plan many times over with sampled durations, keeping its units and its order.

Work waits for the work before it on its units, for its inputs and for its shifts. Where the plan
starts it later than that, as for tank room, it starts no sooner than planned.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Final, NamedTuple, TypeAlias
from zlib import crc32

import numpy as np

from daemon.core.risk.open_spans import OpenSpans, Samples
from planner.analysis.supply_chains import SupplyChains
from planner.model.calendar import WEEK
from planner.model.quantities import Amount, Ticks
from planner.model.schedule import Changeover, Operation

Deviation: TypeAlias = Callable[[str, str, Amount | None], float]
"""The standard deviation of the duration, in ticks, by task, unit and size."""

_SAMPLES: Final = 128
_HALF = np.random.RandomState(0).standard_normal((1021, _SAMPLES // 2))
_DRAWS: Final = np.hstack([_HALF, -_HALF])
_SHIFTS_KNOWN_FOR: Final = 4 * WEEK


class _Time(NamedTuple):
    planned: Ticks
    sampled: Samples

    def plus(self, lag: Ticks) -> "_Time":
        return _Time(self.planned + lag, self.sampled + lag) if lag else self


class _Input(NamedTuple):
    material: str
    holder: str | None
    maker: int
    made: Ticks


class SampledPlan:
    """A task's n-th run deviates alike in every plan, so that few samples can tell two apart."""

    def __init__(self, chains: SupplyChains, deviation: Deviation) -> None:
        self._plant, self._state, self._schedule = chains.plant, chains.state, chains.schedule
        self._deviation = deviation
        self._now = self._certain(chains.state.now)
        self._free = {name: [self._now] * unit.count for name, unit in self._plant.units.items()}
        self._open_spans: dict[tuple[tuple[str, int], ...], OpenSpans | None] = {}
        self._runs_of: Counter[str] = Counter()
        self._ends: dict[int, _Time] = {}
        self._inputs: defaultdict[int, list[_Input]] = defaultdict(list)
        for taker, maker, made, (material, holder) in chains.links:
            self._inputs[taker].append(_Input(material, holder, maker, made))
        self.broken_waits = 0.0
        """How many to expect, of the lots and batches that can no longer be made later."""
        self.completions: dict[str, Samples] = {}
        self._play()

    @property
    def makespan(self) -> Samples:
        ends = [self._now.sampled, *(end.sampled for end in self._ends.values())]
        return np.asarray(np.max([*ends, *self.completions.values()], axis=0))

    def _play(self) -> None:
        runs, state = self._schedule.operations, self._state
        self._fixed = {each.id for each in (*state.running, *state.committed)}
        cleanings = sorted(self._schedule.changeovers, key=lambda each: each.start, reverse=True)
        for index, run in enumerate(runs):
            under_way = index < len(state.running)
            while cleanings and not under_way and cleanings[-1].start <= run.start:
                self._clean(cleanings.pop())
            self._run(index, run, under_way=under_way)
        for taker, (order, at, _) in enumerate(self._schedule.completions, len(runs)):
            self.completions[order] = self._start(at, [*self._ready(taker)])

    def _clean(self, cleaning: Changeover) -> None:
        needs = {cleaning.unit: 1, **cleaning.uses}
        start = self._start(cleaning.start, self._take(needs, cleaning.start))
        self._give(needs, _Time(cleaning.end, start + (cleaning.end - cleaning.start)))

    def _run(self, index: int, run: Operation, *, under_way: bool) -> None:
        task = self._plant.tasks[run.task]
        needs = {run.unit: 1, **task.uses}
        units_free = self._take(needs, run.start)
        self._runs_of[run.task] += 1
        draws = _DRAWS[(crc32(run.task.encode()) + self._runs_of[run.task]) % len(_DRAWS)]
        overrun = self._deviation(run.task, run.unit, run.size) * draws
        if under_way:
            end = np.maximum(run.end + overrun, self._now.sampled)
        else:
            start = self._start(run.start, [*units_free, *self._ready(index)])
            start, end = self._within_shifts(run, needs, start, overrun)
            self._empty_inputs(index, run, start)
        self._ends[index] = _Time(run.end, end)
        self._give(needs, self._ends[index])

    def _start(self, planned: Ticks, needs: list[_Time]) -> Samples:
        start = self._now.sampled
        for need in needs:
            start = np.maximum(start, need.sampled)
        is_tight = any(need.planned >= planned for need in needs)
        return start if is_tight else np.maximum(start, planned)

    def _take(self, needs: Mapping[str, int], planned: Ticks) -> list[_Time]:
        """Of a pool, the shares that are planned to be free first."""
        taken = []
        for unit, count in needs.items():
            shares = self._free[unit]
            shares.sort(key=lambda share: share.planned)
            taken += [share for share in shares[:count] if share.planned <= planned]
            del shares[:count]
        return taken

    def _give(self, needs: Mapping[str, int], at: _Time) -> None:
        for unit, count in needs.items():
            self._free[unit] += [at] * count

    def _made(self, lot: _Input) -> _Time:
        return self._ends.get(lot.maker) or self._certain(lot.made)

    def _ready(self, taker: int) -> Iterator[_Time]:
        for lot in self._inputs[taker]:
            yield self._made(lot).plus(self._plant.materials[lot.material].min_wait)

    def _empty_inputs(self, index: int, run: Operation, start: Samples) -> None:
        for lot in self._inputs[index]:
            material = self._plant.materials[lot.material]
            if lot.holder and lot.holder != run.unit:
                self._free[lot.holder] = [_Time(run.start, start).plus(material.transfer_time)]
            is_fixed = lot.maker < 0 or self._schedule.operations[lot.maker].id in self._fixed
            if material.max_wait is not None and is_fixed:
                too_late = start > self._made(lot).sampled + material.max_wait
                self.broken_waits += float(too_late.mean())

    def _within_shifts(
        self, run: Operation, needs: Mapping[str, int], soonest: Samples, overrun: Samples
    ) -> tuple[Samples, Samples]:
        """Returns its start and its end."""
        length, spans = run.end - run.start, self._spans_of(needs)
        if spans and self._plant.tasks[run.task].pausable:
            work = np.diff(spans.worked_by(np.array([run.start, run.end], float)))
            start = spans.start(soonest, 1)
            return start, spans.end(start, work + overrun)
        start = spans.start(soonest, length) if spans else soonest
        return start, start + np.maximum(0, length + overrun)

    def _spans_of(self, needs: Mapping[str, int]) -> OpenSpans | None:
        if (key := tuple(needs.items())) not in self._open_spans:
            plant, now, outages = self._plant, self._state.now, self._state.outages
            calendars = [(plant.calendar(unit, outages.get(unit, ())), n) for unit, n in key]
            closes = any(calendar.shifts or calendar.outages for calendar, _ in calendars)
            spans = OpenSpans(calendars, now, now + _SHIFTS_KNOWN_FOR) if closes else None
            self._open_spans[key] = spans
        return self._open_spans[key]

    @staticmethod
    def _certain(time: Ticks) -> _Time:
        return _Time(time, np.full(_SAMPLES, float(time)))
