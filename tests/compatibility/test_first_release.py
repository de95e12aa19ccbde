"""What the first release stored and offered. That release wrote all of `first-release/`.

Its daemon dispatched to its simulator at ten times real speed, and was stopped in mid-campaign:
two orders complete and two open, a changeover done, three checkpoints, one run under way and
two commands unanswered. Never write these files anew.
"""

import contextlib
import json
import shutil
from pathlib import Path

import pytest
import yaml
from paho.mqtt import client as paho

from batchreach.cli import app
from daemon.journal import Journal
from tests.support import outside
from tests.support.asyncapi import ASYNCAPI
from tests.support.clients import Listener
from tests.support.commands import run_command
from tests.support.works import metric

RELEASED = Path(__file__).parent / "first-release"
PLANT = RELEASED / "plant.yaml"
NAMES = yaml.safe_load((RELEASED / "names.yaml").read_text())
LAST_STATE = json.loads((RELEASED / "last-state.json").read_text())
PREFIX = "batchreach/dairy"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(RELEASED / "state", tmp_path / "state")


def lost(released, current):
    return {
        key: gone for key in released if (gone := set(released[key].split()) - set(current[key]))
    }


def printed(*arguments):
    return json.loads(run_command(*arguments, "--json").out)


def test_no_command_or_flag_is_gone():
    assert lost(NAMES["flags"], outside.flags_by_command(app)) == {}


def test_no_topic_key_or_word_is_gone():
    assert lost(NAMES["topics"], outside.topic_keys(ASYNCAPI)) == {}


def test_no_metric_route_or_printed_key_is_gone(folder, mosquitto, processes):
    with Listener(mosquitto, PREFIX) as listener:
        daemon = processes.daemon(mosquitto, "--dispatch", plant=PLANT).wait_ready()
        ack = listener.send("order_placed", order="one more", product="nut", quantity=10)
        listener.wait_for("schedule", lambda schedule: schedule["as_of"] >= ack["seq"])
        listener.wait_for("notices")
    for route in ("/", "/healthz", "/readyz", "/api/schedule", "/api/state"):
        assert daemon.get(route)[0] == 200
    assert set(NAMES["metrics"]) - outside.metric_names(daemon.get("/metrics")[1]) == set()
    documents = {
        "solve": printed("solve", PLANT, "--time-limit", 0.2),
        "replay": printed("replay", folder),
        "status": printed("status", "--broker", mosquitto.url),
    }
    assert lost(NAMES["json"], {k: outside.key_paths(v) for k, v in documents.items()}) == {}


def test_its_state_folder_is_taken_up_and_its_orders_are_finished(folder, mosquitto, processes):
    with Listener(mosquitto, PREFIX) as listener:
        processes.daemon(mosquitto, "--dispatch", "--speed", 100, plant=PLANT).wait_ready()
        state = listener.wait_for("state")
        for key in ("stocks", "held", "orders_completed"):
            assert state[key] == LAST_STATE[key]
        for part, key in [("runs", "operation"), ("commanded", "operation"), ("orders", "order")]:
            assert [each[key] for each in state[part]] == [each[key] for each in LAST_STATE[part]]
        assert {unit["family"] for unit in state["units"].values()} == {"nut"}
        for command in LAST_STATE["commanded"]:
            listener.wait_for("commands", operation=command["operation"])
        again = listener.send("order_placed", id="erp-1", order="nut-2", product="nut", quantity=10)
        assert again["status"] == "duplicate"

        simulator = processes.simulator(mosquitto, "--until-done", "--json", plant=PLANT)
        assert simulator.wait() == 0
        report = json.loads(simulator.stdout.read_text())
        assert (report["outcome"], report["commands"]["impossible"]) == ("complete", 0)
        state = listener.wait_for("state", orders=[], orders_completed=4)
        assert state["stocks"] == {"milk": 79, "nut_mix": 0, "plain": 0, "nut": 0}


def leave_session_as_released(folder, broker, listener):
    """What the first release's daemon left with the broker when it stopped."""
    with contextlib.closing(Journal(folder)) as journal:
        name = f"batchreach-{journal.identity}"
    client = paho.Client(paho.CallbackAPIVersion.VERSION2, name, clean_session=False)
    client.on_connect = lambda *_: client.subscribe(f"{PREFIX}/events/#", 1)
    client.on_subscribe = lambda *_: client.disconnect()
    client.connect("127.0.0.1", broker.port)
    client.loop_forever()
    listener.publish("status", {"state": "offline"}, retain=True).wait_for_publish()


def test_an_upgrade_keeps_the_queued_events_and_no_copy_takes_them(folder, mosquitto, processes):
    def queue(name):
        event = {"id": name, "type": "order_placed", "order": name, "product": "nut", "quantity": 1}
        listener.publish("events", event).wait_for_publish()

    def start_copy(name):
        shutil.copytree(folder, processes.folder / name)
        return processes.daemon(mosquitto, "--prefix", name, plant=PLANT, state=name).wait_ready()

    with Listener(mosquitto, PREFIX) as listener:
        leave_session_as_released(folder, mosquitto, listener)
        queue("before")
        early_copy = start_copy("early")
        live = processes.daemon(mosquitto, plant=PLANT).wait_ready()
        listener.wait_for("acks", id="before", status="accepted")
        assert live.stop() == 0

        queue("after")
        late_copy = start_copy("late")
        live.start().wait_ready()
        listener.wait_for("acks", id="after", status="accepted")
    for daemon in (live, early_copy, late_copy):
        assert metric(daemon, "broker_disconnections_total") == 0
