"""Read a journal back, checking it on the way."""

import contextlib
import shutil
import sqlite3
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from daemon.core.step import Record
from daemon.journal.database import FILE_NAME, JournalError, checksum, connect, damaged, explained

_NOT_WRITABLE = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)


class History(NamedTuple):
    """A snapshot of the state, or None for the very beginning, and every record after it."""

    snapshot: bytes | None
    records: Iterator[Record]


@contextlib.contextmanager
def read_journal(path: Path) -> Iterator[History]:
    """All that a state folder, or the journal file in it, still holds. A daemon may be running."""
    file = path / FILE_NAME if path.is_dir() else path
    if not file.is_file():
        raise JournalError(f"there is no journal at {path}.")
    with contextlib.ExitStack() as stack:
        with explained(file):
            database = stack.enter_context(_opened(file))
            database.execute("BEGIN")  # One view, whatever the daemon writes or prunes meanwhile.
            [first] = database.execute("SELECT min(seq) FROM records").fetchone()
            [oldest] = database.execute("SELECT min(seq) FROM snapshots").fetchone()
            history = history_from(database, file, None if first == 1 else oldest)
        yield history


@contextlib.contextmanager
def _opened(file: Path) -> Iterator[sqlite3.Connection]:
    """Even to read, SQLite may have to make files beside it. Where it cannot, a copy is read."""
    with contextlib.ExitStack() as stack:
        try:
            database = connect(file, writable=False)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF not in _NOT_WRITABLE:
                raise
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="batchreach-")))
            shutil.copyfile(file, folder / FILE_NAME)
            with contextlib.suppress(FileNotFoundError):  # It has the latest records.
                shutil.copyfile(f"{file.resolve()}-wal", folder / f"{FILE_NAME}-wal")
            database = connect(folder / FILE_NAME, writable=False)
        with contextlib.closing(database):
            yield database


def history_from(database: sqlite3.Connection, path: Path, snapshot_seq: int | None) -> History:
    if snapshot_seq is None:
        return History(None, _records_after(database, path, 0))
    query = "SELECT CAST(state AS BLOB) FROM snapshots WHERE seq = ?"
    [packed] = database.execute(query, [snapshot_seq]).fetchone() or [b""]
    return History(zlib.decompress(packed or b""), _records_after(database, path, snapshot_seq))


def _records_after(database: sqlite3.Connection, path: Path, seq: int) -> Iterator[Record]:
    query = (
        "SELECT seq, kind, at, payload, event_id, checksum FROM records WHERE seq > ? ORDER BY 1"
    )
    with explained(path):
        for expected, (*values, stored) in enumerate(database.execute(query, [seq]), seq + 1):
            record = Record(*values)
            if record.seq != expected:
                raise damaged(path, f"record {expected} is missing")
            if not isinstance(record.payload, bytes) or checksum(*record[:4]) != stored:
                raise damaged(path, f"record {expected} fails its checksum")
            yield record
