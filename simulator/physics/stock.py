"""What the tanks and the units hold, and what has gone wrong with it."""

from planner.model.plant import Plant, Room, Storage
from planner.model.quantities import Amount, Ticks
from simulator.physics.records import Batch, Run
from simulator.physics.room import fits, sharing_room
from simulator.physics.tank import Tank


class Stock:
    def __init__(self, plant: Plant, tolerance: Ticks) -> None:
        self.plant = plant
        self.tolerance = tolerance
        """How far a time may be off through rounding on its way over the wire."""
        self.tanks = {
            name: Tank(material)
            for name, material in plant.materials.items()
            if material.storage is Storage.TANK
        }
        self.held: dict[str, Batch] = {}
        self.overflows = 0
        self._overfull_since: dict[str, Ticks] = {}
        self._taken_late = self._scrapped_expired = 0

    def level(self, material: str) -> Amount:
        if material in self.tanks:
            return self.tanks[material].level
        return sum(batch.quantity for batch in self.held.values() if batch.material == material)

    def deliver(self, material: str, quantity: Amount, now: Ticks) -> None:
        self.tanks[material].add(quantity, now)
        if fits(self.plant, material, self.level):
            return
        rooms = {self.plant.materials[name].room for name in sharing_room(self.plant, material)}
        if Room.AT_END in rooms:
            self._overfull_since.setdefault(material, now)
        else:
            self.overflows += 1

    def count_overflows(self, before: Ticks) -> None:
        """Count the stock with `room: at_end` that has not fitted since before then."""
        for material, since in list(self._overfull_since.items()):
            if (drained := fits(self.plant, material, self.level)) or since < before:
                self.overflows += not drained
                del self._overfull_since[material]

    def correct(self, run: Run, material: str, quantity: Amount, now: Ticks) -> None:
        """A finished run gave this quantity after all."""
        tank = self.tanks[material]
        tank.set_level(max(0, tank.level + quantity - run.outputs[material]), now)
        run.outputs = {**run.outputs, material: quantity}

    def ready_at(self, material: str, quantity: Amount, now: Ticks) -> Ticks | None:
        return self.tanks[material].ready_at(quantity, now - self.tolerance)

    def draw(self, material: str, quantity: Amount, now: Ticks) -> None:
        for made in self.tanks[material].take(quantity, now - self.tolerance):
            self._taken_late += self._waited_too_long(material, made, now)

    def take_batch(self, unit: str, now: Ticks) -> None:
        batch = self.held.pop(unit)
        self._taken_late += self._waited_too_long(batch.material, batch.made, now)

    def scrap(self, material: str, quantity: Amount, now: Ticks) -> None:
        """The oldest lots go first, expired or not."""
        tank = self.tanks[material]
        before = len(tank.expired(now))
        tank.take(quantity)
        self._scrapped_expired += before - len(tank.expired(now))

    def broken_waits(self, now: Ticks) -> int:
        """Lots and batches that were taken after their `max_wait`, or still wait beyond it."""
        waiting = [(batch.material, batch.made) for batch in self.held.values()]
        waiting += [(name, lot.made) for name, tank in self.tanks.items() for lot in tank.lots]
        return self._taken_late + sum(self._waited_too_long(*each, now) for each in waiting)

    def expired_lots(self, now: Ticks) -> int:
        lying = sum(len(tank.expired(now - self.tolerance)) for tank in self.tanks.values())
        return self._scrapped_expired + lying

    def _waited_too_long(self, material: str, made: Ticks, now: Ticks) -> bool:
        limit = self.plant.materials[material].max_wait
        return limit is not None and now > made + limit + self.tolerance
