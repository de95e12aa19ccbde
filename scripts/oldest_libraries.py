"""Run the product on the oldest libraries that `pyproject.toml` allows, in a scratch environment.

.venv/bin/python scripts/oldest_libraries.py [PYTHON]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from environment import PROGRAMS, PYTHON, ROOT

PLANT = ROOT / "config" / "plants" / "three-stage.yaml"
WRITE_SHEET = """
import datetime, openpyxl
book = openpyxl.Workbook()
book.active.append(["order", "product", "quantity", "due"])
book.active.append(["a", "X", 2, datetime.datetime.now() + datetime.timedelta(days=1)])
book.save("orders.xlsx")
"""
SCRAPE = f"""
from pathlib import Path
from prometheus_client import generate_latest
from daemon.metrics import Metrics
from daemon.monitor import Monitor
from planner.io import load_plant
assert b"batchreach_ready" in generate_latest(Metrics(Monitor(load_plant(Path({str(PLANT)!r})))))
"""
USES = [
    ["-m", "batchreach", "run", "--help"],
    ["-m", "batchreach", "schema", "topics"],
    ["-m", "batchreach", "schema", "plant"],
    ["-c", SCRAPE],
    ["-c", WRITE_SHEET],
    ["-m", "batchreach", "solve", PLANT, "--orders", "orders.xlsx", "--json", "--time-limit", "1"],
    ["-m", "batchreach", "demo", "--speed", "50"],
]


def check(interpreter: str) -> None:
    with tempfile.TemporaryDirectory(prefix="batchreach-oldest-") as folder:
        python = Path(folder, PROGRAMS.name, PYTHON.name)
        uv = [sys.executable, "-m", "uv", "--quiet"]
        oldest = ["--resolution", "lowest-direct", "--requirements", ROOT / "pyproject.toml"]
        for command in [
            [*uv, "venv", "--python", interpreter, folder],
            [*uv, "pip", "install", "--python", python, *oldest],
            *([python, *arguments] for arguments in USES),
        ]:
            environment = os.environ | {"PYTHONPATH": str(ROOT)}
            if subprocess.call(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL):
                sys.exit(f"This fails on the oldest libraries: {' '.join(map(str, command))}")
    print("The product runs on the oldest libraries.")


if __name__ == "__main__":
    check(sys.argv[1] if sys.argv[1:] else sys.executable)
