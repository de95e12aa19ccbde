"""Lots and batches: taking them, room for them, and what they cost."""

from collections import Counter
from itertools import product

from planner.model.plant import Material, Room, Storage
from planner.model.quantities import AMOUNT_PER_UNIT

HOARD = 7 * AMOUNT_PER_UNIT
"""A plain tank loses what exceeds this, or unlimited feed would never end."""


class Stock:
    def __init__(self, plant, state):
        self.plant, self.materials, self.stalled = plant, plant.materials, state.stalled
        self.receipts = [r._replace(at=max(r.at, state.now)) for r in state.receipts]
        small = not any(task.sizes for task in plant.tasks.values())
        self.plain = {
            name
            for name, material in self.materials.items()
            if small and material == Material(material.initial, min_wait=material.min_wait)
        }

    def taken(self, at, amounts):
        """The lots left after taking from the tanks, or None if that is not possible."""
        missing = {}
        for name, amount in amounts.items():
            material = self.materials[name]
            if material.unlimited and at.now < material.min_wait:
                return None
            if material.storage is Storage.TANK and not material.unlimited:
                missing[name] = amount
        left = []
        for name, age, quantity in at.lots:
            if missing.get(name) and self._is_usable(name, age):
                taken = min(quantity, missing[name])
                missing[name] -= taken
                quantity -= taken
            if quantity:
                left.append((name, age, quantity))
        return None if any(missing.values()) else tuple(left)

    def batch_choices(self, at, amounts, unit):
        def fitting(name, amount):
            return [
                (where, what, quantity, age)
                for where, what, quantity, age in at.held
                if (what, quantity) == (name, amount)
                and self._is_usable(name, age)
                and (where == unit or self._can_move(name, where, unit))
            ]

        inputs = amounts.items()
        return product(*(fitting(m, q) for m, q in inputs if self.materials[m].storage != "tank"))

    def fits(self, at, name):
        material = self.materials[name]
        if material.capacity is None and material.store is None:
            return True
        claimed = self.levels(at)
        for run in (*at.jobs, *self.stalled):
            for made, amount in self.outputs(run).items():
                claimed[made] += amount if self.materials[made].room is Room.AT_START else 0
        if material.capacity is not None and claimed[name] > material.capacity:
            return False
        if material.store is None:
            return True
        store = self.plant.stores[material.store]
        amounts = [claimed[m] for m in claimed if self.materials[m].store == material.store]
        if store.tanks is None:
            return sum(amounts) <= store.capacity
        return sum(len(range(0, amount, store.capacity)) for amount in amounts) <= store.tanks

    def outputs(self, job):
        return self.plant.tasks[job.task].outputs(job.size) if job.task else {}

    def levels(self, at):
        levels = Counter()
        for name, _, quantity in at.lots:
            levels[name] += quantity
        for _, name, quantity, _ in at.held:
            levels[name] += quantity
        return levels

    def worth(self, levels, key):
        """The levels times their `price` or their `holding_cost`."""
        return sum(getattr(self.materials[m], key) * q for m, q in levels.items()) / AMOUNT_PER_UNIT

    def must_be_taken_now(self, at):
        ages = [(lot[0], lot[1]) for lot in at.lots] + [(batch[1], batch[3]) for batch in at.held]
        return any(age == self.materials[name].max_wait for name, age in ages)

    def with_receipts(self, at):
        arriving = [(r.material, 0, r.quantity) for r in self.receipts if r.at == at.now]
        return at._replace(lots=[*at.lots, *arriving])

    def settled(self, at):
        """End the jobs that are due, and forget ages that no longer matter."""
        lots, held, must_fit = list(at.lots), list(at.held), at.must_fit
        for job in at.jobs:
            for name, amount in self.outputs(job).items() if job.left == 0 else ():
                if self.materials[name].storage is Storage.TANK:
                    lots.append((name, 0, amount))
                else:
                    held.append((job.needs[0][0], name, amount, 0))
                if self.materials[name].room is Room.AT_END and not job.is_fact:
                    must_fit |= {name}
        merged = {}
        for name, age, quantity in sorted(lots, key=lambda lot: (lot[0], -lot[1])):
            key = (name, self._age(name, age))
            if name in self.plain:
                quantity = min(quantity, HOARD - sum(merged[k] for k in merged if k[0] == name))
            if quantity and not self.materials[name].unlimited:
                merged[key] = merged.get(key, 0) + quantity
        return at._replace(
            lots=tuple((*key, quantity) for key, quantity in merged.items()),
            held=frozenset((*batch[:3], self._age(batch[1], batch[3])) for batch in held),
            jobs=tuple(sorted((job for job in at.jobs if job.left), key=lambda job: job[:3])),
            must_fit=must_fit,
        )

    def _is_usable(self, name, age):
        material = self.materials[name]
        expired = material.shelf_life is not None and age > material.shelf_life
        return age >= material.min_wait and not expired

    def _can_move(self, name, source, unit):
        feeds = self.plant.units[source].feeds
        return self.materials[name].storage is Storage.UNIT and (feeds is None or unit in feeds)

    def _age(self, name, age):
        material = self.materials[name]
        if material.max_wait is not None:
            return age
        if material.shelf_life is not None:
            return min(age, material.shelf_life + self.plant.time_unit)
        return min(age, material.min_wait)
