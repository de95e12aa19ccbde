"""Expand a plant to its resource task network and the automata over it."""

from collections.abc import Mapping
from functools import lru_cache
from math import gcd

from planner.automata.network import (
    NONE,
    UNKNOWN,
    Flows,
    Mode,
    PlaceAutomaton,
    RoomLimit,
    Sizing,
    Stock,
    Structure,
    TaskNode,
    UnitAutomaton,
    Uses,
)
from planner.model.plant import Cleaning, Material, Plant, Room, Storage, Task, Unit
from planner.model.quantities import AMOUNT_PER_UNIT, Amount, Ticks
from planner.runtime.interruption import paced

_COARSEST_FREE_STEP = AMOUNT_PER_UNIT // 1000


@lru_cache(maxsize=4)
def structure_of(plant: Plant) -> Structure:
    return _Expansion(plant).structure()


class _Expansion:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.unit_index = _numbered(plant.units)
        self.stock_index = _numbered(plant.materials)
        self.store_index = _numbered(plant.stores)
        families = [task.family for task in plant.tasks.values()]
        for unit in plant.units.values():
            families += [unit.family, *unit.changeovers]
            families += [family for row in unit.changeovers.values() for family in row]
        self.family_index = _numbered(dict.fromkeys(filter(None, families)))
        self.stocks = tuple([self._stock(*named) for named in paced(plant.materials.items())])
        self.sized_stocks = {
            self.stock_index[material]
            for task in plant.tasks.values()
            if task.sizes
            for material in (*task.consumes, *task.produces)
        }
        self.modes: list[Mode] = []
        self.cleanings: list[Mode] = []
        self.changeover_modes: dict[tuple[int, Ticks, float, Uses], int] = {}
        self.places: list[PlaceAutomaton] = []
        self.places_by_batch: dict[tuple[int, Amount], dict[int, int]] = {}
        self.feeds = {
            self.unit_index[name]: {self.unit_index[fed] for fed in (name, *unit.feeds)}
            for name, unit in plant.units.items()
            if unit.feeds is not None
        }

    def structure(self) -> Structure:
        self._add_places()
        tasks = [self._add_task(*numbered) for numbered in paced(enumerate(self.plant.tasks))]
        units = self._units()
        stores = [
            RoomLimit(name, *store, tuple(i for i, s in enumerate(self.stocks) if s.store == own))
            for own, (name, store) in enumerate(self.plant.stores.items())
        ]
        return Structure(
            tasks=tuple(tasks),
            modes=tuple(self.modes),
            cleanings=tuple(self.cleanings),
            units=units,
            stocks=self.stocks,
            stores=tuple(stores),
            places=tuple(self.places),
            families=tuple(self.family_index),
            makespan_rate=self.plant.objective.makespan / self.plant.time_unit,
            time_unit=self.plant.time_unit,
        )

    def _stock(self, name: str, material: Material) -> Stock:
        return Stock(
            name=name,
            unlimited=material.unlimited,
            capacity=material.capacity,
            min_wait=material.min_wait,
            max_wait=material.max_wait,
            in_units=material.storage is not Storage.TANK,
            moves=material.storage is Storage.UNIT,
            shelf_life=material.shelf_life,
            transfer_time=material.transfer_time,
            store=self.store_index[material.store] if material.store else NONE,
            room_at_end=material.room is Room.AT_END,
            target=material.target_stock,
            holding_rate=material.holding_cost / self.plant.time_unit / AMOUNT_PER_UNIT,
            value=material.price / AMOUNT_PER_UNIT,
        )

    def _batches(self, flows: Flows) -> Flows:
        """The flows that wait in units, each with the quantity of its places."""
        batches = []
        for stock, amount in flows:
            if self.stocks[stock].in_units:
                batches.append((stock, 0 if stock in self.sized_stocks else amount))
        return tuple(batches)

    def _add_places(self) -> None:
        if not any(stock.in_units for stock in self.stocks):
            return
        for task in paced(self.plant.tasks.values()):
            for batch in self._batches(self._flows(task.produces)):
                by_unit = self.places_by_batch.setdefault(batch, {})
                for unit in map(self.unit_index.__getitem__, task.durations):
                    if unit not in by_unit:
                        by_unit[unit] = len(self.places)
                        self.places.append(PlaceAutomaton(batch[0], unit, batch[1]))

    def _flows(self, amounts: Mapping[str, Amount]) -> Flows:
        flows = []
        for name, amount in amounts.items():
            if amount and not self.stocks[stock := self.stock_index[name]].unlimited:
                flows.append((stock, amount))
        return tuple(flows)

    def _uses(self, counts: Mapping[str, int]) -> Uses:
        return tuple([(self.unit_index[unit], count) for unit, count in counts.items()])

    def _add_task(self, index: int, name: str) -> TaskNode:
        task, materials, first = self.plant.tasks[name], self.plant.materials, len(self.modes)
        takes, gives = self._flows(task.consumes), self._flows(task.produces)
        uses = self._uses(task.uses) if task.uses else ()
        family, not_before = self.family_index.get(task.family or "", NONE), 0
        for material in task.consumes:
            if materials[material].unlimited:  # It counts as made at time 0.
                not_before = max(not_before, materials[material].min_wait)
        batches_in, batches_out = self._batches(takes), self._batches(gives)
        for unit_name, duration in task.durations.items():
            unit, price = self.unit_index[unit_name], task.costs.get(unit_name, 0.0)
            empties = tuple([self._sources(b, unit) for b in batches_in]) if batches_in else ()
            fills = self.places_by_batch[batches_out[0]][unit] if batches_out else NONE
            sizing = _sizing(task, unit_name) if task.sizes else None
            self.modes.append(
                Mode(
                    index,
                    unit,
                    duration,
                    family,
                    price,
                    takes,
                    gives,
                    uses,
                    empties,
                    fills,
                    not_before,
                    task.pausable,
                    sizing,
                )
            )
        return TaskNode(name, range(first, len(self.modes)))

    def _sources(self, batch: tuple[int, Amount], unit: int) -> tuple[int, ...]:
        by_unit = self.places_by_batch.get(batch, {})
        if not self.stocks[batch[0]].moves:
            return (by_unit[unit],) if unit in by_unit else ()
        feeds = self.feeds
        return tuple([p for held, p in by_unit.items() if held not in feeds or unit in feeds[held]])

    def _units(self) -> tuple[UnitAutomaton, ...]:
        own_modes: list[list[int]] = [[] for _ in self.plant.units]
        own_places: list[list[int]] = [[] for _ in self.plant.units]
        for index, mode in paced(enumerate(self.modes)):
            own_modes[mode.unit].append(index)
        for index, place in enumerate(self.places):
            own_places[place.unit].append(index)
        return tuple(
            UnitAutomaton(
                name=name,
                size=unit.count,
                modes=tuple(own_modes[index]),
                places=tuple(own_places[index]),
                changeovers=self._changeovers(index, unit),
                default_changeover=self._cleaning(index, unit.default_changeover),
                wash=self._wash(index, unit.wash.cleaning) if unit.wash else NONE,
                wash_every=unit.wash.every if unit.wash else 0,
            )
            for index, (name, unit) in enumerate(self.plant.units.items())
        )

    def _changeovers(self, index: int, unit: Unit) -> dict[tuple[int, int], int]:
        families = self.family_index
        changeovers = {
            (families[before], families[after]): self._cleaning(index, cleaning)
            for before, row in unit.changeovers.items()
            for after, cleaning in row.items()
        }
        for after in {after for row in unit.changeovers.values() for after in row}:
            longest = unit.changeover(None, after)
            changeovers[UNKNOWN, families[after]] = self._cleaning(index, longest)
        return changeovers

    def _cleaning(self, unit: int, cleaning: Cleaning) -> int:
        if not (cleaning.time or cleaning.cost):
            return NONE
        uses = self._uses(cleaning.uses) if cleaning.uses and cleaning.time else ()
        if (key := (unit, cleaning.time, cleaning.cost, uses)) not in self.changeover_modes:
            mode = Mode(NONE, unit, cleaning.time, price=cleaning.cost, uses=uses)
            self.changeover_modes[key] = self._add_cleaning(mode)
        return self.changeover_modes[key]

    def _wash(self, unit: int, wash: Cleaning) -> int:
        uses = self._uses(wash.uses)
        return self._add_cleaning(Mode(NONE, unit, wash.time, price=wash.cost, uses=uses))

    def _add_cleaning(self, mode: Mode) -> int:
        self.cleanings.append(mode)
        return len(self.modes) + len(self.cleanings) - 1


def _numbered(named: Mapping[str, object]) -> dict[str, int]:
    return {name: index for index, name in enumerate(named)}


def _sizing(task: Task, unit: str) -> Sizing:
    least, most = task.sizes[unit]
    per_size = (*task.consumes.values(), *task.produces.values())
    step = task.size_step or AMOUNT_PER_UNIT // gcd(AMOUNT_PER_UNIT, *per_size)
    if not task.size_step and (step > _COARSEST_FREE_STEP or least % step or most % step):
        step = 1
    return Sizing(
        least=max(step, -(-least // step) * step),
        most=most // step * step,
        step=step,
        on_grid=bool(task.size_step),
        duration=task.durations_per_size.get(unit, 0),
        price=task.costs_per_size.get(unit, 0.0),
    )
