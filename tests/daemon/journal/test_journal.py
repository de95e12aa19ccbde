import contextlib
import os
import re
import shutil
import sqlite3
import tempfile
from pathlib import Path

import pytest

from daemon.core.step import Record
from daemon.journal import Journal, JournalError, read_journal
from tests.support.processes import ROOT


def records(first, last):
    return [
        Record(seq, "event", seq * 10, b'{"n": %d}' % seq, f"e-{seq}")
        for seq in range(first, last + 1)
    ]


def opened(folder):
    return contextlib.closing(Journal(folder))


def tamper(folder, statement):
    with contextlib.closing(sqlite3.connect(folder / "journal.sqlite")) as database, database:
        database.execute(statement)


@pytest.fixture
def folder(tmp_path):
    """Thirty records, with snapshots after ten and twenty."""
    with opened(tmp_path / "state") as journal:
        for last in (10, 20):
            journal.append(records(last - 9, last))
            journal.store_snapshot(b"state %d" % last, taken=last)
        journal.append(records(21, 30))
        journal.sync()
    return tmp_path / "state"


def test_a_restart_reads_only_from_the_newest_snapshot(folder):
    with opened(folder) as journal:
        snapshot, tail = journal.latest()
        assert (snapshot, list(tail), journal.seq) == (b"state 20", records(21, 30), 30)


def test_a_reader_gets_the_whole_history_while_the_daemon_writes(folder):
    with opened(folder) as journal, read_journal(folder) as (snapshot, history):
        journal.append(records(31, 31))
        assert (snapshot, list(history)) == (None, records(1, 30))


def test_pruning_keeps_what_is_young_and_every_event_id(folder):
    with opened(folder) as journal:
        journal.prune(before=15)
        assert (journal.seq_of("e-3"), journal.seq_of("e-31")) == (3, None)
    with read_journal(folder) as (snapshot, history):
        assert (snapshot, list(history)) == (b"state 10", records(11, 30))


def test_seq_goes_on_after_every_record_has_been_pruned(folder):
    with opened(folder) as journal:
        journal.store_snapshot(b"state 30", taken=30)
        journal.prune(before=1000)
    with opened(folder) as journal:
        snapshot, tail = journal.latest()
        assert (snapshot, list(tail), journal.seq) == (b"state 30", [], 30)


def test_a_folder_has_one_writer_at_a_time(folder):
    with opened(folder), pytest.raises(JournalError, match="another daemon"):
        Journal(folder)
    with opened(folder) as journal:
        assert journal.seq == 30


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [
        ("PRAGMA user_version = 2", "format 2, which is newer"),
        ("DELETE FROM records WHERE seq = 25", "record 25 is missing"),
        ("UPDATE records SET payload = x'7b7d' WHERE seq = 22", "record 22 fails its checksum"),
        ("UPDATE records SET at = 1 WHERE seq = 30", "record 30 fails its checksum"),
        ("UPDATE snapshots SET state = x'7801'", "a snapshot fails its checksum"),
        ("DELETE FROM records WHERE seq = 30", "ends at record 29, but 30 were stored"),
        ("DROP TABLE snapshots", "damaged"),
    ],
)
def test_a_journal_that_is_not_as_it_was_written_is_refused(folder, statement, complaint):
    tamper(folder, statement)
    with pytest.raises(JournalError, match=complaint), opened(folder) as journal:
        list(journal.latest().records)


@pytest.mark.parametrize("keep", [0, 50, 5000])
def test_a_journal_cut_short_is_not_taken_for_a_new_one(folder, keep):
    file = folder / "journal.sqlite"
    file.write_bytes(file.read_bytes()[:keep])
    with pytest.raises(JournalError, match="damaged"):
        Journal(folder)


def test_a_lost_write_ahead_log_is_noticed(folder, tmp_path):
    with opened(folder) as journal:
        journal.append(records(31, 35))
        journal.sync()
        shutil.copytree(folder, tmp_path / "copy", ignore=shutil.ignore_patterns("*-wal", "*-shm"))
    with pytest.raises(JournalError, match="ends at record 30, but 35 were stored"):
        Journal(tmp_path / "copy")


def test_each_prefix_has_a_client_id_of_its_own_that_stays(folder):
    ids = []
    for _ in range(2):
        with opened(folder) as journal:
            ids += [journal.client_id(prefix, prefix_was_used=True) for prefix in ("live", "trial")]
            assert f"batchreach-{journal.identity}" not in ids
    assert ids[0] == ids[2] != ids[1] == ids[3]
    assert len(ids[0]) <= 23  # What every broker must take.


def test_the_documented_backup_of_a_journal_in_use_can_be_restored(folder, tmp_path, monkeypatch):
    page = (ROOT / "docs" / "reliability.md").read_text()
    [statement] = re.findall(r'sqlite3 journal.sqlite "(.*?)"', page)
    (restored := tmp_path / "restored").mkdir()
    monkeypatch.chdir(restored)
    with opened(folder) as journal, contextlib.closing(sqlite3.connect(journal.path)) as database:
        # The daemon writes on at every step, which makes SQLite's `.backup` start again.
        database.set_progress_handler(lambda: journal.append(records(*[journal.seq + 1] * 2)), 5)
        database.execute(statement)
        assert journal.seq > 31
    (restored / "copy.sqlite").rename(restored / "journal.sqlite")
    with opened(restored) as journal:
        assert journal.seq >= 30
        assert list(journal.latest().records) == records(21, journal.seq)
        journal.append(records(*[journal.seq + 1] * 2))
        assert journal.sync() == journal.seq


@contextlib.contextmanager
def without_privileges():
    """Root may write anywhere."""
    user = os.geteuid()
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)


@pytest.mark.parametrize("endings", [[""], ["", "-wal"], ["", "-wal", "-shm"]])
def test_a_read_only_folder_is_read_to_its_end(folder, endings):
    with tempfile.TemporaryDirectory() as name:
        archive = Path(name)
        with opened(folder) as journal:
            journal.append(records(31, 35))
            for ending in endings:
                Path(shutil.copy(f"{journal.path}{ending}", archive)).chmod(0o444)
        archive.chmod(0o555)
        with without_privileges(), read_journal(archive) as history:
            assert list(history.records) == records(1, 35 if "-wal" in endings else 30)
