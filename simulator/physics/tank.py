"""The lots of one material, oldest first."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from planner.model.plant import Material
from planner.model.quantities import Amount, Ticks


class Lot(NamedTuple):
    made: Ticks
    quantity: Amount


class Tank:
    """Where a method takes `fresh_at`, it passes over the lots that have expired by then."""

    def __init__(self, material: Material) -> None:
        self.material = material
        self.lots: deque[Lot] = deque()
        self.level: Amount = 0
        self.add(material.initial, 0)

    def __copy__(self) -> "Tank":
        twin = Tank(self.material)
        twin.lots, twin.level = self.lots.copy(), self.level
        return twin

    def add(self, quantity: Amount, made: Ticks) -> None:
        material = self.material
        if material.unlimited or quantity <= 0:
            return
        self.level += quantity
        perishes = material.max_wait is not None or material.shelf_life is not None
        if self.lots and not (material.min_wait or perishes):
            self.lots[-1] = Lot(self.lots[-1].made, self.lots[-1].quantity + quantity)
        else:
            self.lots.append(Lot(made, quantity))

    def expired(self, now: Ticks) -> list[Lot]:
        life = self.material.shelf_life
        return [] if life is None else [lot for lot in self.lots if lot.made + life < now]

    def fresh(self, fresh_at: Ticks) -> Iterator[Lot]:
        life = self.material.shelf_life
        return (lot for lot in self.lots if life is None or lot.made + life >= fresh_at)

    def ready_at(self, quantity: Amount, fresh_at: Ticks = 0) -> Ticks | None:
        """When that much has waited long enough, or None if there is not that much."""
        if self.material.unlimited or quantity <= 0:
            return self.material.min_wait
        for lot in self.fresh(fresh_at):
            quantity -= lot.quantity
            if quantity <= 0:
                return lot.made + self.material.min_wait
        return None

    def take(self, quantity: Amount, fresh_at: Ticks | None = None) -> list[Ticks]:
        """Take that much, or all there is. Returns when each lot drawn from was made."""
        drawn, first = [], 0 if fresh_at is None else len(self.expired(fresh_at))
        while quantity > 0 and len(self.lots) > first:
            made, there = self.lots[first]
            part = min(quantity, there)
            self.level -= part
            quantity -= part
            drawn.append(made)
            if part == there:
                del self.lots[first]
            else:
                self.lots[first] = Lot(made, there - part)
        return drawn

    def set_level(self, level: Amount, now: Ticks) -> None:
        self.take(self.level - level)
        self.add(level - self.level, now)
