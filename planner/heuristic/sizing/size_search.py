"""One thread's search for the runs to make and their sizes, in cycles from hot to cold."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from planner.analysis.supply import ordered_amounts
from planner.automata.packing.tables import Records, joined
from planner.heuristic.improver import Improver
from planner.heuristic.sizing.first_list import best_loop, rounds_of_tasks, slots_of
from planner.heuristic.sizing.linear_program import resized, steps_to_resize
from planner.heuristic.sizing.slot_list import MOST_RUNS, STEPS_PER_CALL, SlotList
from planner.heuristic.sizing.slot_tables import has_prices
from planner.heuristic.solution import Solution, better
from planner.runtime.limits import TimeSlice

_SEARCHED_IN_DEPTH = 150
"""In runs."""
_STEPS_PER_SQUARED_RUN = 4_000
_SHORTEST_CYCLE = 100_000
_LONGEST_LOOP_CYCLE = 6_000_000
_SHARE_FOR_ANNEALING = 0.8
_HOTTEST, _COOLEST_START, _COLDEST, _HEAT_OF_A_LOOP = 1.2, 0.08, 0.015, 2.0
"""Temperatures, as shares of what a typical run costs or earns."""
_HEAT_AFTER_A_LOOP = 0.1
_SHARE_FOR_A_LOOP = 0.4
_FORGETTING = 0.05
_RUNS_WORTH_REPEATING = 40
_LOOPS_IF_LONG, _LOOPS_IF_SHORT, _FRESH_LOOPS, _WANDERING = 0.85, 0.4, 0.3, 0.6
"""Shares of the cycles."""
_ENDING_FROM, _EASED_UNTIL = 0.7, 0.9
_MOST_PROGRAMS = 6
_WEIGHT, _GROWTH_OF_THE_WEIGHT, _MOST_WEIGHT = 2, 30, 10


def only_sizing(best: Solution) -> bool:
    """With prices, a new order of the same runs seldom earns more, and may pass a live horizon."""
    network = best.network
    optional = has_prices(network) and len(best.sequence) <= MOST_RUNS
    return optional and (network.live or not network.orders)


def sizing_shares(best: Solution) -> tuple[float, float]:
    """For the even and the odd threads, where a strategy that only orders the runs has 1."""
    structure, size = best.network.structure, len(best.sequence)
    if size > MOST_RUNS:
        return 0, 0
    if has_prices(best.network) or any(mode.sizing for mode in structure.modes):
        return (20, 5) if size <= _SEARCHED_IN_DEPTH or only_sizing(best) else (2, 0)
    holds_stock = any(stock.holding_rate for stock in structure.stocks)
    return (1, 0) if holds_stock and size <= _SEARCHED_IN_DEPTH else (0, 0)


class _Budget(NamedTuple):
    slot_list: SlotList
    time_slice: TimeSlice
    began: int
    """In the list's steps."""

    @property
    def progress(self) -> float:
        return self.time_slice.progress(self.slot_list.steps - self.began)

    @property
    def steps_left(self) -> float:
        return max(0.0, 1 - self.progress) * self.time_slice.steps

    def part(self, share: float, most: float = inf) -> "_Budget":
        """Of what is left, from now."""
        time_slice = self.time_slice.at_most(min(most, share * self.steps_left))
        return _Budget(self.slot_list, time_slice, self.slot_list.steps)


