"""The speed-up of `batchreach study` with more workers, start-up included.

python -m benchmarks.study [--workers 2] [--seeds 22] [--no-dask]
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from batchreach.resources import config_folder
from benchmarks.support.measuring import hardware, markdown_table
from planner.planning import prepare


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=22, help="for each of two variants")
    parser.add_argument("--no-dask", action="store_true")
    arguments = parser.parse_args()
    flags = ["--no-dask"] if arguments.no_dask else []
    prepare()  # So that neither run compiles.
    with tempfile.TemporaryDirectory() as folder:
        study = _write_study(Path(folder), arguments.seeds)
        (alone, expected), (together, results) = (
            _timed(study, workers, flags) for workers in (1, arguments.workers)
        )
    if results != expected:
        raise SystemExit("the results depend on the number of workers")
    titles = ["replays", "1 worker", f"{arguments.workers} workers", "speed-up"]
    row = [2 * arguments.seeds, f"{alone:.1f} s", f"{together:.1f} s", f"{alone / together:.2f}"]
    print(markdown_table(titles, [row]), f"Measured on {hardware()}.", sep="\n\n")


def _write_study(folder: Path, seeds: int) -> Path:
    arrivals = {"every": "50min", "products": ["white", "yellow", "red", "blue"], "due": "6h"}
    (folder / "shift.json").write_text(json.dumps({"until": "4h", "arrivals": [arrivals]}))
    study = {
        "plant": str(config_folder().resolve() / "plants" / "paint.yaml"),
        "scenarios": ["shift.json"],
        "seeds": seeds,
        "settings": {"search_time": 0.01},
        "variants": {"today": {}, "third-operator": {"units": {"crew": {"count": 3}}}},
    }
    (folder / "study.json").write_text(json.dumps(study))
    return folder / "study.json"


def _timed(study: Path, workers: int, flags: list[str]) -> tuple[float, bytes]:
    out = Path(tempfile.mkdtemp(dir=study.parent))
    command = [sys.executable, "-m", "batchreach", "study", study, "--out", out, *flags]
    began = time.perf_counter()
    subprocess.run([*command, "--workers", str(workers)], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began, (out / "results.csv").read_bytes()


if __name__ == "__main__":
    main()
