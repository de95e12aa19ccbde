"""Follow the lots through a schedule: which runs supply which, and the orders that each is for."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Final, TypeAlias

from planner.model.oldest_first import Flows, Link, Lot, Work, links_of, orders_reached
from planner.model.plant import Plant, Storage
from planner.model.quantities import Amount, Ticks
from planner.model.schedule import Schedule
from planner.model.state import PlantState

IN_STOCK: Final = -2
RECEIVED: Final = -1
"""In place of a lot's maker."""
_KINDS_OF_RUN = 8192

Holder: TypeAlias = tuple[str, str | None]
"""A material, and the unit in which it waits unless it is in a tank."""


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
        flows, operations = _flows_in(self.plant), self.schedule.operations
        under_way = len(self.state.running)
        for index, (_, task, unit, start, end, sources, rank, size) in enumerate(operations):
            takes, gives = flows(task, unit, size, *sources.items())
            if index < under_way:
                takes, rank = (), -1
            yield start, rank, index, end, takes, gives
        orders = {order.id: order for order in self.state.orders}
        for index, (name, at, rank) in enumerate(self.schedule.completions, len(operations)):
            yield at, rank, index, at, [((orders[name].product, None), orders[name].quantity)], ()


@lru_cache(maxsize=4)
def _shelf_lives(plant: Plant) -> dict[Holder, Ticks]:
    lives = {name: each.shelf_life for name, each in plant.materials.items()}
    return {(name, None): life for name, life in lives.items() if life is not None}


@lru_cache(maxsize=4)
def _flows_in(plant: Plant) -> Callable[..., tuple[Flows[Holder], Flows[Holder]]]:
    """What a run takes and gives. One plan's runs are mostly those of the last."""
    materials = plant.materials

    def held(amounts: Mapping[str, Amount], unit: str, sources: dict[str, str]) -> Flows[Holder]:
        return [
            ((name, None), amount)
            if materials[name].storage is Storage.TANK
            else ((name, sources.get(name, unit)), 1)
            for name, amount in amounts.items()
            if not materials[name].unlimited
        ]

    @lru_cache(maxsize=_KINDS_OF_RUN)
    def flows(
        task: str, unit: str, size: Amount | None, *sources: tuple[str, str]
    ) -> tuple[Flows[Holder], Flows[Holder]]:
        inputs, outputs = plant.tasks[task].inputs(size), plant.tasks[task].outputs(size)
        return held(inputs, unit, dict(sources)), held(outputs, unit, {})

    return flows
