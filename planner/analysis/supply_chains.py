"""Follow the lots through a schedule: which runs supply which, and the orders that each is for."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from operator import itemgetter
from typing import Final, NamedTuple, TypeAlias

from planner.model.oldest_first import Link, Lot, Work, links_of, orders_reached
from planner.model.plant import Plant, Storage
from planner.model.quantities import Amount, Ticks, times_size
from planner.model.schedule import Schedule
from planner.model.state import PlantState

IN_STOCK: Final = -2
RECEIVED: Final = -1
"""In place of a lot's maker."""

Holder: TypeAlias = tuple[str, str | None]
"""A material, and the unit in which it waits unless it is in a tank."""


class _Recipe(NamedTuple):
    inputs: list[tuple[Holder, Amount]]
    outputs: list[tuple[Holder, Amount]]
    batches_taken: list[str]
    batches_left: list[str]


@dataclass(frozen=True, eq=False)
class SupplyChains:
    """Makers and takers are the schedule's operations by index, and then its completions.

    A batch in a unit is taken whole, so it counts as 1.
    """

    plant: Plant
    state: PlantState
    schedule: Schedule

    @cached_property
    def links(self) -> list[Link[Holder]]:
        return links_of(self._lots(), self._works(), _shelf_lives(self.plant))

    @cached_property
    def orders_served(self) -> dict[str, list[str]]:
        """By operation, in the order they complete. Operations share these lists."""
        operations, completions = self.schedule.operations, self.schedule.completions
        served = [frozenset[int]()] * len(operations)
        served += [frozenset([number]) for number in range(len(completions))]
        served = orders_reached(self.links, served)
        names = {each: [completions[n].order for n in sorted(each)] for each in set(served)}
        return {run[0]: names[each] for run, each in zip(operations, served, strict=False)}

    def _lots(self) -> Iterator[tuple[Holder, Lot]]:
        state = self.state
        for material, lots in state.lots.items():
            yield from (((material, None), (made, IN_STOCK, amount)) for made, amount in lots)
        for material, amount, at in state.receipts:
            yield (material, None), (max(at, state.now), RECEIVED, amount)
        for unit, batch in state.held.items():
            yield (batch.material, unit), (batch.made, IN_STOCK, 1)

    def _works(self) -> Iterator[Work[Holder]]:
        recipes, under_way = _recipes(self.plant), len(self.state.running)
        ranked: list[tuple[tuple[Ticks, int], Work[Holder]]] = []
        for index, run in enumerate(self.schedule.operations):
            _, task, unit, start, end, sources, rank, size = run
            takes, gives, batches_taken, batches_left = recipes[task]
            if size:
                takes = [(tank, times_size(amount, size)) for tank, amount in takes]
                gives = [(tank, times_size(amount, size)) for tank, amount in gives]
            for material in batches_taken:
                takes = [*takes, ((material, sources.get(material, unit)), 1)]
            for material in batches_left:
                gives = [*gives, ((material, unit), 1)]
            if index < under_way:
                takes, rank = [], -1
            ranked.append(((start, rank), (index, start, end, takes, gives)))
        ordered = {
            order.id: [((order.product, None), order.quantity)] for order in self.state.orders
        }
        for index, (name, at, rank) in enumerate(self.schedule.completions, len(ranked)):
            ranked.append(((at, rank), (index, at, at, ordered[name], ())))
        return map(itemgetter(1), sorted(ranked, key=itemgetter(0)))


@lru_cache(maxsize=4)
def _shelf_lives(plant: Plant) -> dict[Holder, Ticks]:
    lives = {name: each.shelf_life for name, each in plant.materials.items()}
    return {(name, None): life for name, life in lives.items() if life is not None}


@lru_cache(maxsize=4)
def _recipes(plant: Plant) -> dict[str, _Recipe]:
    in_units = {name for name, each in plant.materials.items() if each.storage is not Storage.TANK}
    tanks = {name for name, each in plant.materials.items() if not each.unlimited} - in_units
    return {
        name: _Recipe(
            inputs=[((m, None), amount) for m, amount in task.consumes.items() if m in tanks],
            outputs=[((m, None), amount) for m, amount in task.produces.items() if m in tanks],
            batches_taken=[material for material in task.consumes if material in in_units],
            batches_left=[material for material in task.produces if material in in_units],
        )
        for name, task in plant.tasks.items()
    }
