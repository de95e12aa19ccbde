import csv
import json
import os
import pty
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from tests.support.commands import run_command
from tests.support.processes import ROOT, THREE_STAGE
from tests.support.small_plants import BAKERY, START, bakery_with, written
from tests.support.waiting import PATIENCE

COMMAND = [sys.executable, "-m", "batchreach", "solve"]


@pytest.fixture
def solve(tmp_path):
    def run(*flags, plant=BAKERY):
        path = written(tmp_path, plant)
        return run_command("solve", path, "--start", START, "--work-limit", 1000, *flags)

    return run


def test_the_table(solve):
    status, out, _ = solve(plant=bakery_with("due: 120", "due: 49.5"))
    assert status == 0
    assert out.startswith(
        "start  end  unit   task\n"
        "    0   10  mixer  mix\n"
        "   10   50  oven   bake (dough from mixer)\n"
        "\n"
        "order  product  quantity  completed   due  late by\n"
        "a      bread          10         50  49.5      0.5\n"
        "\n"
        "Times are in units of 1min from 2030-01-14 08:00:00+00:00.\n"
        "bakery: optimal, cost 100, makespan 50, found after "
    )


def test_the_json(solve):
    document = json.loads(solve("--json").out)
    assert document.pop("trace")[-1][1] == 50
    mix = {"id": "op-1", "task": "mix", "unit": "mixer", "start": 0, "end": 10}
    bake = {"id": "op-2", "task": "bake", "unit": "oven", "start": 10, "end": 50}
    assert document == {
        **{"status": "optimal", "cost": 50, "bound": 50, "makespan": 50},
        "origin": "2030-01-14T08:00:00+00:00",
        "operations": [
            mix | {"from": {}, "for": ["a"]},
            bake | {"from": {"dough": "mixer"}, "for": ["a"]},
        ],
        "changeovers": [],
        "orders": [{"id": "a", "completed": 50}],
    }


def test_no_schedule_is_status_1_with_a_reason_and_no_files(solve, tmp_path):
    short = bakery_with("initial: 100", "initial: 4")
    status, out, _ = solve("--json", "--csv", tmp_path / "plan.csv", plant=short)
    document = json.loads(out)
    assert (status, document["status"], document["cost"]) == (1, "infeasible", None)
    assert "flour" in document["reason"]
    assert document["reason"] in solve(plant=short).out
    assert not (tmp_path / "plan.csv").exists()


def test_bad_input_is_status_2_with_one_line_on_standard_error(solve, tmp_path):
    message = "line 20: tasks.bake.durations.ovn: unknown unit 'ovn'; did you mean 'oven'?"
    outcome = solve(plant=bakery_with("{oven: 40}", "{ovn: 40}"))
    assert outcome == (2, "", f"error: {tmp_path / 'plant.yaml'}, {message}\n")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--time-limit", "nan"], "time limit"),
        (["--threads", "0"], "threads"),
        (["--start", "noon"], "date-time"),
        (["--orders", "absent.csv"], "cannot be read"),
        (["--csv", "absent/plan.csv"], "folder does not exist"),
        (["--csv", "plant.yaml"], "would overwrite"),
        (["--csv", "a.svg", "--gantt", "a.svg"], "would overwrite"),
        (["--gantt", "chart.pdf"], ".svg"),
        (["--jsno"], "No such option"),
    ],
)
def test_a_bad_flag_is_refused_before_the_search(solve, tmp_path, monkeypatch, flags, cause):
    monkeypatch.chdir(tmp_path)
    status, out, err = solve(*flags)
    assert (status, out) == (2, "")
    assert cause in err
    assert [path.read_text() for path in tmp_path.iterdir()] == [BAKERY]


def test_the_orders_of_a_sheet_replace_the_plants(solve, tmp_path):
    sheet = written(tmp_path, "id;product;quantity;due\nB;bread;10,000;01/02/2030\n", "orders.csv")
    assert solve("--orders", sheet).status == 2
    out = solve("--orders", sheet, "--decimal", "comma", "--date-order", "dmy", "--json").out
    assert json.loads(out)["orders"] == [{"id": "B", "completed": 50}]


def test_the_csv_has_local_times_and_nothing_that_a_spreadsheet_would_run(solve, tmp_path):
    plant = "timezone: Asia/Tokyo\n" + BAKERY.replace("mix:", "'=1+1':").replace("oven", "'@é;=2'")
    solve("--csv", path := tmp_path / "plan.csv", plant=plant.replace("id: a", "id: -1"))
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert [[row[key] for key in ("kind", "id", "task", "unit", "end_at")] for row in rows] == [
        ["operation", "op-1", "'=1+1", "mixer", "2030-01-14 17:10:00"],
        ["operation", "op-2", "bake", "'@é;=2", "2030-01-14 17:50:00"],
        ["order", "'-1", "", "", "2030-01-14 17:50:00"],
    ]


def test_the_chart_is_written_as_html_or_svg_and_names_stay_text(solve, tmp_path):
    plant = BAKERY.replace("oven", "<b>oven</b>")
    assert solve("--gantt", page := tmp_path / "chart.html", plant=plant).status == 0
    assert "oven" in page.read_text()
    assert "<b>oven" not in page.read_text()
    assert solve("--gantt", picture := tmp_path / "chart.svg", plant=plant).status == 0
    assert "<b>oven</b>" in "".join(ElementTree.parse(picture).getroot().itertext())


def test_an_ascii_console_whose_reader_leaves_early_still_gets_its_files(tmp_path):
    plant = written(tmp_path, THREE_STAGE.read_text().replace("R1", "Rührer"))
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    result = subprocess.run(
        [*COMMAND, plant, "--csv", tmp_path / "plan.csv"],
        cwd=ROOT,
        env=os.environ | {"PYTHONIOENCODING": "ascii", "PYTHONUNBUFFERED": "1"},
        stdout=writing_end,
        stderr=subprocess.PIPE,
    )
    os.close(writing_end)
    assert b"Error" not in result.stderr
    assert "Rührer" in (tmp_path / "plan.csv").read_text("utf-8-sig")


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best():
    screen, terminal = pty.openpty()
    plant = ROOT / "benchmarks" / "plants" / "paint-40.yaml"
    with subprocess.Popen(
        [*COMMAND, plant, "--time-limit", str(PATIENCE), "--threads", "1", "--json"],
        cwd=ROOT,
        env=os.environ | {"TERM": "xterm"},
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"s: cost " not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        document = json.loads(process.stdout.read())
    os.close(screen)
    assert (process.returncode, document["status"]) == (0, "feasible")
