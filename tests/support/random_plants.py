"""Seeded small plants and states part of the way through them.

All times are whole time units. Many of the plants have no schedule.
"""

from random import Random

from planner.io import plant_from_mapping
from planner.model.calendar import Outage
from planner.model.plant import Storage
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER
from planner.model.schedule import Changeover, Operation
from planner.model.state import HeldBatch, Lot, PlantState, Residue, initial_state
from tests.support.plant_features import add_features


def random_plant(seed, products=2, most_ordered=2, features=()):
    """`features` are names from `plant_features.FEATURES`."""
    return plant_from_mapping(random_plant_file(seed, products, most_ordered, features))


def random_plant_file(seed, products=2, most_ordered=2, features=()):
    """The plant as its file would hold it."""
    designer = _Designer(Random(seed))
    for product in range(designer.random.randint(max(1, products - 1), products)):
        designer.add_product(f"P{product}", most_ordered)
    designer.add_side_streams()
    file = designer.plant_file(f"random-{seed}")
    return add_features(file, features, seed) if features else file


class _Designer:
    def __init__(self, random):
        self.random = random
        self.units = {f"U{number}": {} for number in range(random.randint(2, 3))}
        self.materials, self.tasks, self.orders, self.receipts = {}, {}, [], []
        # Each plant leans on a few features, since all at once seldom leave a schedule.
        features = ["waits", "held", "tanks", "cleaning", "downtime", "uses", "sizes", "receipts"]
        self.features = {feature for feature in features if random.random() < 0.45}

    def chance(self, probability, feature=None):
        return (feature is None or feature in self.features) and self.random.random() < probability

    def add_product(self, product, most_ordered):
        random = self.random
        wanted = random.randint(1, most_ordered)
        material = self._raw_material(f"{product}_raw", wanted)
        steps = random.randint(1, 3)
        for step in range(1, steps + 1):
            made = product if step == steps else f"{product}_{step}"
            self.materials[made] = self._storage(may_be_held=made != product)
            self._add_task(f"make_{made}", material, made)
            material = made
        for number, quantity in enumerate([1] * wanted if self.chance(0.5) else [wanted]):
            order = {"id": f"{product}-{number}", "product": product, "quantity": quantity}
            if self.chance(0.4):
                order |= {"due": random.randint(2, 14), "weight": random.choice([1, 1, 3])}
            self.orders.append(order)

    def add_side_streams(self):
        """Merges, by-products and their disposal, recycles, second routes and rinses."""
        random = self.random
        main = list(self.tasks.values())
        if self.chance(0.3):
            task, extra = random.choice(main), random.choice(list(self.materials))
            if (
                extra not in task["produces"]
                and self.materials[extra].get("storage") != "same_unit"
            ):
                task["consumes"].setdefault(extra, 1)
        if self.chance(0.3):
            self.materials["waste"] = random.choice([{"capacity": 1}, {"max_wait": 3}, {}])
            random.choice(main)["produces"]["waste"] = 1
            self._add_task("dispose", "waste", None)
        if self.chance(0.2):
            self.materials["solvent"] = {"initial": random.choice([1, 1.5])}
            random.choice(main)["consumes"]["solvent"] = 1
            random.choice(main)["produces"]["solvent"] = random.choice([0.5, 1])
        if self.chance(0.25):
            raw = self._raw_material("bought", 1)
            self._add_task("buy", raw, random.choice(list(random.choice(main)["produces"])))
            self.tasks["buy"]["cost"] = random.randint(0, 6)
        if self.chance(0.3):
            stocked = [
                name for name, m in self.materials.items() if m.get("initial") != "unlimited"
            ]
            if (material := random.choice(stocked)) and "storage" not in self.materials[material]:
                self._add_task("dump", material, None)
        if self.chance(0.3, "cleaning"):
            self._add_task("rinse", None, None)

    def plant_file(self, name):
        random = self.random
        for unit in self.units.values():
            if "count" not in unit and self.chance(0.7, "cleaning"):
                times = [0, 0, 1, 2, 5]
                unit["changeovers"] = {a: {b: random.choice(times) for b in "abc"} for a in "abc"}
            if self.chance(0.6, "downtime"):
                starts = sorted(random.sample(range(12), random.randint(1, 2)))
                unit["downtime"] = [[start, start + random.randint(1, 3)] for start in starts]
        prices = {"makespan": random.choice([1, 1, 1, 2]), "tardiness": random.choice([1, 3, 100])}
        return {
            "name": name,
            "units": self.units,
            "materials": self.materials,
            "tasks": self.tasks,
            "orders": self.orders,
            "receipts": self.receipts,
            "objective": prices | {"completion": random.choice([0, 0, 1])},
        }

    def _raw_material(self, name, wanted):
        random = self.random
        if self.chance(0.35):
            self.materials[name] = {"initial": "unlimited", "min_wait": random.choice([0, 0, 0, 2])}
            return name
        self.materials[name] = {"initial": wanted + random.choice([0, 0, 1])}
        if self.chance(0.6, "receipts"):
            self.materials[name]["initial"] -= 1
            self.receipts.append({"material": name, "quantity": 1, "at": random.randint(0, 8)})
        if self.chance(0.15, "waits"):
            self.materials[name]["max_wait"] = random.randint(3, 12)
        return name

    def _storage(self, may_be_held):
        random, material = self.random, {}
        if may_be_held and self.chance(0.6, "held"):
            material["storage"] = random.choice(["unit", "unit", "same_unit"])
        if self.chance(0.2 if material else 0.7, "tanks"):
            material["capacity"] = random.choice([1, 2, 2, 3])
        if self.chance(0.25, "waits"):
            material["min_wait"] = random.randint(1, 3)
        if self.chance(0.7 if may_be_held else 0.15, "waits"):
            material["max_wait"] = material.get("min_wait", 0) + random.choice([0, 0, 1, 2, 4])
        return material

    def _add_task(self, name, taken, made):
        random = self.random
        units = [unit for unit in self.units if unit != "crew"]
        chosen = random.sample(units, random.choice([1, 1, 2]))
        limited = taken and self.materials[taken].get("initial") != "unlimited"
        times = [0, 1, 2, 2, 3, 3, 4, 5] if limited else [2, 3, 4]
        task = self.tasks[name] = {
            "durations": {unit: random.choice(times) for unit in chosen},
            "consumes": {taken: self._amount(taken, [0.5, 2], 0.12)} if taken else {},
            "produces": {made: self._amount(made, [2, 2, 1.5], 0.4)} if made else {},
            "cost": random.choice([0, 0, 0, 1]),
        }
        if self.chance(0.85, "cleaning"):
            task["family"] = random.choice("abc")
        if self.chance(0.5, "uses"):
            pool = self.units.setdefault("crew", {"count": random.randint(2, 3)})
            task["uses"] = {"crew": random.randint(1, pool["count"])}
        elif self.chance(0.4, "uses") and (others := [u for u in units if u not in chosen]):
            task["uses"] = {random.choice(others): 1}
        if made and "storage" not in self.materials[made] and self.chance(0.15, "receipts"):
            self.receipts.append({"material": made, "quantity": 1, "at": random.randint(1, 9)})

    def _amount(self, material, unusual, probability):
        in_tank = "storage" not in self.materials[material]
        return self.random.choice(unusual) if in_tank and self.chance(probability, "sizes") else 1


