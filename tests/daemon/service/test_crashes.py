import random
import signal

from tests.support.faulty import Faults
from tests.support.waiting import wait_until


def test_kills_under_backlog_lose_nothing_and_apply_nothing_twice(works):
    """No event is sent again here: the broker alone must make up for each kill."""
    daemon = works.start("--snapshot-every", "150")
    receipt = {"type": "material_received", "material": "pigment", "quantity": 1}
    chance, sent = random.Random(1), 0

    def acks():
        return works.mqtt.payloads("acks")

    for _ in range(3):
        target = len(acks()) + chance.randrange(1, 100)
        for sent in range(sent + 1, sent + 201):  # noqa: B020
            works.mqtt.publish("events", {"id": f"e-{sent}", **receipt})
        wait_until(lambda: len(acks()) >= target, "some acks")  # noqa: B023
        daemon.kill()
        daemon.start()

    assert works.state()["stocks"]["pigment"] == sent
    accepted = [ack["id"] for ack in acks() if ack["status"] == "accepted"]
    assert len(accepted) == len(set(accepted))
    assert {ack["id"] for ack in acks()} >= {f"e-{number + 1}" for number in range(sent)}
    versions = [schedule["version"] for schedule in works.mqtt.payloads("schedule")]
    assert versions == sorted(versions)
    assert {"state": "offline"} in works.mqtt.payloads("status")


def test_an_event_stored_but_not_yet_acknowledged_is_a_duplicate_after_the_crash(works, tmp_path):
    faults = Faults(tmp_path)
    daemon = works.start(**faults.options)
    faults.set("die_before", "acks")
    receipt = {"id": "e-1", "material": "pigment", "quantity": 5}
    works.mqtt.publish("events", {"type": "material_received", **receipt})
    assert daemon.wait() == -signal.SIGKILL
    faults.clear("die_before")
    daemon.start()
    assert works.mqtt.wait_for("acks", id="e-1")["status"] == "duplicate"
    assert works.state()["stocks"]["pigment"] == 5


def test_a_command_decided_but_not_sent_is_sent_after_the_crash_and_keeps_its_id(works, tmp_path):
    faults = Faults(tmp_path)
    daemon = works.start("--dispatch", **faults.options)
    faults.set("die_before", "commands")
    order = {"id": "e-1", "order": "o-1", "product": "tins", "quantity": 1}
    works.mqtt.publish("events", {"type": "order_placed", **order})
    assert daemon.wait() == -signal.SIGKILL
    faults.clear("die_before")
    daemon.start()
    first = works.mqtt.wait_for("commands", type="start", task="mix")

    daemon.kill()  # This time the command is out, but not answered.
    daemon.start().wait_ready()
    ack = works.mqtt.send("operation_started", operation=first["operation"])
    schedule = works.after(ack, "schedule")
    assert [op["id"] for op in schedule["operations"] if op["task"] == "mix"] == [
        first["operation"]
    ]
    mixes = [c for c in works.mqtt.payloads("commands") if c.get("task") == "mix"]
    assert {command["operation"] for command in mixes} == {first["operation"]}
