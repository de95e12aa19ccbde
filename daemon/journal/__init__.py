"""The journal: every record of the core, in SQLite, with snapshots of the state between them."""

from daemon.journal.database import JournalError
from daemon.journal.reader import History, read_journal
from daemon.journal.writer import Journal

__all__ = ["History", "Journal", "JournalError", "read_journal"]
