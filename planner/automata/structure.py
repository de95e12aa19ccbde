"""Expand a plant to its resource task network and the automata over it."""

from collections.abc import Mapping
from functools import lru_cache

from planner.automata.network import (
    NONE,
    Action,
    Flows,
    PlaceAutomaton,
    Stock,
    Structure,
    TaskNode,
    UnitAutomaton,
)
from planner.model.plant import Plant, Storage
from planner.model.quantities import Amount
from planner.runtime.interruption import paced


@lru_cache(maxsize=4)
def structure_of(plant: Plant) -> Structure:
    return _Expansion(plant).structure()


class _Expansion:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.unit_index = {name: index for index, name in enumerate(plant.units)}
        self.stock_index = {name: index for index, name in enumerate(plant.materials)}
        named = dict.fromkeys(task.family for task in plant.tasks.values())
        self.family_index = {name: index for index, name in enumerate(filter(None, named))}
        self.stocks = tuple(
            Stock(
                name,
                material.unlimited,
                material.capacity,
                material.min_wait,
                material.max_wait,
                material.storage is not Storage.TANK,
                material.storage is Storage.UNIT,
            )
            for name, material in paced(plant.materials.items())
        )
        self.places: list[PlaceAutomaton] = []
        self.places_by_batch: dict[tuple[int, Amount], dict[int, int]] = {}
        self._add_places()

    def structure(self) -> Structure:
        tasks: list[TaskNode] = []
        actions: list[Action] = []
        for index, name in paced(enumerate(self.plant.tasks)):
            first = len(actions)
            self._add_actions(index, name, actions)
            tasks.append(TaskNode(name, range(first, len(actions))))
        return Structure(
            tasks=tuple(tasks),
            actions=tuple(actions),
            units=self._units(actions),
            stocks=self.stocks,
            places=tuple(self.places),
            families=tuple(self.family_index),
            makespan_rate=self.plant.objective.makespan / self.plant.time_unit,
            time_unit=self.plant.time_unit,
        )

    def _add_places(self) -> None:
        for task in paced(self.plant.tasks.values()):
            for material, quantity in task.produces.items():
                stock = self.stock_index[material]
                if not self.stocks[stock].in_units:
                    continue
                by_unit = self.places_by_batch.setdefault((stock, quantity), {})
                for unit in map(self.unit_index.__getitem__, task.durations):
                    if unit not in by_unit:
                        by_unit[unit] = len(self.places)
                        self.places.append(PlaceAutomaton(stock, unit, quantity))

    def _flows(self, amounts: Mapping[str, Amount]) -> Flows:
        index, stocks = self.stock_index, self.stocks
        return tuple(
            [
                (index[name], amount)
                for name, amount in amounts.items()
                if amount and not stocks[index[name]].unlimited
            ]
        )

    def _add_actions(self, index: int, name: str, actions: list[Action]) -> None:
        task, materials = self.plant.tasks[name], self.plant.materials
        takes, gives = self._flows(task.consumes), self._flows(task.produces)
        uses = tuple([(self.unit_index[unit], count) for unit, count in task.uses.items()])
        family = self.family_index.get(task.family or "", NONE)
        not_before = max(
            [0, *[materials[name].min_wait for name in task.consumes if materials[name].unlimited]]
        )
        batches_in = [flow for flow in takes if self.stocks[flow[0]].in_units]
        batches_out = [flow for flow in gives if self.stocks[flow[0]].in_units]
        for unit_name, duration in task.durations.items():
            unit = self.unit_index[unit_name]
            empties = tuple([self._sources(b, unit) for b in batches_in]) if batches_in else ()
            fills = self.places_by_batch[batches_out[0]][unit] if batches_out else NONE
            actions.append(
                Action(
                    index,
                    unit,
                    duration,
                    family,
                    task.costs.get(unit_name, 0.0),
                    takes,
                    gives,
                    uses,
                    empties,
                    fills,
                    not_before,
                )
            )

    def _sources(self, batch: tuple[int, Amount], unit: int) -> tuple[int, ...]:
        by_unit = self.places_by_batch.get(batch, {})
        if self.stocks[batch[0]].moves:
            return tuple(by_unit.values())
        return (by_unit[unit],) if unit in by_unit else ()

    def _units(self, actions: list[Action]) -> tuple[UnitAutomaton, ...]:
        own_actions: list[list[int]] = [[] for _ in self.plant.units]
        own_places: list[list[int]] = [[] for _ in self.plant.units]
        for index, action in paced(enumerate(actions)):
            own_actions[action.unit].append(index)
        for index, place in enumerate(self.places):
            own_places[place.unit].append(index)
        families = self.family_index
        return tuple(
            UnitAutomaton(
                name,
                unit.count,
                tuple(own_actions[index]),
                {
                    (families[before], families[after]): cleaning.time
                    for before, row in unit.changeovers.items()
                    for after, cleaning in row.items()
                    if cleaning.time and before in families and after in families
                },
                tuple(own_places[index]),
            )
            for index, (name, unit) in enumerate(self.plant.units.items())
        )
