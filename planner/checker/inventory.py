"""The stock of every material at one moment."""

from collections import deque

from planner.checker.context import Case
from planner.model.plant import Material, Storage
from planner.model.quantities import Amount, Ticks, as_quantity
from planner.model.state import Lot

Fault = tuple[int, str]
"""A rule's number, and what was done against it."""


class Tanks:
    """Materials get an entry when they are first touched, and lots only if their age matters.

    Batches in units are counted too, for the sake of `capacity`. Their ages are the units' affair.
    """

    def __init__(self, case: Case) -> None:
        self.case, self.materials = case, case.plant.materials
        self.levels: dict[str, Amount] = {}
        self.promised: dict[str, Amount] = {}
        """What running tasks will still add, for materials with a capacity."""
        self.lots: dict[str, deque[Lot]] = {}
        for batch in case.state.held.values():
            self.add(batch.material, batch.quantity, batch.made)

    def level(self, name: str) -> Amount:
        if name not in self.levels:
            self._open(name)
        return self.levels[name]

    def ripe(self, name: str, now: Ticks) -> Amount:
        """The stock that is old enough to be taken."""
        level, min_wait = self.level(name), self.materials[name].min_wait
        return level - sum(q for made, q in self.lots.get(name, ()) if made + min_wait > now)

    def add(self, name: str, amount: Amount, made: Ticks) -> None:
        level = self.levels.get(name)
        self.levels[name] = (self._open(name) if level is None else level) + amount
        if name in self.lots:
            self.lots[name].append(Lot(made, amount))

    def take(self, name: str, amount: Amount, now: Ticks, shortage_rule: int) -> Fault | None:
        material = self.materials[name]
        if material.unlimited:
            fault = self.case.wait_fault(name, material, 0, now) if material.min_wait else None
            return (5, fault) if fault else None
        level = self.levels.get(name)
        if level is None:
            level = self._open(name)
        if level < amount:
            shortage = f"{as_quantity(amount)} of {name}, with {as_quantity(level)} in stock"
            return shortage_rule, f"takes {shortage}"
        self.levels[name] = level - amount
        return self._take_oldest(name, material, amount, now) if name in self.lots else None

    def promise(self, name: str, amount: Amount) -> Amount:
        """Set room aside for a run's output. Returns all that the tank must then have room for."""
        self.promised[name] = promised = self.promised.get(name, 0) + amount
        return self.level(name) + promised

    def perishable_leftovers(self) -> list[str]:
        for name in self.case.state.lots.keys() - self.levels.keys():
            if self.materials[name].max_wait is not None:
                self._open(name)
        perishable = (name for name in self.lots if self.materials[name].max_wait is not None)
        return sorted(name for name in perishable if self.levels[name])

    def _open(self, name: str) -> Amount:
        material, lots = self.materials[name], self.case.state.lots.get(name, ())
        if (material.min_wait or material.max_wait is not None) and (
            material.storage is Storage.TANK
        ):
            self.lots[name] = deque(lot for lot in lots if lot.quantity)
        self.levels[name] = level = sum([lot.quantity for lot in lots]) if lots else 0
        return level

    def _take_oldest(
        self, name: str, material: Material, amount: Amount, now: Ticks
    ) -> Fault | None:
        lots = self.lots[name]
        while amount > 0:
            made, quantity = lots.popleft()
            if fault := self.case.wait_fault(name, material, made, now):
                return 5, fault
            if quantity > amount:
                lots.appendleft(Lot(made, quantity - amount))
            amount -= quantity
        return None
