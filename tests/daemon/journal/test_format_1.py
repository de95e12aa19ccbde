"""A journal as the first release wrote it, with every kind of record and event, and a snapshot.

Never write it anew. A change that it does not survive needs a new format beside this one.
"""

import contextlib
import json
import shutil
from itertools import count
from pathlib import Path

import pytest

from daemon.core.recovery import as_record, dump, recover, retrace
from daemon.journal import Journal, read_journal
from planner.io import load_plant
from tests.support.clients import Listener
from tests.support.commands import run_command
from tests.support.rig import Rig


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(__file__).parent / "format-1", tmp_path / "state")


def includes(whole, part):
    """Later releases may add fields, but must lose none. A record may be stored as a list."""
    if isinstance(part, dict):
        return all(key in whole and includes(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        is_record = not all(isinstance(value, dict | list) for value in part)
        kept = whole[: len(part)] if is_record else whole
        return len(kept) == len(part) and all(map(includes, kept, part))
    return whole == part


def plant_state(belief):
    """Without the history for late events that the first release did not put in a snapshot."""
    history = {"moves", "counted", "seen_without_orders", "residue_at", "repaired_at"}
    history |= {"produced", "start_inferred", "start_jitter", "work_by_file", "timings"}
    return json.loads(
        dump(belief), object_hook=lambda part: {k: v for k, v in part.items() if k not in history}
    )


def test_every_record_and_the_snapshot_are_read_with_nothing_dropped(folder):
    kinds, event_types = set(), set()
    with read_journal(folder) as history:
        for _, record, entry in retrace(None, history.records):
            stored = json.loads(record.payload)
            assert includes(json.loads(as_record(entry, record.seq, record.at).payload), stored)
            kinds.add(record.kind)
            event_types.add(stored.get("event", {}).get("type"))
    assert (len(kinds), len(event_types - {None})) == (9, 15)
    with contextlib.closing(Journal(folder)) as journal:
        snapshot = journal.latest().snapshot
    assert includes(json.loads(dump(recover(snapshot, []))), json.loads(snapshot))


def test_the_records_alone_add_up_to_what_the_snapshot_and_its_tail_do(folder):
    with read_journal(folder) as history, contextlib.closing(Journal(folder)) as journal:
        assert history.snapshot is None
        assert plant_state(recover(*history)) == plant_state(recover(*journal.latest()))


def test_durations_are_learned_from_its_snapshot_on(folder):
    with contextlib.closing(Journal(folder)) as journal:
        snapshot, records = journal.latest()
        tail = list(records)
    rig, belief = Rig(load_plant(folder / "plant.yaml")), recover(snapshot, tail)
    rig.clock, rig.now, rig.records = belief.clock, belief.now, tail
    rig.resume(belief)
    ids = (f"after-{number}" for number in count())
    for name in "xyz":
        rig.send("operation_started", id=next(ids), operation=name, task="press", unit="filter")
        rig.wait(15 - 0.1 * rig.clock.speed)
        rig.send("operation_finished", id=next(ids), operation=name)
    [listed] = rig.state["durations"]
    assert (listed["task"], listed["file"], listed["learned"]) == ("press", 10, 15)
    assert recover(snapshot, rig.records).timings == belief.timings


def test_replay_explains_it(folder):
    outcome = run_command("replay", folder, "--json")
    assert outcome.status == 0
    assert '"completed": 2' in outcome.out


def test_a_daemon_goes_on_from_it(folder, mosquitto, processes):
    with Listener(mosquitto, "batchreach/dyeworks") as listener:
        processes.daemon(mosquitto, plant=folder / "plant.yaml", state=folder.name).wait_ready()
        state = listener.wait_for("state")
        assert state["stocks"] == {"salt": 21.75, "red": 0, "white": 3, "dust": 0}
        assert [(run["operation"], run["paused"]) for run in state["runs"]] == [("h3", True)]
        assert [(each["unit"], each["material"]) for each in state["held"]] == [
            ("kettle", "slurry")
        ]
        assert [(order["order"], order["quantity"]) for order in state["orders"]] == [("big", 3)]
        assert listener.wait_for("notices", type="order_completed")["order"] == "from-stock"
        assert listener.wait_for("schedule")["orders"][0]["id"] == "big"
        again = listener.send("material_received", id="last", material="salt", quantity=1)
        assert again["status"] == "duplicate"
