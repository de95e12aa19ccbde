"""The one writer of a state folder."""

import contextlib
import hashlib
import os
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from daemon.core.step import Record
from daemon.journal.database import (
    FILE_NAME,
    SESSION_TABLE,
    JournalError,
    checksum,
    connect,
    create,
    explained,
)
from daemon.journal.reader import History, history_from
from daemon.journal.state_folder import HighWaterMark, lock

_PRUNED_AT_ONCE = 5000
"""Few enough records for the event loop not to notice."""


class Journal:
    """What is written outlasts the process at once, and a power cut after `sync`.

    Any method may raise JournalError.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        with explained(self.path), contextlib.ExitStack() as stack:
            folder.mkdir(parents=True, exist_ok=True)
            stack.callback(lock(folder).close)
            self._mark = stack.enter_context(contextlib.closing(HighWaterMark(folder)))
            if not self.path.exists():
                create(self.path)
            self._database = connect(self.path, writable=True)
            stack.callback(self._database.close)
            self.identity: str = self._database.execute("SELECT * FROM identity").fetchone()[0]
            """Tells this state folder from others."""
            self.snapshot_seq = self._number("SELECT max(seq) FROM snapshots") or 0
            self.seq = max(self._number("SELECT max(seq) FROM records") or 0, self.snapshot_seq)
            self._check_nothing_is_lost()
            self._log = stack.enter_context(Path(f"{self.path}-wal").open("r+b", buffering=0))
            self._resources = stack.pop_all()

    def close(self) -> None:
        self._resources.close()

    def latest(self) -> History:
        """The newest snapshot and the records after it: all that a restart needs."""
        with explained(self.path):
            return history_from(self._database, self.path, self.snapshot_seq or None)

    def append(self, records: Sequence[Record]) -> None:
        if not records:
            return
        with self._transaction():
            self._database.executemany(
                "INSERT INTO records VALUES (?, ?, ?, ?, ?, ?)",
                [(*record, checksum(*record[:4])) for record in records],
            )
            self._database.executemany(
                "INSERT OR IGNORE INTO event_ids VALUES (?, ?)",
                [(record.event_id, record.seq) for record in records if record.event_id],
            )
        self.seq = records[-1].seq

    def sync(self) -> int:
        """Returns the seq up to which all is on disk. It alone may run on another thread."""
        seq = self.seq
        with explained(self.path):
            os.fsync(self._log)
            self._mark.write(seq)
        return seq

    def seq_of(self, event_id: str) -> int | None:
        """The place of the accepted event with this id, even if its record has been pruned."""
        with explained(self.path):
            return self._number("SELECT seq FROM event_ids WHERE id = ?", event_id)

    def client_id(self, prefix: str, prefix_was_used: bool) -> str:
        """The MQTT client id, which a copy of the folder under another prefix must not share.

        The first release used one id under any prefix, and the broker may hold events for it.
        Its folder keeps that id for the prefix of its next start, if a daemon has run there.
        """
        with self._transaction():
            self._database.execute(SESSION_TABLE)
            row = self._database.execute("SELECT prefix FROM first_release_session").fetchone()
            if row is None:
                row = (prefix if prefix_was_used else "",)
                self._database.execute("INSERT INTO first_release_session VALUES (?)", row)
        of_prefix = hashlib.sha256(f"{self.identity} {prefix}".encode()).hexdigest()[:12]
        return f"batchreach-{self.identity if row == (prefix,) else of_prefix}"

    def store_snapshot(self, state: bytes, taken: float) -> None:
        """`state` includes every record so far; `taken` is in epoch seconds."""
        with self._transaction():
            row = (self.seq, taken, zlib.compress(state, 1))
            self._database.execute("INSERT OR REPLACE INTO snapshots VALUES (?, ?, ?)", row)
        self.snapshot_seq = self.seq

    def prune(self, before: float) -> None:
        """Drop a portion of what a snapshot taken before that time has made needless."""
        with self._transaction():
            # Snapshots are large, so only the old end of the table is looked at.
            base = 0
            for seq, taken in self._database.execute("SELECT seq, taken FROM snapshots ORDER BY 1"):
                if taken >= before or (base and seq - self._first_record() > _PRUNED_AT_ONCE):
                    break
                base = seq
            self._database.execute("DELETE FROM snapshots WHERE seq < ?", [base])
            self._database.execute("DELETE FROM records WHERE seq <= ?", [base])

    def size(self) -> int:
        """Bytes on disk."""
        with explained(self.path):
            return sum(file.stat().st_size for file in self.path.parent.glob(f"{FILE_NAME}*"))

    def _check_nothing_is_lost(self) -> None:
        if (mark := self._mark.read()) > self.seq:
            raise JournalError(
                f"the journal {self.path} is damaged: it ends at record {self.seq}, but {mark} "
                "were stored. Restore the state folder from a backup, or delete "
                f"{self._mark.path} to go on without the rest."
            )

    def _first_record(self) -> int:
        return self._number("SELECT min(seq) FROM records") or self.seq

    def _number(self, query: str, *parameters: object) -> int | None:
        row = self._database.execute(query, parameters).fetchone()
        return row[0] if row else None

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[None]:
        with explained(self.path), self._database:
            self._database.execute("BEGIN IMMEDIATE")
            yield
