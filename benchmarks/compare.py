"""batchreach against OR-Tools CP-SAT, one after the other on the same plants.

    python -m benchmarks.compare                       the plants in benchmarks/plants/
    python -m benchmarks.compare --shops FOLDER        and job shops from that folder
    python -m benchmarks.compare paint-40 my.yaml      only these, by name, pattern or path
    python -m benchmarks.compare --contenders batchreach --seconds 1

Every run has a fresh process, and every schedule is checked. The peer's figures are the better of
2 and 8 workers; `hinted` is the peer starting from batchreach's first schedule. Runs are kept in
the output folder, and the tables and plots cover all that are there, so it can be done in parts.
"""

import argparse
import csv
import json
import re
import sys
from dataclasses import asdict
from fnmatch import fnmatch
from pathlib import Path

from batchreach.searching import DEFAULT_THREADS
from benchmarks.support.comparison import TARGET_SHOPS, Entry, plant_tables, shop_table
from benchmarks.support.contenders import CONTENDERS, OURS, Run, run_contender
from benchmarks.support.measuring import RESULTS, hardware
from benchmarks.support.plots import plot_cost_over_time

HERE = Path(__file__).parent
FLEXIBLE_SHOPS = tuple(f"mk{number:02}" for number in range(1, 11))
SHOP_SUFFIXES = (".txt", ".fjs")


def main() -> None:
    arguments = _arguments()
    for path in _chosen(arguments.plants, arguments.shops):
        folder = arguments.out / ("shops" if path.suffix in SHOP_SUFFIXES else "plants")
        folder.mkdir(parents=True, exist_ok=True)
        for contender in arguments.contenders:
            for workers in [DEFAULT_THREADS] if contender == OURS else arguments.workers:
                run = run_contender(path, contender, workers, arguments.seconds, arguments.seed)
                name = f"{path.stem}.{contender}.{workers}"
                (folder / f"{name}.json").write_text(json.dumps(asdict(run)))
                print(name, run.status, run.cost_at(arguments.seconds), file=sys.stderr)
    print(_report(arguments.out, _best_known(arguments.shops)))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("plants", nargs="*", help="names, patterns or paths")
    parser.add_argument("--shops", type=Path, help="a folder of job shops, with bounds.csv")
    parser.add_argument("--contenders", nargs="*", choices=CONTENDERS, default=CONTENDERS)
    parser.add_argument("--workers", nargs="+", type=int, default=[2, 8], help="of the peer")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0, help="of batchreach")
    parser.add_argument("--out", type=Path, default=RESULTS / "compare")
    return parser.parse_args()


def _chosen(patterns: list[str], shops: Path | None) -> list[Path]:
    plants = sorted((HERE / "plants").glob("*.yaml"))
    shop_files = sorted(p for p in shops.iterdir() if p.suffix in SHOP_SUFFIXES) if shops else []
    if not patterns:
        return plants + [p for p in shop_files if p.stem in TARGET_SHOPS + FLEXIBLE_SHOPS]
    chosen = []
    for pattern in patterns:
        named = [path for path in plants + shop_files if fnmatch(path.stem, pattern)]
        if not named and not Path(pattern).is_file():
            raise SystemExit(f"no plant, job shop or file is called {pattern}")
        chosen += named or [Path(pattern)]
    return chosen


def _best_known(shops: Path | None) -> dict[str, float]:
    tables = [(HERE / "best-known.csv", "plant", "cost")]
    if shops and (shops / "bounds.csv").exists():
        tables.append((shops / "bounds.csv", "file", "best"))
    return {
        Path(row[name]).stem: float(row[cost])
        for path, name, cost in tables
        for row in csv.DictReader(path.read_text().splitlines())
        if row[cost]
    }


def _report(out: Path, best_known: dict[str, float]) -> str:
    parts = []
    for kind, tabulate in [("plants", plant_tables), ("shops", shop_table)]:
        runs = [Run(**json.loads(path.read_text())) for path in (out / kind).glob("*.json")]
        entries = [
            Entry(plant, [run for run in runs if run.plant == plant], best_known.get(plant))
            for plant in sorted({run.plant for run in runs}, key=_natural_order)
        ]
        if entries:
            parts.append(tabulate(entries))
            plot_cost_over_time(entries, out / f"{kind}.png")
    text = "\n\n".join([*parts, f"Measured on {hardware()}."])
    (out / "compare.md").write_text(text + "\n")
    return text


def _natural_order(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name)


if __name__ == "__main__":
    main()
