"""Random plants with a few odd changes each: cycles, orders for intermediates, free time."""

from random import Random

from planner.io import plant_from_mapping
from tests.support.random_plants import random_plant_file


def twisted_plant(seed):
    """Raises `InputError` where the changes make no sense together."""
    random, file = Random(seed), random_plant_file(seed, products=1)
    for number in range(random.randint(1, 5)):
        _twist(file, random, f"extra-{number}")
    return plant_from_mapping(file)


def _twist(file, random, new_name):
    name, material = random.choice(list(file["materials"].items()))
    task = random.choice(list(file["tasks"].values()))
    is_counted = material.get("initial") != "unlimited" and "storage" not in material
    match random.randrange(7):
        case 0:
            file["objective"]["makespan"] = 0
        case 1:
            task[random.choice(["consumes", "produces"])][name] = 1
        case 2:
            file["tasks"][new_name] = {
                "durations": {random.choice(list(task["durations"])): random.randint(0, 3)},
                "consumes": {name: 1},
                "produces": random.choice([{}, task["produces"]]),
            }
        case 3 if is_counted:
            file["receipts"].append({"material": name, "quantity": 1, "at": random.randint(0, 16)})
        case 4 if is_counted:
            material["max_wait"] = material.get("min_wait", 0) + random.choice([0, 1, 3, 6])
        case 5 if is_counted:
            material["capacity"] = max(material.get("initial", 0), random.randint(1, 3))
        case 6 if is_counted:
            order = {"id": new_name, "product": name, "quantity": 1, "due": random.randint(0, 12)}
            file["orders"].append(order)