class SizeSearch:
    def __init__(self, improver: Improver) -> None:
        self.improver, self.random = improver, improver.random
        self._list: SlotList | None = None
        self._last: Records | None = None
        """Where the last cycle ended."""
        self._loop: tuple[float, Records, int] | None = None
        """The best list that repeats: its cost, its slots, and where the loop starts."""

    def run(self, best: Solution, time_slice: TimeSlice) -> Iterator[None]:
        began = self.improver.steps
        while (progress := time_slice.progress(self.improver.steps - began)) < 1:
            best = better(self.improver.best or best, best)
            slot_list = self._list_for(best)
            left, before = (1 - progress) * time_slice.steps, slot_list.steps
            size = max(len(best.sequence), len(slot_list.quotas))
            rate = _STEPS_PER_SQUARED_RUN / (2 if has_prices(best.network) else 1)
            steps = _SHORTEST_CYCLE + rate * size**2
            cycle = time_slice.at_most(left if left < 1.5 * steps else steps)
            for _ in self._cycle(slot_list, best, _Budget(slot_list, cycle, before)):
                yield
                if time_slice.limits.cut_off():
                    break
            self.improver.steps += slot_list.steps - before

    def _list_for(self, best: Solution) -> SlotList:
        own, network = self._list, best.network
        if own:
            runs = np.bincount(np.array(best.runs.entries, np.int64), minlength=len(own.quotas))
            gave_up_less = network.live and best.standing[:-1] != own.base.standing[:-1]
            if not gave_up_less and (runs <= own.quotas).all():
                return own
        self._list, self._loop = SlotList(best, self.random.getrandbits(63)), None
        return self._list

    def _cycle(self, slot_list: SlotList, best: Solution, budget: _Budget) -> Iterator[None]:
        random, network = self.random, slot_list.network
        slots, usable = slots_of(slot_list, best), best.flawless or network.live
        # With prices most lists keep the rules, so leaving the best one behind costs little.
        short = len(slots) <= 2 * _RUNS_WORTH_REPEATING
        wanders = has_prices(network) and short and random.random() < _WANDERING
        if self._last is not None and (wanders or not usable):
            slots = self._last
        heat = _COOLEST_START * (_HOTTEST / _COOLEST_START) ** random.random()
        loops = _LOOPS_IF_LONG if len(slots) > _RUNS_WORTH_REPEATING else _LOOPS_IF_SHORT
        repeated = None
        if has_prices(network) and (self._loop is None or random.random() < loops):
            yield from self._anneal_loop(
                slot_list, budget.part(_SHARE_FOR_A_LOOP, _LONGEST_LOOP_CYCLE)
            )
            if (repeated := slot_list.best()) is not None:
                slots, heat = repeated, heat if short else min(heat, _HEAT_AFTER_A_LOOP)
        self._begin(slot_list, slots)
        if slots is not repeated:
            slot_list.state["best_cost"] = inf  # Where it starts is known already.
        for _ in self._anneal(slot_list, budget.part(_SHARE_FOR_ANNEALING), heat):
            yield
            if not usable and slot_list.state["best_cost"] < inf:
                break
        self._last = slot_list.current()
        yield from self._finish(slot_list, budget)

    def _begin(self, slot_list: SlotList, slots: Records, loop: int | None = None) -> None:
        """A missing batch costs more than its share of the whole plan."""
        slot_list.ease(1)
        slot_list.load(slots, loop=loop)
        slot_list.measure()
        balances, state = slot_list.slots.balances, slot_list.state
        wanted = balances["target"] + ordered_amounts(slot_list.network)
        batches = max(1, (wanted / balances["batch"]).sum())
        state["weight"] = _WEIGHT * slot_list.scale * len(slot_list.placed) / batches
        state["best_cost"], state["forgetting"] = inf, _FORGETTING
        slot_list.load(slots, loop=loop)

    def _anneal_loop(self, slot_list: SlotList, budget: _Budget) -> Iterator[None]:
        """Anneal a short list that repeats until the horizon, so that a gain counts many times."""
        if self._loop is None or self.random.random() < _FRESH_LOOPS:
            head = slots_of(slot_list, slot_list.base)
            needed = slot_list.network.orders or slot_list.slots.balances["target"].any()
            head = head if needed else head[: slot_list.committed]
            slot_list.ease(1)
            slots = joined(head, self.random.choice(rounds_of_tasks(slot_list)))
            self._begin(slot_list, slots if self._loop else best_loop(slot_list, head), len(head))
        else:
            self._begin(slot_list, *self._loop[1:])
        yield from self._anneal(slot_list, budget, _HEAT_OF_A_LOOP)
        state = slot_list.state
        if state["violation"] == 0 and (self._loop is None or state["cost"] < self._loop[0]):
            self._loop = state["cost"], slot_list.current(), int(state["current_loop"])

    def _anneal(self, slot_list: SlotList, budget: _Budget, heat: float) -> Iterator[None]:
        state = slot_list.state
        first_weight = state["weight"]
        steps = int(min(STEPS_PER_CALL, 1 + budget.time_slice.steps / 40))
        while (progress := budget.progress) < 1 and state["energy"] < inf:
            if state["current_loop"] == state["current_length"]:
                # A long list keeps its leftovers cheap until only its end is still annealed.
                long = has_prices(slot_list.network) and state["length"] > 2 * _RUNS_WORTH_REPEATING
                since = _ENDING_FROM if long else 0
                slot_list.ease_current(round(np.interp(progress, (since, _EASED_UNTIL), (1, 0)), 1))
                if long and progress > since:
                    slot_list.freeze_all_but_the_end()
            change = 1 + min(0.3, _GROWTH_OF_THE_WEIGHT * steps / budget.time_slice.steps)
            weight = state["weight"] * (change if state["violation"] else 1 / change)
            slot_list.reweigh(min(max(first_weight / 2, weight), _MOST_WEIGHT * first_weight))
            slot_list.anneal(steps, slot_list.scale * heat * (_COLDEST / heat) ** progress)
            yield

    def _finish(self, slot_list: SlotList, budget: _Budget) -> Iterator[None]:
        """Give the cycle's best list its best sizes and times, and the last one if it may mend."""
        slot_list.ease_current(0)
        state = slot_list.state
        for slots in (slot_list.best(), slot_list.current() if state["violation"] else None):
            if slots is None:
                continue
            for attempt in range(_MOST_PROGRAMS):
                if budget.steps_left < steps_to_resize(len(slots)) * (1.5 if attempt else 1):
                    break
                state["forgetting"], state["weight"] = 1, 1e3 * slot_list.scale
                slot_list.load(slots)
                improved = yield from resized(slot_list, self.random, generous=attempt % 2 == 0)
                if improved is None and attempt:
                    break
                slots = slots if improved is None else improved
            if slot_list.load(slots):
                for _ in slot_list.tidy(slots):
                    if budget.progress > 1 and len(slots) > _SEARCHED_IN_DEPTH:
                        break
                    yield
                self.improver.note(slot_list.solution())
