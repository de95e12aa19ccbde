"""Compose the automata into the net of slots and moves that the compiled search reads."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Final

from planner.analysis.scope import STOCK_PRICES, WAYS_TO_RUN
from planner.analysis.supply import supply_of
from planner.automata.features import features_of
from planner.automata.network import NONE, Flows, Network, Step
from planner.automata.packing.pack import packing_of
from planner.exact.layout import (
    FIXED,
    LARGEST,
    MOST_ARCS_OF_A_MOVE,
    MOST_MOVES,
    Arc,
    Group,
    Move,
    Slot,
    Source,
)
from planner.exact.limitations import CannotSearchError
from planner.exact.net.commanded_starts import commanded_starts
from planner.exact.net.equipment_rules import EquipmentRules
from planner.exact.net.slots import Slots
from planner.exact.net.storage_rules import StorageRules
from planner.exact.net.transition import Arcs, Transition
from planner.exact.reductions.independence import Independence
from planner.exact.reductions.run_limits import RunLimits
from planner.model.quantities import Amount

_FORCED_RUNS_HOLD_FOR: Final = WAYS_TO_RUN | STOCK_PRICES


class Net:
    """Its moves stand in the order in which they can feed each other, the completions last."""

    def __init__(self, network: Network, limits: RunLimits) -> None:
        self.network, self._structure = network, network.structure
        self.packing = packing_of(network)
        self.limits, self._supply = limits, supply_of(self._structure)
        self._tasks = [task for task in self._supply.sequence if limits.useful[task]]
        self._independence = Independence(network, self._tasks)
        self.arcs: list[Arc] = []
        self.slots = Slots(network, limits)
        self.storage = StorageRules(network, self.slots, self.arcs)
        self._equipment = EquipmentRules(network, self.packing, self.slots)
        self.moves: list[Move] = []
        self.steps: list[tuple[Step, ...]] = []
        """What each move is in a trace."""
        self.sources: list[Source] = []
        self.groups: list[Group] = []
        self._source_of: dict[int, int] = {}
        self._commanded: dict[int, list[Transition]] = {}
        self._last_command: dict[int, int] = {}
        """By unit, the slot of the last commanded run on it."""

    def build(self) -> Iterator[None]:
        """Yields after each small piece of work."""
        if features_of(self.network) in _FORCED_RUNS_HOLD_FOR:
            yield from self._add_sources()
        self._prepare_commanded_runs()
        for task in self._tasks:
            for index in self._structure.tasks[task].modes:
                mode = self._structure.modes[index]
                self._add_all(self._equipment.cleanings_for(mode))
                self._add_all(self._commanded.get(index, ()))
                for size in mode.sizes():
                    for places in product(*mode.empties):
                        self._add_all(self._new_runs(index, places, size))
                        yield
        completions = [self._completion(*pair) for pair in self._independence.order_before.items()]
        self._add_all(self.storage.own_moves())
        for completion in completions:
            self._add_all([completion])
            yield
        self._note_prices()
        if self._forced_work() > LARGEST:
            raise CannotSearchError("the orders are too large for a proof")

    def _add_arcs(self, *parts: Iterable[Arc]) -> list[int]:
        """Where each part begins, and where the last one ends."""
        bounds = [len(self.arcs)]
        for part in parts:
            self.arcs += part
            bounds.append(len(self.arcs))
        return bounds

    def _add_all(self, transitions: Iterable[Transition]) -> None:
        for move, steps, takes, gives, *others in transitions:
            if len(self.moves) == MOST_MOVES or len(gives) > MOST_ARCS_OF_A_MOVE:
                raise CannotSearchError("the plant is too large for a proof")
            bounds = self._add_arcs(takes, gives, *others)
            self.moves.append(Move._make([*bounds, *move[len(bounds) :]]))
            self.steps.append(steps)

    def _flows(self, flows: Flows) -> Arcs:
        return tuple([Arc(self.slots.stock(stock), amount) for stock, amount in flows if amount])

    def _add_sources(self) -> Iterator[None]:
        kept: dict[int, int] = {}
        for index, source in enumerate(self._supply.sources):
            if not any(self.limits.useful[task] for task in source.tasks):
                continue
            kept[index], gives = len(self.sources), self._flows(source.gives)
            self._source_of.update(dict.fromkeys(source.tasks, kept[index]))
            for gift in gives:
                row = self.slots.rows[gift.slot]
                self.slots.rows[gift.slot] = row._replace(source=kept[index], per_run=gift.amount)
            first, middle, end = self._add_arcs(self._flows(source.takes), gives)
            at_once = sum([self._structure.units[unit].size for unit in source.units])
            self.sources.append(Source(first, middle, end, source.duration, source.price, at_once))
            yield
        for group in self._supply.groups:
            if members := [Arc(kept[index], n) for index, n in group.members if index in kept]:
                units = [Arc(self.slots.unit(unit), 1) for unit in group.units]
                self.groups.append(Group._make([*self._add_arcs(members, units), group.size]))
                yield

    def _completion(self, index: int, before: int) -> Transition:
        order, slot = self.network.orders[index], self.slots.order(index)
        move = Move(
            not_before=order.not_before,
            not_after=order.deadline,
            independence=self._independence.of_order(order),
            order=slot,
            after=NONE if before == NONE else self.slots.order(before),
        )
        step = Step(0, 0, self.network.first_completion + index)
        completion = Transition(move, (step,), (Arc(slot, 1), *self._flows(order.takes)))
        return self.storage.with_flows(completion, order.takes, ())

    def _prepare_commanded_runs(self) -> None:
        if not (commands := self.network.committed):
            return
        starts, before = commanded_starts(self.network), NONE
        for index in sorted(range(len(commands)), key=starts.__getitem__):
            run, at = commands[index], starts[index]
            slot = self.slots.counter(("command", index), 1, Slot(must_empty=True))
            for way in self._runs(run.mode, run.places, run.size):
                commanded = way._replace(takes=(*way.takes, Arc(slot, 1)))
                commanded = commanded.changed(not_before=at, not_after=at, after=before)
                self._commanded.setdefault(run.mode, []).append(commanded)
            self._last_command.update(dict.fromkeys(self._own_units(run.mode), before := slot))

    def _own_units(self, index: int) -> list[int]:
        """Its unit, and those of its further ones on which tasks run one at a time."""
        mode, units = self._structure.modes[index], self.packing.units
        return [mode.unit, *[unit for unit, _ in mode.uses if not units[unit]["pooled"]]]

    def _new_runs(
        self, index: int, places: tuple[int, ...], size: Amount | None
    ) -> Iterator[Transition]:
        mode, limits = self._structure.modes[index], self.limits
        task, counter = mode.task, Arcs()
        if (useful := limits.useful[task]) < limits.possible[task]:
            counter = (Arc(self.slots.counter(("runs left", task), useful), 1),)
        only_route = any(self._supply.makers[stock] == [task] for stock, _ in mode.gives)
        independence = self._independence.of_task(task) if only_route else FIXED
        after = NONE
        if self._last_command:
            after = max(self._last_command.get(unit, NONE) for unit in self._own_units(index))
        for run in self._runs(index, places, size):
            new = run._replace(takes=run.takes + counter)
            yield (new := new.changed(independence=independence, after=after))
            yield from self._equipment.between_downtimes(new)

    def _runs(
        self, index: int, places: tuple[int, ...], size: Amount | None
    ) -> Iterator[Transition]:
        structure, slots = self._structure, self.slots
        mode = structure.modes[index]
        takes, gives = mode.inputs(size), mode.outputs(size)
        sources = structure.transfers(mode, places)
        if not structure.can_empty(mode, places):
            return
        batches = [Arc(slots.place(p, dict(takes)[structure.places[p].stock]), 1) for p in places]
        gifts = []
        for stock, amount in gives:
            made = Arc(slots.stock(stock), amount, structure.stocks[stock].min_wait, from_end=True)
            if structure.stocks[stock].in_units:
                batch = made._replace(slot=slots.place(mode.fills, amount), amount=1)
                gifts += [Arc(made.slot, amount), batch]
            elif amount:
                gifts.append(made)
        move = Move(
            not_before=mode.not_before,
            duration=mode.time(size) + max([0, *sources.values()]),
            pausable=mode.pausable,
            price=mode.cost(size),
            source=self._source_of.get(mode.task, NONE),
        )
        step = Step(0, 0, index, places, size)
        bare = Transition(move, (step,), (*batches, *self._flows(takes)), tuple(gifts))
        if run := self._equipment.on_units(bare, mode, sources):
            run = self.storage.with_flows(run, takes, gives)
            yield from self._equipment.ways_to_start(run, mode, continues=mode.unit in sources)

    def _note_prices(self) -> None:
        """The lookahead counts a forced run at its least price, and gains apart from that."""
        for move in self.moves:
            if move.source != NONE and move.price < (source := self.sources[move.source]).price:
                self.sources[move.source] = source._replace(price=max(0.0, move.price))
            if move.price < 0:
                unit = self.slots.rows[move.unit]
                size = self._structure.units[unit.unit].size
                rate = -move.price * size / move.duration if move.duration else math.inf
                self.slots.rows[move.unit] = unit._replace(gain_rate=max(rate, unit.gain_rate))

    def _forced_work(self) -> int:
        """The kernel adds up the times, counts and amounts of the forced runs in 64 bits."""
        wanted: Counter[int] = Counter()
        for order in self.network.orders:
            wanted.update({slot: amount for slot, amount, *_ in self._flows(order.takes)})
        total, most_units = sum(self.slots.levels), max([1, *[g.size for g in self.groups]])
        for source in reversed(self.sources):
            gives = self.arcs[source.first_give : source.end_give]
            runs = max([0, *[-(-wanted[gift.slot] // gift.amount) for gift in gives]])
            total += runs * (most_units * source.duration + sum(gift.amount for gift in gives))
            for take in self.arcs[source.first_take : source.first_give]:
                wanted[take.slot] += runs * take.amount
        return total + wanted.total()
