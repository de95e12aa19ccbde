"""Run replications in local processes, with nothing but the standard library."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import Final

from simulator.study.replication import Replication, ReportDocument, replicate

Finished = Generator[tuple[Replication, ReportDocument | BaseException], None, None]
"""Each replication with its report or its error, as they end. Closing it stops the work."""

_MOST_FRUITLESS_POOLS: Final = 3


def run_in_processes(replications: Sequence[Replication], workers: int) -> Finished:
    """A worker that dies takes its pool with it, so what is left goes to a new pool."""
    waiting = {replication.key: replication for replication in replications}
    fruitless = 0
    while waiting and fruitless < _MOST_FRUITLESS_POOLS:
        fruitless += 1
        others = set(multiprocessing.active_children())
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
        try:
            futures = {pool.submit(replicate, each): key for key, each in waiting.items()}
            for future in as_completed(futures):
                if not isinstance(error := future.exception(), BrokenProcessPool):
                    fruitless = 0
                    yield waiting.pop(futures[future]), error or future.result()
        except BrokenProcessPool:
            continue
        finally:
            for process in set(multiprocessing.active_children()) - others:
                process.kill()  # A shutdown alone would wait for the replays under way.
            pool.shutdown()
    for replication in waiting.values():
        yield replication, BrokenProcessPool("the workers keep dying, perhaps for lack of memory")


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle.
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
