"""What each order waits for longest, along the chain of the inputs that come last."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple, TypeAlias

from daemon.core.planning.plan_notices import span_in_words
from planner.analysis.supply_chains import RECEIVED, SupplyChains
from planner.model.plant import Storage
from planner.model.quantities import Ticks
from planner.model.schedule import Operation

Kind: TypeAlias = Literal["unit", "changeover", "closed", "down", "receipt", "pin"]
Cause: TypeAlias = tuple[Kind, str]

_WORDS: dict[Kind, str] = {
    "unit": "{} to be free",
    "changeover": "changeovers on {}",
    "closed": "the next shift of {}",
    "down": "{}, which is down",
    "receipt": "a receipt of {}",
    "pin": "the pinned start of {}",
}


class Wait(NamedTuple):
    cause: Kind
    name: str
    time: Ticks

    @property
    def message(self) -> str:
        return f"waits {span_in_words(self.time)} for {_WORDS[self.cause].format(self.name)}"


class _Input(NamedTuple):
    ready: Ticks
    maker: int
    material: str


class _Spans:
    """They may overlap, as on a pool, and then count twice."""

    def __init__(self, spans: Iterable[tuple[Ticks, Ticks]]) -> None:
        starts, ends = list(zip(*spans, strict=True)) or ((), ())
        self._starts, self._ends = sorted(starts), sorted(ends)
        self._start_sums = [0, *accumulate(self._starts)]
        self._end_sums = [0, *accumulate(self._ends)]

    def within(self, start: Ticks, end: Ticks) -> Ticks:
        return self._before(end) - self._before(start) if self._starts else 0

    def _before(self, time: Ticks) -> Ticks:
        begun, over = bisect_left(self._starts, time), bisect_right(self._ends, time)
        return (begun - over) * time - self._start_sums[begun] + self._end_sums[over]


def longest_waits(chains: SupplyChains) -> dict[str, Wait]:
    """An order that waits for nothing but its own runs is left out."""
    waits, first = _Waits(chains), len(chains.schedule.operations)
    longest = {}
    for taker, completion in enumerate(chains.schedule.completions, first):
        for cause, time in (+waits.of_order(taker)).most_common(1):
            longest[completion.order] = Wait(*cause, time)
    return longest


class _Waits:
    def __init__(self, chains: SupplyChains) -> None:
        self._plant, self._state, self._schedule = chains.plant, chains.state, chains.schedule
        self._runs, self._now = chains.schedule.operations, chains.state.now
        self._pinned = {pin.operation for pin in chains.state.pins if pin.start is not None}
        self._last_inputs: dict[int, _Input] = {}
        self._occupied: defaultdict[str, list[tuple[Ticks, Ticks]]] = defaultdict(list)
        self._timelines: dict[str, dict[Kind, _Spans]] = {}
        for run in self._runs:
            self._occupied[run.unit].append((run.start, run.end))
            for unit, count in self._plant.tasks[run.task].uses.items():
                self._occupied[unit] += [(run.start, run.end)] * count
        for taker, maker, made, (material, holder) in chains.links:
            ready = made + self._plant.materials[material].min_wait
            last = self._last_inputs.get(taker)
            if last is None or ready >= last.ready:
                self._last_inputs[taker] = _Input(ready, maker, material)
            if holder is not None:
                self._occupied[holder].append((made, self._runs[taker].start))

    def of_order(self, taker: int) -> Counter[Cause]:
        waits: Counter[Cause] = Counter()
        following: dict[str, Ticks] = {}
        last = self._last_inputs.get(taker)
        while last and last.maker >= 0:
            run, material = self._runs[last.maker], self._plant.materials[last.material]
            can_wait = material.storage is Storage.TANK and not material.store
            if can_wait and material.capacity is None and material.max_wait is None:
                following = {}
            own = [run.unit, *self._plant.tasks[run.task].uses]
            later = {unit: at for unit, at in following.items() if unit not in own}
            following = dict.fromkeys(own, run.start) | later
            last = self._last_inputs.get(last.maker)
            if (ready := max(self._now, last.ready if last else 0)) < run.start:
                waits.update(dict(self._before(run, ready, following)))
            if self._plant.tasks[run.task].pausable:
                waits.update(dict(self._pauses(run, own)))
        if last and last.maker == RECEIVED:
            waits["receipt", last.material] += last.ready - self._now
        return waits

    def _before(
        self, run: Operation, ready: Ticks, units: dict[str, Ticks]
    ) -> Iterator[tuple[Cause, Ticks]]:
        """The run waits for the least free of its units, and those that must take its output.

        Each is judged over the time just before the batch comes to it, which `units` has.
        """
        span = run.start - ready
        if run.id in self._pinned and run.id not in (
            pin.operation for pin in self._schedule.lifted
        ):
            yield ("pin", run.id), span
            return
        taken = {unit: self._taken(unit, at - span, at) for unit, at in units.items()}
        unit = max(taken, key=lambda unit: sum(taken[unit].values()))
        times = taken[unit]
        if not any(times.values()):
            return
        # Idle time is too short for the run, so it counts for what cuts it short.
        cut_by: Kind = "closed" if times["closed"] else "down" if times["down"] else "unit"
        times[cut_by] += max(0, span - sum(times.values()))
        left = span
        for kind, time in times.items():
            yield (kind, unit), min(time, left)
            left -= min(time, left)

    def _pauses(self, run: Operation, units: list[str]) -> Iterator[tuple[Cause, Ticks]]:
        for unit in units:
            times = self._taken(unit, max(run.start, self._now), run.end)
            yield from ((("closed", unit), times["closed"]), (("down", unit), times["down"]))

    def _taken(self, unit: str, start: Ticks, end: Ticks) -> dict[Kind, Ticks]:
        if unit not in self._timelines:
            self._timelines[unit] = self._timeline(unit)
        times = {kind: spans.within(start, end) for kind, spans in self._timelines[unit].items()}
        times["unit"] //= self._plant.units[unit].count
        return times

    def _timeline(self, unit: str) -> dict[Kind, _Spans]:
        calendar = self._plant.calendar(unit, self._state.outages.get(unit, ()))
        end = max(self._now, self._schedule.makespan or 0)
        stops: dict[Kind, list[tuple[Ticks, Ticks]]] = {"closed": [], "down": []}
        for (since, count), (until, _) in pairwise([*calendar.steps(self._now, end), (end, 0)]):
            if not count:
                edges = (t for o in calendar.outages for t in (o.start, o.end) if since < t < until)
                for span in pairwise(sorted({since, until, *edges})):
                    down = any(o.start <= span[0] < o.end for o in calendar.outages)
                    stops["down" if down else "closed"].append(span)
        cleanings = [(c.start, c.end) for c in self._schedule.changeovers if c.unit == unit]
        stops["changeover"], stops["unit"] = cleanings, self._occupied[unit]
        return {kind: _Spans(each) for kind, each in stops.items()}
