"""Follow the lots through a schedule: which runs supply which, and the orders that each is for."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain
from typing import Final, NamedTuple, TypeAlias

from planner.model.oldest_first import Demand, Link, Supply, matched, orders_reached
from planner.model.plant import Plant, Storage
from planner.model.quantities import Amount, times_size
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
    """Makers and takers are the schedule's operations by index, and then its completions."""

    plant: Plant
    state: PlantState
    schedule: Schedule

    @cached_property
    def links(self) -> dict[Holder, list[Link]]:
        supplies, demands = _flows(self.plant, self.state, self.schedule)
        materials = self.plant.materials
        return {
            holder: matched(supplies[holder], taken, materials[holder[0]].shelf_life)
            for holder, taken in demands.items()
        }

    @cached_property
    def orders_served(self) -> dict[str, list[str]]:
        """By operation, in the order they complete. Operations share these lists."""
        operations, completions = self.schedule.operations, self.schedule.completions
        served = [frozenset[int]()] * len(operations)
        served += [frozenset([number]) for number in range(len(completions))]
        served = orders_reached(chain.from_iterable(self.links.values()), served)
        names = {each: [completions[n].order for n in sorted(each)] for each in set(served)}
        return {run[0]: names[each] for run, each in zip(operations, served, strict=False)}


def _flows(
    plant: Plant, state: PlantState, schedule: Schedule
) -> tuple[defaultdict[Holder, list[Supply]], defaultdict[Holder, list[Demand]]]:
    """A batch in a unit is taken whole, so it counts as 1."""
    supplies: defaultdict[Holder, list[Supply]] = defaultdict(list)
    demands: defaultdict[Holder, list[Demand]] = defaultdict(list)
    for material, lots in state.lots.items():
        supplies[material, None] = [(made, IN_STOCK, amount) for made, amount in lots]
    for material, amount, at in state.receipts:
        supplies[material, None].append((max(at, state.now), RECEIVED, amount))
    for unit, batch in state.held.items():
        supplies[batch.material, unit].append((batch.made, IN_STOCK, 1))
    recipes, under_way = _recipes(plant), len(state.running)
    for index, (_, task, unit, start, end, sources, rank, size) in enumerate(schedule.operations):
        inputs, outputs, batches_taken, batches_left = recipes[task]
        for tank, amount in outputs:
            supplies[tank].append((end, index, times_size(amount, size) if size else amount))
        for material in batches_left:
            supplies[material, unit].append((end, index, 1))
        if index < under_way:
            continue
        for tank, amount in inputs:
            demands[tank].append((start, rank, index, times_size(amount, size) if size else amount))
        for material in batches_taken:
            demands[material, sources.get(material, unit)].append((start, rank, index, 1))
    orders = {order.id: order for order in state.orders}
    for taker, (name, at, rank) in enumerate(schedule.completions, len(schedule.operations)):
        demands[orders[name].product, None].append((at, rank, taker, orders[name].quantity))
    return supplies, demands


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
