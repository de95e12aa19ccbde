import asyncio
import contextlib
import errno
import os
import queue

import pytest

from daemon.core.step import Record
from daemon.journal import Journal
from daemon.service.write_barrier import WriteBarrier


@pytest.fixture
def journal(tmp_path):
    with contextlib.closing(Journal(tmp_path)) as opened:
        yield opened


def store(journal, barrier, said):
    seq = journal.seq + 1
    journal.append([Record(seq, "event", 0, b"{}")])
    barrier.when_stored(lambda: said.append(seq))


async def test_nothing_is_said_before_a_sync_that_began_after_it_was_stored(journal, monkeypatch):
    began, may_end, said = queue.Queue(), queue.Queue(), []

    def slow_sync(_):
        began.put(list(said))
        may_end.get()

    monkeypatch.setattr(os, "fsync", slow_sync)
    barrier = WriteBarrier(journal, said.append)
    store(journal, barrier, said)
    assert await asyncio.to_thread(began.get) == []
    for _ in range(3):
        store(journal, barrier, said)
    may_end.put(True)
    assert await asyncio.to_thread(began.get) == [1]
    may_end.put(True)
    await barrier.drain()
    assert (said, began.empty()) == ([1, 2, 3, 4], True)


async def test_after_a_failed_sync_nothing_is_said_even_if_the_disk_recovers(journal, monkeypatch):
    def full_disk(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    said, failures = [], []
    barrier = WriteBarrier(journal, failures.append)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full_disk)
        store(journal, barrier, said)
        await barrier.drain()
    store(journal, barrier, said)
    await barrier.drain()
    assert said == []
    assert ["No space left" in str(failure) for failure in failures] == [True]
