"""The offline benchmarks still run. At this size their figures mean nothing."""

import json
import subprocess
import sys

import pytest

from benchmarks.support.contenders import MILP, OLD, OURS, PEER, Run
from benchmarks.support.entries import Entry
from benchmarks.support.gap_tables import against_old, gap_tables
from benchmarks.support.problems import Problem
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


def test_published_problems_are_tabulated_by_group_and_saved_runs_are_used_again(tmp_path):
    written(tmp_path, benchmark("generate", "paint", 1), "small.yaml")
    (tmp_path / "published.csv").write_text("name,group,needs,best\nsmall,paints,,100\n")
    flags = ["--published", tmp_path, "--out", tmp_path, "--workers", 2, "--old", ROOT]
    table = benchmark("compare", "paints", *flags)
    assert "| paints | 1 |" in table
    assert "Beside the older checkout on 1 problems" in table
    [saved] = tmp_path.glob("published/small.*.batchreach.*")
    saved.write_text(json.dumps(json.loads(saved.read_text()) | {"trace": [[0, 9000]]}))
    assert "| small | 10 s | 9000 |" in benchmark("compare", *flags, "--resume")


@pytest.fixture
def profitable(tmp_path):
    runs = [
        Run(OURS, 10, "feasible", trace=[[0.5, -150], [5, -190]], bound=-250),
        Run(OLD, 10, "optimal", trace=[[0.1, -152], [9, -200]]),
        Run(PEER, 10, "not covered"),
        Run(MILP, 1, "unknown"),
        Run(MILP, 10, "feasible", trace=[[10, -196]]),
    ]
    return [Entry(Problem(tmp_path / "rich.yaml", "published", "profit", -200, "tuning"), runs)]


def test_less_profit_is_a_positive_gap_and_a_lost_row(profitable):
    tables = gap_tables(profitable)
    ours, peer = "none | 25.0% | 5.0%", "none | none | 2.0%"
    assert f"| profit | 1 | {ours} | 5.0% | 5.0% | - | {peer} | 25.0% |" in tables
    assert "| rich | 10 s | -190 | -196 | 3.1% |" in tables
    assert "| rich | 1 s |" not in tables


def test_what_got_worse_than_the_older_checkout_is_listed(profitable):
    _, table = against_old(profitable)
    figures = [row.split(" | ")[1] for row in table.splitlines()[2:]]
    assert figures == ["10 s", "first schedule", "proof"]
