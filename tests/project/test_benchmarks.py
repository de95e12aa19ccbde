"""The offline benchmarks still run. At this size their figures mean nothing."""

import subprocess
import sys

from tests.support.processes import ROOT
from tests.support.small_plants import written


def benchmark(name, *arguments):
    command = [sys.executable, "-m", f"benchmarks.{name}", *map(str, arguments)]
    return subprocess.check_output(command, cwd=ROOT, text=True)


def test_a_generated_plant_is_compared_with_the_peer(tmp_path):
    plant = written(tmp_path, benchmark("generate", "paint", 2), "small.yaml")
    table = benchmark(
        "compare", plant, "--contenders", "batchreach", "hinted", "--workers", 2, "--out", tmp_path
    )
    assert "| small | 8 |" in table
    assert len(list((tmp_path / "plants").glob("small.*.json"))) == 2
    assert (tmp_path / "plants.png").read_bytes().startswith(b"\x89PNG")
