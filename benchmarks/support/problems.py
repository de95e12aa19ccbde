"""The problems of the comparison, each with its group, its half and its best known cost."""

import csv
import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from planner.io import load_plant, read_document

BENCHMARKS = Path(__file__).parents[1]
TUNING, HELD_OUT = "tuning", "held-out"
TARGET_SHOPS = ("ft10", "la21", "ta01", "ta21", "ta51", "ta71")
USUAL_SHOPS = (*TARGET_SHOPS, *(f"mk{number:02}" for number in range(1, 11)))
_SHOP_GROUPS = {".txt": "job-shop", ".fjs": "flexible-job-shop"}
_WEEK_SOURCE, _HOURS_IN_A_WEEK = "kondili-h16", 168


class Problem(NamedTuple):
    path: Path
    kind: str
    """Which tables it goes into: plants, shops or published."""
    group: str
    best: float | None = None
    half: str = HELD_OUT

    @property
    def name(self) -> str:
        return self.path.stem

    def best_makespan(self) -> float | None:
        """The best known cost, if that is a makespan."""
        plant = load_plant(self.path)
        late = plant.objective.tardiness and any(order.due is not None for order in plant.orders)
        return self.best if plant.objective.makespan == 1 and not late else None


def own_plants() -> list[Problem]:
    best = _costs(BENCHMARKS / "best-known.csv", "plant", "cost")
    paths = sorted((BENCHMARKS / "plants").rglob("*.yaml"), key=_natural_order)
    return _halved(
        [Problem(p, "plants", re.split(r"-\d", p.stem)[0], best.get(p.stem)) for p in paths]
    )


def shops_in(folder: Path) -> list[Problem]:
    best = _costs(folder / "bounds.csv", "file", "best")
    paths = sorted((p for p in folder.iterdir() if p.suffix in _SHOP_GROUPS), key=_natural_order)
    return _halved([Problem(p, "shops", _SHOP_GROUPS[p.suffix], best.get(p.stem)) for p in paths])


def published_in(folder: Path, scratch: Path) -> list[Problem]:
    """Those of the folder's published.csv, in its order, and one derived from them."""
    problems = [
        Problem(folder / f"{row['name']}.yaml", "published", _group(row), float(row["best"]))
        for row in _rows(folder / "published.csv")
    ]
    if (source := folder / f"{_WEEK_SOURCE}.yaml").exists():
        problems.append(Problem(_for_a_week(source, scratch), "published", "derived"))
    return _halved(problems)


def _group(row: dict[str, str]) -> str:
    """Process plants with free batch sizes have targets of their own."""
    return f"{row['group']}-sizes" if "sizes" in row.get("needs", "").split() else row["group"]


def _for_a_week(source: Path, scratch: Path) -> Path:
    """Kondili's plant, with its feeds and the room for its products grown with the horizon."""
    keys = read_document(source).data
    factor = _HOURS_IN_A_WEEK / keys["objective"]["horizon"]
    for material in keys["materials"].values():
        if "initial" in material:
            material["initial"] *= factor
        if material.get("price", 0) > 0 and "capacity" in material:
            material["capacity"] *= factor
    keys["name"], keys["objective"]["horizon"] = "kondili-week", _HOURS_IN_A_WEEK
    scratch.mkdir(parents=True, exist_ok=True)
    (path := scratch / "kondili-week.json").write_text(json.dumps(keys))
    return path


def _halved(problems: list[Problem]) -> list[Problem]:
    """Within each group, the first, third and so on are for tuning."""
    seen, halved = Counter(), []
    for problem in problems:
        halved.append(problem._replace(half=HELD_OUT if seen[problem.group] % 2 else TUNING))
        seen[problem.group] += 1
    return halved


def _rows(path: Path) -> Iterator[dict[str, str]]:
    return csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())


def _costs(path: Path, name: str, cost: str) -> dict[str, float]:
    rows = _rows(path) if path.exists() else ()
    return {Path(row[name]).stem: float(row[cost]) for row in rows if row[cost]}


def _natural_order(path: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), path.stem)
