"""`batchreach study`: compare variants of a plant over many replays."""

import os
import re
from collections.abc import Sequence
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from batchreach.cli.exit_status import fail
from batchreach.cli.output.files import writing
from batchreach.cli.output.progress import announce, count_progress
from planner.io import InputError
from planner.io.errors import printable

if TYPE_CHECKING:
    from simulator.study.process_workers import Finished
    from simulator.study.replication import Replication

_ADDRESS = re.compile(r"((tcp|tls)://)?[^\s/]+:(?P<port>\d{1,5})")
_RESUME = "The same command goes on from there."


def study(
    study_file: Annotated[
        Path, typer.Argument(metavar="STUDY", help="A plant, scenarios, seeds and variants.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For the results. By default, STUDY's stem and -results."),
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="tcp://HOST:PORT", help="A running Dask scheduler.")
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Local workers. By default, one for each core."),
    ] = None,
    without_dask: Annotated[
        bool, typer.Option("--no-dask", help="Use plain processes even if Dask is installed.")
    ] = False,
) -> None:
    """Replay variants of a plant under the same scenarios and seeds, and compare them."""
    from batchreach.cli.output.study_results import print_comparison, write_results
    from simulator.study.file import load_study
    from simulator.study.saved_reports import SavedReports

    use_dask = not without_dask and find_spec("distributed") is not None
    if cluster is not None:
        _check_cluster(cluster, workers, without_dask)
    loaded = load_study(study_file)
    for warning in loaded.warnings:
        announce(printable(f"warning: {study_file}: {warning}"))
    out = out or Path(f"{study_file.stem}-results")
    with writing(out):
        saved = SavedReports(out / "replays")
        reports = {each.key: found for each in loaded.replications if (found := saved.load(each))}
    total = len(loaded.replications)
    if waiting := [each for each in loaded.replications if each.key not in reports]:
        finished = _run(waiting, cluster, workers, use_dask)
        try:
            with count_progress("replays", len(reports), total) as advance, closing(finished):
                for replication, result in finished:
                    if isinstance(result, BaseException):
                        announce(printable(f"error: {replication.key}: {result!r}"))
                    else:
                        with writing(out):
                            saved.save(replication, result)
                        reports[replication.key] = result
                    advance()
        except (KeyboardInterrupt, ConnectionError) as error:
            cause = str(error) or "interrupted"
            fail(f"{cause}. {len(reports)} of {total} replays are saved. {_RESUME}")
    print_comparison(loaded, reports)
    write_results(loaded, reports, out)
    if len(reports) < total:
        fail(
            f"{total - len(reports)} of {total} replays failed. The same command tries them again."
        )


def _check_cluster(address: str, workers: int | None, without_dask: bool) -> None:
    if not (match := _ADDRESS.fullmatch(address)) or int(match["port"]) > 65535:
        raise InputError("must be like tcp://HOST:PORT", "--cluster")
    if workers or without_dask:
        raise InputError("cannot go with --cluster", "--workers" if workers else "--no-dask")
    if find_spec("distributed") is None:
        raise InputError("needs Dask: install batchreach[study]", "--cluster")


def _run(
    waiting: Sequence["Replication"], cluster: str | None, workers: int | None, use_dask: bool
) -> "Finished":
    from planner.planning import prepare
    from simulator.study.process_workers import run_in_processes

    if cluster is not None:
        from simulator.study.dask_workers import run_on_cluster

        return run_on_cluster(waiting, cluster, announce)
    prepare(announce)  # Compiled once here, and not by every worker.
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = min(workers or cores or 1, len(waiting))
    if not use_dask:
        return run_in_processes(waiting, workers)
    from simulator.study.dask_workers import run_on_local_cluster

    return run_on_local_cluster(waiting, workers)
