"""The two small files beside the journal."""

import sqlite3
from pathlib import Path

from daemon.journal.database import JournalError


def lock(folder: Path) -> sqlite3.Connection:
    """Hold the folder until the result is closed, or the process ends in whatever way."""
    # SQLite's locks work alike on every system, and also between two daemons in one process.
    holder = sqlite3.connect(folder / "lock", timeout=0, isolation_level=None)
    try:
        holder.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        holder.close()
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise JournalError(f"another daemon is using the state folder {folder}.") from None
        raise
    return holder


class HighWaterMark:
    """The last seq that was stored.

    SQLite takes a damaged or deleted write-ahead log for a short one, and so would drop
    acknowledged events in silence. The mark may lag after a power cut, but is never ahead.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / "last-seq"
        self.path.touch()
        self._file = self.path.open("r+b", buffering=0)

    def read(self) -> int:
        text = self.path.read_bytes().strip()
        return int(text) if text.isdigit() else 0

    def write(self, seq: int) -> None:
        self._file.seek(0)
        self._file.write(b"%19d\n" % seq)

    def close(self) -> None:
        self._file.close()
