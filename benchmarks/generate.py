"""Seeded plants like those in benchmarks/plants/, with other sizes and durations.

    python -m benchmarks.generate paint 1500 --seed 1 > paint-1500.yaml
    python -m benchmarks.generate pharma 8 10
    python -m benchmarks.generate three-stage 1000 1000

None of them is a real plant.
"""

import argparse
import sys
from random import Random
from typing import Any

import yaml

from batchreach.resources import config_folder

PlantFile = dict[str, Any]

_COLOURS = ("white", "yellow", "red", "blue", "black")
_PAINT_STAGES = {
    "mixer": (3, 30, 90),
    "mill": (2, 20, 60),
    "tinter": (3, 30, 90),
    "filler": (2, 20, 60),
}
"""The number of units, and the shortest and longest usual time."""
_PHARMA_UNITS = {"reactor": 3, "extractor": 2, "filter": 2, "dryer": 2}
_PHARMA_ROUTES = (
    ("reactor", "filter", "dryer"),
    ("reactor", "extractor", "filter", "dryer"),
    ("reactor", "extractor", "reactor", "filter", "dryer"),
    ("extractor", "reactor", "filter", "extractor", "dryer"),
)


def paint(orders: int, seed: int = 0) -> PlantFile:
    """Four stages of unlike parallel units, with cleaning between colours and due dates."""
    random = Random(seed)
    plant = _empty_plant(f"paint-{orders}", seed) | {"objective": {"makespan": 1, "tardiness": 1}}
    for stage, (count, _, _) in _PAINT_STAGES.items():
        for unit in _numbered(stage, count):
            plant["units"][unit] = {"changeovers": _cleaning_times(random)}
    for product in _numbered("p", orders):
        steps = [
            _durations(random, _numbered(stage, count), random.randint(least, most), 0.8, 1.3)
            for stage, (count, least, most) in _PAINT_STAGES.items()
        ]
        _add_chain(plant, product, 1, steps, [{} for _ in steps[1:]], random.choice(_COLOURS))
        due = 250 + random.randint(0, 27 * orders)
        plant["orders"][-1] |= {"due": due, "weight": random.randint(1, 3)}
    return plant


def pharma(products: int, batches: int, seed: int = 0) -> PlantFile:
    """Campaigns on a multipurpose plant without tanks, with wait limits."""
    random = Random(seed)
    plant = _empty_plant(f"pharma-{products}x{batches}", seed)
    kinds = {kind: _numbered(kind, count) for kind, count in _PHARMA_UNITS.items()}
    plant["units"] = {unit: {} for units in kinds.values() for unit in units}
    for product in _numbered("p", products):
        steps = [
            _durations(random, random.sample(kinds[kind], 2), random.randint(40, 120), 0.9, 1.2)
            for kind in random.choice(_PHARMA_ROUTES)
        ]
        waits = random.choices([{}, {"max_wait": 30}, {"max_wait": 0}], [6, 3, 1], k=len(steps) - 1)
        _add_chain(plant, product, batches, steps, [{"storage": "unit", **wait} for wait in waits])
    return plant


def three_stage(x: int, y: int, seed: int = 0) -> PlantFile:
    """The paper's plant. Seed 0 keeps its durations, and any other varies them by up to 40%."""
    if x % 2 or y % 2:
        raise ValueError("X and Y are shipped in twos, so both quantities must be even")
    random = Random(seed)
    plant: PlantFile = yaml.safe_load((config_folder() / "plants/three-stage.yaml").read_text())
    if seed:
        for task in plant["tasks"].values():
            usual = task["durations"]
            task["durations"] = {u: round(usual[u] * random.uniform(0.6, 1.4)) for u in usual}
    orders = [
        {"id": "x-1", "product": "X", "quantity": x},
        {"id": "y-1", "product": "Y", "quantity": y},
    ]
    name = _empty_plant(f"three-stage-{x}x{y}y", seed)["name"]
    return plant | {"name": name, "orders": [order for order in orders if order["quantity"]]}


def plant_yaml(plant: PlantFile) -> str:
    return yaml.safe_dump(plant, sort_keys=False, default_flow_style=None, width=200)


def _empty_plant(name: str, seed: int) -> PlantFile:
    header = {"format": 1, "name": f"{name}-seed{seed}" if seed else name, "time_unit": "1min"}
    return header | {"units": {}, "materials": {}, "tasks": {}, "orders": []}


def _numbered(stem: str, count: int) -> list[str]:
    return [f"{stem}{number}" for number in range(1, count + 1)]


def _durations(
    random: Random, units: list[str], usual: int, fastest: float, slowest: float
) -> dict[str, int]:
    return {unit: round(usual * random.uniform(fastest, slowest)) for unit in units}


def _cleaning_times(random: Random) -> dict[str, dict[str, int]]:
    """Going to a darker colour is quick, and going to a lighter one is not."""
    return {
        before: {
            after: random.randint(5, 15) if darker > shade else random.randint(20, 45)
            for darker, after in enumerate(_COLOURS)
            if after != before
        }
        for shade, before in enumerate(_COLOURS)
    }


def _add_chain(
    plant: PlantFile,
    product: str,
    batches: int,
    steps: list[dict[str, int]],
    intermediates: list[dict[str, Any]],
    family: str | None = None,
) -> None:
    stages = [f"{product}_raw", *_numbered(f"{product}_", len(intermediates)), product]
    plant["materials"] |= zip(stages, [{"initial": batches}, *intermediates, {}], strict=True)
    for number, durations in enumerate(steps, start=1):
        plant["tasks"][f"{product}_step{number}"] = {
            "durations": durations,
            "consumes": {stages[number - 1]: 1},
            "produces": {stages[number]: 1},
            **({"family": family} if family else {}),
        }
    order = f"o{len(plant['orders']) + 1}"
    plant["orders"].append({"id": order, "product": product, "quantity": batches})


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    families = parser.add_subparsers(required=True)
    for generator, sizes in [
        (paint, ["orders"]),
        (pharma, ["products", "batches"]),
        (three_stage, ["x", "y"]),
    ]:
        family = families.add_parser(generator.__name__.replace("_", "-"))
        family.set_defaults(generator=generator)
        family.add_argument("--seed", type=int, default=0)
        for size in sizes:
            family.add_argument(size, type=int)
    arguments = vars(parser.parse_args())
    sys.stdout.write(plant_yaml(arguments.pop("generator")(**arguments)))


if __name__ == "__main__":
    main()