def random_state(plant, seed):
    """A state with runs under way, held batches, aged lots, residues and outages.

    It breaks no rule yet, though it may have no schedule. Nothing in it is committed.
    """
    return _Scene(plant, Random(seed)).state()


class _Scene:
    def __init__(self, plant, random):
        self.plant, self.random, self.second = plant, random, plant.time_unit
        self.now = random.randint(1, 6) * self.second
        self.free = {name: unit.count for name, unit in plant.units.items()}
        self.room = {
            name: FOREVER if material.capacity is None else material.capacity
            for name, material in plant.materials.items()
        }
        self.held, self.residues, self.outages = {}, {}, {}
        self.running, self.stalled, self.cleaning = [], [], []

    def state(self):
        lots = {name: self._lots(name) for name in self.plant.materials}
        for unit, description in self.plant.units.items():
            if description.count == 1:
                self._occupy(unit)
        for unit, description in self.plant.units.items():
            if self.free[unit] == description.count and self.random.random() < 0.15:
                start = self._soon()
                end = self.random.choice([start + 2 * self.second] * 4 + [FOREVER])
                away = 1 if description.shifts and description.count > 1 else None
                self.outages[unit] = (Outage(start, end, away),)
        return PlantState(
            now=self.now,
            orders=self.plant.orders,
            receipts=self.plant.receipts,
            lots={name: found for name, found in lots.items() if found},
            held=self.held,
            residues=self.residues,
            running=tuple(self.running),
            cleaning=tuple(self.cleaning),
            stalled=tuple(self.stalled),
            outages=self.outages,
        )

    def _soon(self):
        return self.now + self.random.randint(0, 3) * self.second

    def _made(self, name):
        limit = self.plant.materials[name].max_wait
        oldest = self.now if limit is None else min(limit, self.now)
        return self.now - self.random.randint(0, oldest // self.second) * self.second

    def _lots(self, name):
        material = self.plant.materials[name]
        amounts = [lot.quantity for lot in initial_state(self.plant).lots.get(name, ())]
        in_tank = material.storage is Storage.TANK and not material.unlimited
        if in_tank and self.random.random() < 0.2 and sum(amounts) < self.room[name]:
            amounts.append(AMOUNT_PER_UNIT)
        self.room[name] -= sum(amounts)
        return tuple(sorted(Lot(self._made(name), amount) for amount in amounts))

    def _occupy(self, unit):
        random, tasks = self.random, self.plant.tasks
        names = [name for name, task in tasks.items() if unit in task.durations]
        if not names or not self.free[unit]:
            return
        name = random.choice(names)
        task, activity = tasks[name], random.choice(["run", "hold", "hold", "clean", "rest"])
        if task.family:
            self.residues[unit] = self._residue(unit, task.family, cleaned=activity == "clean")
        size = task.sizes[unit].most if task.sizes else None
        if any(self.room[material] < amount for material, amount in task.outputs(size).items()):
            return
        if activity == "run":
            self._run(name, unit, size)
        elif activity == "hold":
            self._hold(task, unit, size)
        elif activity == "clean" and task.family and self._is_up(unit, end := self._soon()):
            uses = self.plant.units[unit].changeover(None, task.family).uses
            if all(self.free[used] >= count for used, count in uses.items()):
                for used, count in {unit: 1, **uses}.items():
                    self.free[used] -= count
                cleaning = Changeover(f"clean-{unit}", unit, 0, end, task.family, uses=uses)
                self.cleaning.append(cleaning)

    def _residue(self, unit, family, cleaned):
        wash, default = self.plant.units[unit].wash, self.plant.units[unit].default_changeover
        runs = self.random.randint(0, wash.every) if wash and not cleaned else 0
        unknown = default.time and not cleaned and self.random.random() < 0.3
        return Residue(None if unknown else family, cleaned, runs)

    def _is_up(self, unit, until):
        spans = self.plant.units[unit].downtime
        return not any(span.start < until and span.end > self.now for span in spans)

    def _run(self, name, unit, size):
        task, end = self.plant.tasks[name], self._soon()
        needs = {unit: 1, **task.uses}
        if all(self.free[u] >= count and self._is_up(u, end) for u, count in needs.items()):
            for used, count in needs.items():
                self.free[used] -= count
            for material, amount in task.outputs(size).items():
                self.room[material] -= amount
            runs = self.stalled if self.random.random() < 0.1 else self.running
            runs.append(Operation(f"run-{unit}", name, unit, 0, end, size=size))

    def _hold(self, task, unit, size):
        for name, amount in task.outputs(size).items():
            if self.plant.materials[name].storage is not Storage.TANK:
                self.free[unit] = 0
                self.room[name] -= amount
                self.held[unit] = HeldBatch(name, amount, self._made(name))
