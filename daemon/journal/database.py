"""The journal's file: its tables, its format version, and what its failures mean."""

import contextlib
import secrets
import sqlite3
import zlib
from collections.abc import Iterator
from pathlib import Path

FILE_NAME = "journal.sqlite"
FORMAT = 1
_APPLICATION = int.from_bytes(b"BRCH")
_TABLES = """
CREATE TABLE identity (token TEXT NOT NULL);
CREATE TABLE records (
    seq INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    at INTEGER NOT NULL,  -- microseconds of plant time
    payload BLOB NOT NULL,  -- JSON
    event_id TEXT,
    checksum INTEGER NOT NULL
);
CREATE TABLE snapshots (
    seq INTEGER PRIMARY KEY,  -- the last record that it includes
    taken REAL NOT NULL,  -- epoch seconds
    state BLOB NOT NULL  -- JSON, packed by zlib
);
-- Outlives the records, so that a repeat is known however late it comes.
CREATE TABLE event_ids (id TEXT PRIMARY KEY, seq INTEGER NOT NULL) WITHOUT ROWID;
"""
SESSION_TABLE = "CREATE TABLE IF NOT EXISTS first_release_session (prefix TEXT NOT NULL);"
"""One row: the prefix that goes on with the MQTT client id of the first release, or '' for none."""
_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)


class JournalError(Exception):
    """The journal cannot be read or written. The text says why, and what to do."""


def damaged(path: Path, how: str) -> JournalError:
    advice = "Restore the state folder from a backup, or start on an empty one"
    return JournalError(f"the journal {path} is damaged: {how}. {advice}.")


@contextlib.contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn every failure of storage into a `JournalError`."""
    try:
        yield
    except zlib.error:
        raise damaged(path, "a snapshot fails its checksum") from None
    except (sqlite3.Error, OSError) as error:
        # An error without a code comes from a stored value that Python cannot read.
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        if isinstance(error, sqlite3.Error) and code in _DAMAGED:
            raise damaged(path, str(error)) from None
        cause = error.strerror if isinstance(error, OSError) else error
        advice = "Check the disk's free space and the folder's permissions, then start again"
        raise JournalError(f"the journal {path} cannot be used: {cause}. {advice}.") from None


def checksum(seq: int, kind: str, at: int, payload: bytes) -> int:
    """SQLite notices damage to its structure, but not to the values in it."""
    return zlib.crc32(payload, zlib.crc32(f"{seq} {kind} {at}".encode()))


def create(path: Path) -> None:
    """The file appears whole or not at all, so an empty one is always a damaged one."""
    draft = path.with_suffix(".new")
    draft.unlink(missing_ok=True)
    with contextlib.closing(sqlite3.connect(draft, isolation_level=None)) as database:
        database.executescript(
            f"PRAGMA journal_mode = OFF; BEGIN; {_TABLES}"
            f"INSERT INTO identity VALUES ('{secrets.token_hex(6)}');"
            f"{SESSION_TABLE} INSERT INTO first_release_session VALUES ('');"
            f"PRAGMA application_id = {_APPLICATION}; PRAGMA user_version = {FORMAT}; COMMIT;"
        )
    draft.replace(path)


def connect(path: Path, *, writable: bool) -> sqlite3.Connection:
    uri = f"{path.resolve().as_uri()}?mode={'rw' if writable else 'ro'}"
    database = sqlite3.connect(uri, uri=True, isolation_level=None)
    try:
        _check_format(database, path)
        if writable:
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("PRAGMA synchronous = NORMAL")  # The writer syncs the log itself.
            database.execute(f"PRAGMA journal_size_limit = {16 << 20}")
    except BaseException:
        database.close()
        raise
    return database


def _check_format(database: sqlite3.Connection, path: Path) -> None:
    if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
        raise damaged(path, "it is empty, or not a journal of batchreach")
    if (version := database.execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
        raise JournalError(
            f"the journal {path} has format {version}, "
            f"which is newer than this batchreach: it reads up to {FORMAT}."
        )
