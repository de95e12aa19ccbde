"""Run replications on Dask, which hands a dead worker's share to the others."""

import logging
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from importlib.metadata import version
from typing import Final

import dask
from distributed import Client, LocalCluster, as_completed

from simulator.study.process_workers import Finished
from simulator.study.replication import RELEASE, Replication, replicate

_CONNECT_SECONDS: Final = 10
_WITHOUT_WEB_PAGES: Final[dict[str, list[str]]] = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}
_IGNORE_CTRL_C: Final = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"
"""Run in each local worker. The study ends them, without a traceback from each."""


def run_on_local_cluster(replications: Sequence[Replication], workers: int) -> Finished:
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_WITHOUT_WEB_PAGES))
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            memory_limit=None,  # The search keeps a limit of its own.
            preload=_IGNORE_CTRL_C,
            silence_logs=logging.CRITICAL,
        )
        stack.enter_context(cluster)
        yield from _run(stack.enter_context(Client(cluster)), replications)


def run_on_cluster(
    replications: Sequence[Replication], address: str, announce: Callable[[str], None]
) -> Finished:
    """Raises ConnectionError if the cluster cannot be used."""
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # The error says enough.
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except OSError:
        raise ConnectionError(f"no Dask scheduler answers at {address}") from None
    with client:
        if not client.nthreads():
            announce(f"Waiting for a worker to join {address}.")
            client.wait_for_workers(1)
        _check_releases(client)
        yield from _run(client, replications)


def _check_releases(client: Client) -> None:
    """Another release could give other results, and the scheduler too must unpack the tasks."""
    releases = client.run(version, "batchreach", on_error="return")
    try:
        releases["the scheduler"] = client.run_on_scheduler(version, "batchreach")
    except ImportError as error:
        releases["the scheduler"] = error
    for where, release in releases.items():
        if release != RELEASE:
            has = f"batchreach {release}" if isinstance(release, str) else "no batchreach"
            raise ConnectionError(f"{where} has {has}, and this study needs {RELEASE}")


def _run(client: Client, replications: Sequence[Replication]) -> Finished:
    futures = dict(zip(client.map(replicate, replications, pure=False), replications, strict=True))
    for future in as_completed(futures):
        if future.cancelled():
            raise ConnectionError("the connection to the Dask scheduler was lost")
        # Once it is released, Dask need not compute it again if its worker dies.
        yield futures.pop(future), future.exception() or future.result()
        future.release()
