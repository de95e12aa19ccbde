"""Seeded networks of unlike batch sizes and small tanks, and a plain search over their levels."""

from collections import Counter
from random import Random


def tank_network(seed, orders=8, width=3):
    """A plant file of three stages, with merges, by-products, recycles and wait limits."""
    random = Random(seed)
    materials, tasks, inputs = {"feed": {"initial": "unlimited"}}, {}, ["feed"]
    for stage in range(3):
        made = [f"M{stage}{number}" for number in range(random.randint(width - 1, width))]
        for name in made:
            size = random.choice([20, 30, 40, 50, 60])
            taken = random.sample(inputs, min(len(inputs), random.choice([1, 1, 2])))
            produces = {name: size}
            if stage and random.random() < 0.2:
                produces[random.choice(inputs)] = random.choice([5, 10])
            elif len(made) > 1 and random.random() < 0.1:
                produces.setdefault(random.choice(made), 10)
            tasks[f"make_{name}"] = {
                "durations": {f"U{stage}": random.randint(2, 7)},
                "consumes": {material: size // len(taken) for material in taken},
                "produces": produces,
            }
            materials[name] = {"capacity": random.choice([80, 100, 120, 140])} if stage < 2 else {}
            if stage < 2 and random.random() < 0.15:
                materials[name]["max_wait"] = 200
        inputs = made
    return {
        "units": {f"U{stage}": {} for stage in range(3)},
        "materials": materials,
        "tasks": tasks,
        "orders": [
            {
                "id": f"o{number}",
                "product": random.choice(inputs),
                "quantity": random.choice([30, 50, 70, 100]),
                "due": random.randint(20, 30 * orders),
            }
            for number in range(orders)
        ],
    }


def sized_network(seed, step=1):
    """A small plant file with sizes that differ by unit, and every way to store a material.

    Without a step it is the same plant with looser rules.
    """
    random = Random(seed)
    storages = [{}, {"storage": "unit"}, {"max_wait": 0}, {"max_wait": 50}, {"store": "farm"}]
    storages += [{"capacity": capacity} for capacity in (3, 4, 6)]
    materials = {"feed": {"initial": "unlimited"}, "P": {}, "Q": {}}
    materials |= {"A": random.choice(storages), "B": random.choice(storages)}
    if not step and "capacity" in materials["B"]:
        materials["B"] = materials["B"] | {"room": "at_end"}
    flows = [("feed", {"A": 1}), ("A", {"B": 1}), ("B", {"P": 1})]
    flows.append((random.choice("AB"), random.choice([{"Q": 1}, {"P": 0.5, "Q": 0.5}])))
    tasks = {}
    for number, (taken, produces) in enumerate(flows):
        sizes = {}
        for unit in random.sample([f"U{number}a", f"U{number}b"], random.randint(1, 2)):
            least = random.randint(1, 3)
            sizes[unit] = [least, least + random.randint(0, 3)]
        tasks[f"T{number}"] = {
            "durations": dict.fromkeys(sizes, 1),
            "sizes": sizes,
            "consumes": {taken: 1},
            "produces": produces,
        } | ({"size_step": step} if step else {})
    return {
        "units": {unit: {} for task in tasks.values() for unit in task["durations"]},
        "materials": materials,
        "tasks": tasks,
        "stores": {"farm": random.choice([{"capacity": 6}, {"tanks": 2, "capacity": 3}])},
        "orders": [
            {"id": f"o{number}", "product": random.choice("PQ"), "quantity": random.randint(1, 5)}
            for number in range(random.randint(1, 3))
        ],
    }


def has_selection(keys):
    """Try every run from all levels, for fixed batches in tanks and products that keep."""
    materials = {name: m for name, m in keys["materials"].items() if name != "feed"}
    wanted = Counter()
    for order in keys["orders"]:
        wanted[order["product"]] += order["quantity"]
    start = (0,) * len(materials)
    seen, waiting = {start}, [start]
    while waiting:
        levels = dict(zip(materials, waiting.pop(), strict=True))
        spoils = any(levels[name] for name in materials if "max_wait" in materials[name])
        if not spoils and all(levels[name] >= amount for name, amount in wanted.items()):
            return True
        for task in keys["tasks"].values():
            takes, gives = task["consumes"], task["produces"]
            after = {n: level - takes.get(n, 0) + gives.get(n, 0) for n, level in levels.items()}
            if all(level >= takes.get(name, 0) for name, level in levels.items()) and all(
                level <= materials[name].get("capacity", level) for name, level in after.items()
            ):
                state = tuple(v if materials[n] else min(v, wanted[n]) for n, v in after.items())
                if state not in seen:
                    seen.add(state)
                    waiting.append(state)
    return False
