"""The stock of every material at one moment."""

from collections import deque

from planner.checker.context import Context
from planner.model.plant import Material, Storage
from planner.model.quantities import Amount, Ticks, as_quantity
from planner.model.state import Lot

Fault = tuple[int, str]
"""A rule's number, and what was done against it."""

_COUNTING = "with what is there and on its way"


class Inventory:
    """Materials get an entry when they are first touched, and lots only if their age matters.

    Batches in units are counted too, for the sake of `capacity`. Their ages are the units' affair.
    """

    def __init__(self, context: Context) -> None:
        self.context, self.materials = context, context.plant.materials
        self.levels: dict[str, Amount] = {}
        self.promised: dict[str, Amount] = {}
        """What running tasks will still add, for materials whose room is claimed at the start."""
        self.expired: dict[str, Amount] = {}
        """The part of each level that is past its shelf life. It has left `lots`."""
        self.slack = context.tolerance.amount
        self.in_store = {
            store: [name for name, material in self.materials.items() if material.store == store]
            for store in context.plant.stores
        }
        self.lots: dict[str, deque[Lot]] = {}
        for batch in context.state.held.values():
            self.add(batch.material, batch.quantity, batch.made)

    def level(self, name: str) -> Amount:
        if name not in self.levels:
            self._open(name)
        return self.levels[name]

    def usable(self, name: str, now: Ticks) -> Amount:
        """The stock that is neither too young nor expired."""
        level, min_wait = self.level(name) - self._expired(name, now), self.materials[name].min_wait
        return level - sum(q for made, q in self.lots.get(name, ()) if made + min_wait > now)

    def add(self, name: str, amount: Amount, made: Ticks) -> None:
        level = self.levels.get(name)
        self.levels[name] = (self._open(name) if level is None else level) + amount
        if name in self.lots and amount:
            self.lots[name].append(Lot(made, amount))

    def take(self, name: str, amount: Amount, now: Ticks, shortage_rule: int) -> Fault | None:
        material = self.materials[name]
        if material.unlimited:
            fault = self.context.wait_fault(name, material, 0, now) if material.min_wait else None
            return (5, fault) if fault else None
        level = self.levels.get(name)
        if level is None:
            level = self._open(name)
        if level + self.slack < amount:
            shortage = f"{as_quantity(amount)} of {name}, with {as_quantity(level)} in stock"
            return shortage_rule, f"takes {shortage}"
        if material.shelf_life is not None:
            fresh = level - self._expired(name, now)
            if fresh + self.slack < amount:
                left = f"only {as_quantity(fresh)} is within its shelf_life"
                return 5, f"takes {as_quantity(amount)} of {name}, but {left}"
        self.levels[name] = level - amount
        return self._take_oldest(name, material, amount, now) if name in self.lots else None

    def promise(self, name: str, amount: Amount) -> Amount:
        """Set room aside for a run's output. Returns all that there must then be room for."""
        self.promised[name] = promised = self.promised.get(name, 0) + amount
        return self.level(name) + promised

    def claimed(self, name: str) -> Amount:
        return self.level(name) + self.promised.get(name, 0)

    def lack_of_room(self, name: str) -> str | None:
        """What does not fit, of the material's stock and all that is promised."""
        material = self.materials[name]
        if material.capacity is not None and self.claimed(name) > material.capacity + self.slack:
            needed, room = f"{as_quantity(self.claimed(name))} of {name}", material.capacity
            return f"{needed}, {_COUNTING}, but the capacity is {as_quantity(room)}"
        if material.store is None:
            return None
        capacity, tanks = self.context.plant.stores[material.store]
        amounts = [self.claimed(each) for each in self.in_store[material.store]]
        if tanks is None and sum(amounts) > capacity + self.slack:
            needed = f"{as_quantity(sum(amounts))} in {material.store}"
            return f"{needed}, {_COUNTING}, but the capacity is {as_quantity(capacity)}"
        filled = sum(-(-max(0, amount - self.slack) // capacity) for amount in amounts)
        if tanks is not None and filled > tanks:
            return f"{filled} tanks of {material.store}, {_COUNTING}, but it has {tanks}"
        return None

    def perishable_leftovers(self) -> list[str]:
        for name in self.context.state.lots.keys() - self.levels.keys():
            if self.materials[name].max_wait is not None:
                self._open(name)
        perishable = (name for name in self.lots if self.materials[name].max_wait is not None)
        return sorted(name for name in perishable if self.levels[name] > self.slack)

    def _expired(self, name: str, now: Ticks) -> Amount:
        lots, shelf_life = self.lots.get(name), self.materials[name].shelf_life
        while shelf_life is not None and lots and lots[0].made + shelf_life < now:
            self.expired[name] = self.expired.get(name, 0) + lots.popleft().quantity
        return self.expired.get(name, 0)

    def _open(self, name: str) -> Amount:
        material, lots = self.materials[name], self.context.state.lots.get(name, ())
        perishes = material.max_wait is not None or material.shelf_life is not None
        if (material.min_wait or perishes) and material.storage is Storage.TANK:
            self.lots[name] = deque(lot for lot in lots if lot.quantity)
        self.levels[name] = level = sum([lot.quantity for lot in lots]) if lots else 0
        return level

    def _take_oldest(
        self, name: str, material: Material, amount: Amount, now: Ticks
    ) -> Fault | None:
        lots = self.lots[name]
        while amount > self.slack and lots:
            made, quantity = lots.popleft()
            if fault := self.context.wait_fault(name, material, made, now):
                return 5, fault
            if quantity > amount + self.slack:
                lots.appendleft(Lot(made, quantity - amount))
            amount -= quantity
        return None
