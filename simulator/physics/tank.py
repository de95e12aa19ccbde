"""The lots of one material, oldest first."""

from collections import deque
from dataclasses import dataclass

from planner.model.plant import Material
from planner.model.quantities import Amount, Ticks


@dataclass(slots=True)
class Lot:
    made: Ticks
    quantity: Amount


class Tank:
    def __init__(self, material: Material) -> None:
        self.material = material
        self.lots: deque[Lot] = deque()
        self.level: Amount = 0
        self.add(material.initial, 0)

    @property
    def overflowing(self) -> bool:
        return self.material.capacity is not None and self.level > self.material.capacity

    def add(self, quantity: Amount, made: Ticks) -> None:
        if self.material.unlimited or quantity <= 0:
            return
        self.level += quantity
        age_matters = self.material.min_wait > 0 or self.material.max_wait is not None
        if self.lots and not age_matters:
            self.lots[-1].quantity += quantity
        else:
            self.lots.append(Lot(made, quantity))

    def ready_at(self, quantity: Amount) -> Ticks | None:
        """When that much has waited long enough, or None if there is not that much."""
        if self.material.unlimited:
            return self.material.min_wait
        for lot in self.lots:
            quantity -= lot.quantity
            if quantity <= 0:
                return lot.made + self.material.min_wait
        return None

    def take(self, quantity: Amount) -> list[Ticks]:
        """Take that much, or all there is. Returns when each lot drawn from was made."""
        drawn = []
        while quantity > 0 and self.lots:
            oldest = self.lots[0]
            part = min(quantity, oldest.quantity)
            oldest.quantity -= part
            self.level -= part
            quantity -= part
            drawn.append(oldest.made)
            if oldest.quantity == 0:
                self.lots.popleft()
        return drawn

    def set_level(self, level: Amount, now: Ticks) -> None:
        self.take(self.level - level)
        self.add(level - self.level, now)
