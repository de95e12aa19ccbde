"""Add calendars, equipment rules and batch sizes to a random plant file, each by its name."""

from random import Random

FEATURES = (
    *("calendars", "crews", "pausable", "windows", "holding", "shelf_life"),
    *("changeovers", "wash", "feeds", "transfers", "stores", "pool_tasks", "unit_costs"),
    *("sizes", "prices", "targets", "at_end", "horizon"),
)


def some_features(seed, among=FEATURES):
    """One to four of them. All at once would seldom leave a schedule."""
    random = Random(f"features {seed}")
    return random.sample(among, random.randint(1, min(4, len(among))))


def add_features(file, features, seed):
    """All times stay whole time units, which become hours, and all sizes have a step."""
    assert set(features) <= set(FEATURES), features
    additions = _Additions(file, Random(f"additions {seed}"))
    for feature in FEATURES:
        if feature in features:
            getattr(additions, feature)()
    return file | {"time_unit": "1h", "start": "2030-01-07T00:00"}


class _Additions:
    def __init__(self, file, random):
        self.file, self.random = file, random
        self.units, self.materials = file["units"], file["materials"]
        self.tasks = list(file["tasks"].values())
        self.singles = [name for name, unit in self.units.items() if "count" not in unit]
        self.products = list(dict.fromkeys(order["product"] for order in file["orders"]))

    def calendars(self):
        for name in self._some(self.singles):
            self.units[name]["calendar"] = self._calendar()

    def crews(self):
        shifts = {self._calendar(): 2, self._calendar(): 1}
        self.units["crew"] = self.units.get("crew", {}) | {"count": shifts}
        for task in self._some(self.tasks):
            task["uses"] = {"crew": self.random.choice([1, 1, 2])}

    def pausable(self):
        for task in self._some(self.tasks, 0.7):
            task["pausable"] = True
            start = self.random.randint(1, 8)
            unit = self.units[self.random.choice(list(task["durations"]))]
            unit.setdefault("downtime", [[start, start + self.random.randint(1, 3)]])

    def windows(self):
        for order in self._some(self.file["orders"]):
            start = self.random.randint(3, 14)
            window = {"not_before": start, "deadline": start + self.random.choice([0, 2, 6, 10])}
            order |= {key: window[key] for key in self._some(window)}

    def holding(self):
        for material in self._some(self._limited()):
            material["holding_cost"] = self.random.choice([0.5, 1, 2])

    def shelf_life(self):
        for material in self._some(self._limited(), 0.3):
            material["shelf_life"] = material.get("min_wait", 0) + self.random.randint(0, 7)

    def changeovers(self):
        self._give_families()
        random = self.random
        for name in self._some(self.singles, 0.7):
            unit = self.units[name]
            if random.random() < 0.5:
                unit["default_changeover"] = self._cleaning()
            unit["changeovers"] = {
                a: {b: random.choice(["never", 0, 1, self._cleaning()]) for b in self._some("abc")}
                for a in self._some("abc")
            }
            if random.random() < 0.5:
                unit["family"] = random.choice("abc")

    def wash(self):
        self._give_families()
        for name in self._some(self.singles, 0.7):
            self.units[name]["wash"] = self._cleaning() | {"every": self.random.randint(1, 2)}

    def feeds(self):
        self._held()
        for name in self._some(self.singles):
            self.units[name]["feeds"] = self._some(self.singles)

    def transfers(self):
        for material in self._held():
            material["transfer_time"] = self.random.randint(1, 2)

    def stores(self):
        store = self.random.choice([{"capacity": 2}, {"capacity": 3}, {"tanks": 1, "capacity": 2}])
        self.file["stores"] = {"farm": self.random.choice([store, {"tanks": 2, "capacity": 1}])}
        for material in self._some([m for m in self._in_tanks() if not m.get("initial")], 0.7):
            material["store"] = "farm"

    def pool_tasks(self):
        self.units["bay"] = {"count": 2}
        for task in self._some(self.tasks):
            if not any("storage" in self.materials[name] for name in task["produces"]):
                others = task["durations"] if self.random.random() < 0.5 else {}
                task["durations"] = others | {"bay": self.random.randint(1, 4)}

    def unit_costs(self):
        for task in self._some(self.tasks):
            task["cost"] = {u: self.random.randint(1, 5) for u in self._some(task["durations"])}

    def sizes(self):
        random = self.random
        for task in self._some(self.tasks, 0.7):
            ranges = [[0, 2], [1, 2], [1, 2], [1, 1], [1, 3]]
            task["sizes"] = {unit: random.choice(ranges) for unit in task["durations"]}
            task["size_step"] = 1
            task["duration_per_size"] = random.choice([0, 0, 1])
            task["cost_per_size"] = random.choice([0, 0, 1])

    def prices(self):
        self.file["objective"] |= {"horizon": self.random.randint(6, 12)}
        self.file["objective"]["makespan"] = self.random.choice([0, 0, 1])
        for name in self.products:
            self.materials[name]["price"] = self.random.randint(2, 9)
        for material in self._some(self._in_tanks(), 0.2):
            material.setdefault("price", self.random.choice([-2, -0.5, 1]))
        self.file["orders"] = self.file["orders"][: self.random.choice([0, 0, 1])]

    def targets(self):
        product = self.random.choice(self.products)
        self.materials[product]["target_stock"] = self.random.choice([1, 1, 2])
        self.file["orders"] = [o for o in self.file["orders"] if o["product"] != product]

    def at_end(self):
        for material in self._some([m for m in self._limited() if not m.get("initial")], 0.7):
            material.setdefault("capacity", self.random.choice([0, 1, 1, 2]))
            material["room"] = "at_end"

    def horizon(self):
        self.file["objective"].setdefault("horizon", self.random.randint(8, 18))

    def _some(self, items, share=0.5):
        """At least one, if there is any."""
        items = list(items)
        chosen = [item for item in items if self.random.random() < share]
        return chosen or self.random.sample(items, min(1, len(items)))

    def _limited(self):
        return [m for m in self.materials.values() if m.get("initial") != "unlimited"]

    def _in_tanks(self):
        return [material for material in self._limited() if "storage" not in material]

    def _held(self):
        """Let some more materials wait in their units, and return all that do."""
        for name, material in self.materials.items():
            flows = [t[side] for t in self.tasks for side in ("consumes", "produces")]
            in_ones = all(flow.get(name, 1) == 1 for flow in flows)
            made = [task["produces"] for task in self.tasks if name in task["produces"]]
            alone = made and all(len(outputs) == 1 for outputs in made)
            received = any(receipt["material"] == name for receipt in self.file["receipts"])
            if in_ones and alone and not received and name not in self.products:
                material.setdefault("storage", "unit")
        return [m for m in self.materials.values() if m.get("storage") == "unit"]

    def _give_families(self):
        for task in self._some(self.tasks, 0.9):
            task.setdefault("family", self.random.choice("abc"))

    def _cleaning(self):
        cleaning = {"time": self.random.choice([0, 1, 2, 3]), "cost": self.random.choice([0, 2])}
        if self.random.random() < 0.6:
            self.units.setdefault("cip", {})
            cleaning["uses"] = {self.random.choice(sorted({"cip", "crew"} & set(self.units))): 1}
        return cleaning

    def _calendar(self):
        random, calendars = self.random, self.file.setdefault("calendars", {})
        opens, pause, day = random.randint(0, 3), random.randint(5, 9), "2030-01-07T"
        shifts = [f"{opens}:00-{pause}:00", f"{pause + random.randint(1, 3)}:00-24:00"]
        calendar = {"week": {random.choice(["mon-fri", "mon-sun"]): shifts}}
        if random.random() < 0.3:
            start = random.randint(0, 12)
            key = random.choice(["closed", "extra"])
            calendar[key] = [[f"{day}{start:02}:00", f"{day}{start + 3:02}:00"]]
        calendars[name := f"hours{len(calendars)}"] = calendar
        return name
