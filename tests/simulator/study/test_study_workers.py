"""However a study is run, stopped or hurt, it ends with the same results."""

import os
import shutil
import signal
from dataclasses import replace

import psutil
import pytest

from planner.io import InputError
from simulator.study.file import load_study
from simulator.study.process_workers import run_in_processes
from tests.support.brokers import free_port
from tests.support.commands import run_command
from tests.support.studies import SECOND_FILLER, rows_in, write_study
from tests.support.waiting import wait_until

SEEDS = 6
REPLAYS = 2 * SEEDS


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    study = write_study(folder, seeds=SEEDS)
    assert run_command("study", study, "--out", folder, "--no-dask", "--workers", 1).status == 0
    assert len({row["cost"] for row in rows_in(folder)}) == REPLAYS
    return folder


def saved(out):
    return {path: path.stat().st_mtime_ns for path in out.glob("replays/*.json")}


def under_way(processes, *flags):
    """A study of which some replays are done, and others not."""
    out = processes.folder
    study = processes.command("study", write_study(out / "in", seeds=SEEDS), "--out", out, *flags)
    wait_until(lambda: saved(out) or not study.running, "a first replay")
    assert 0 < len(saved(out)) < REPLAYS
    return study


def workers_of(study):
    children = psutil.Process(study.pid).children(recursive=True)
    return [child for child in children if "--multiprocessing-fork" in child.cmdline()]


def assert_same_results(out, reference):
    for name in ("results.csv", "comparison.html"):
        assert (out / name).read_bytes() == (reference / name).read_bytes()


@pytest.mark.parametrize("flags", [["--no-dask"], []], ids=["processes", "local Dask"])
def test_a_killed_local_worker_loses_nothing(flags, processes, reference):
    study = under_way(processes, "--workers", 2, *flags)
    workers = workers_of(study)
    sockets = [s for p in (psutil.Process(study.pid), *workers) for s in p.net_connections()]
    workers[0].kill()
    assert len(workers) == 2
    assert {socket.laddr.ip for socket in sockets} == (set() if flags else {"127.0.0.1"})
    assert study.wait() == 0
    assert_same_results(processes.folder, reference)


def test_a_real_cluster_needs_no_files_and_survives_a_killed_worker(processes, reference):
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    no_pages = {f"DASK_DISTRIBUTED__{part}__HTTP__ROUTES": "[]" for part in ("SCHEDULER", "WORKER")}
    dask = {"module": "dask", "environment": no_pages}
    processes.command("scheduler", "--port", port, *quiet, **dask)
    flags = ["--nthreads", 1, "--no-nanny", "--local-directory", processes.folder, *quiet]
    workers = [processes.command("worker", address, *flags, **dask) for _ in range(2)]
    study = under_way(processes, "--cluster", address)
    shutil.rmtree(processes.folder / "in")
    workers[0].kill()
    assert study.wait() == 0
    assert_same_results(processes.folder, reference)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_study_leaves_no_worker_and_resumes(stop, processes, reference):
    out = processes.folder
    study = under_way(processes, "--no-dask", "--workers", 1)
    [worker] = workers_of(study)
    os.kill(study.pid, stop)
    assert study.wait() == (1 if stop == signal.SIGINT else -stop)
    wait_until(lambda: has_ended(worker), "the worker to end")
    before = saved(out)
    assert len(before) < REPLAYS
    assert study.start().wait() == 0
    assert before.items() <= saved(out).items()
    assert_same_results(out, reference)


def test_a_replay_that_fails_does_not_stop_the_others(tmp_path):
    first, second = load_study(write_study(tmp_path, seeds=1)).replications
    results = [result for _, result in run_in_processes([replace(first, plant={}), second], 1)]
    assert isinstance(results[0], InputError)
    assert results[1]["outcome"] == "complete"


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_only_what_was_edited_or_damaged_runs_again(tmp_path, reference):
    shutil.copytree(reference, tmp_path, dirs_exist_ok=True)
    for path in saved(tmp_path):
        if "filler2" in path.read_text():
            path.write_text("")
    before = saved(tmp_path)
    variants = {"renamed": {}, "second-filler": SECOND_FILLER, "new": {"orders": []}}
    study = write_study(tmp_path, seeds=1, variants=variants)
    assert run_command("study", study, "--out", tmp_path, "--no-dask", "--workers", 1).status == 0
    assert len(saved(tmp_path).items() - before.items()) == 2
    costs = [row["cost"] for row in rows_in(tmp_path)]
    assert costs[:2] == [row["cost"] for row in rows_in(reference)[::SEEDS]]
    assert float(costs[2]) < float(costs[0])


@pytest.mark.parametrize(
    "flags", [["somewhere"], ["tcp://127.0.0.1:99999"], ["tcp://127.0.0.1:1", "--workers", 2]]
)
def test_a_bad_cluster_flag_is_refused(flags, tmp_path):
    status, _, err = run_command("study", write_study(tmp_path), "--cluster", *flags)
    assert (status, "--cluster" in err) == (2, True)
