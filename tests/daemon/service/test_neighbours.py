import os
import signal

from tests.support.clients import Listener
from tests.support.waiting import wait_until
from tests.support.works import PREFIX, metric


def test_a_second_daemon_on_the_same_folder_or_prefix_is_refused_and_disturbs_nothing(works):
    first = works.start()
    works.after(works.place("o-1"), "schedule")
    same_folder = works.launch("--prefix", "elsewhere")
    same_prefix = works.launch(state="other")
    assert (same_folder.wait(), same_prefix.wait()) == (1, 1)
    assert str(first.state_dir) in same_folder.stderr.read_text()
    assert PREFIX in same_prefix.stderr.read_text().splitlines()[-1]

    assert works.open_orders() == ["o-1"]
    statuses = works.mqtt.payloads("status")
    assert all(status == statuses[0] for status in statuses)
    assert works.mqtt.latest("schedule")["orders"][0]["id"] == "o-1"
    assert metric(first, "rival_daemon") == 1


def test_of_two_daemons_that_meet_later_the_younger_stops_and_leaves_no_trace(works):
    elder = works.start("--keepalive", "600")
    works.after(works.place("o-1"), "schedule")
    status = works.mqtt.latest("status")
    os.kill(elder.pid, signal.SIGSTOP)  # An `online` that nobody stands behind is no rival.
    younger = works.launch(state="other").wait_ready()
    works.mqtt.wait_for("status", lambda other: other != status, state="online")
    os.kill(elder.pid, signal.SIGCONT)
    assert younger.wait() == 1
    works.mqtt.wait_for("status", state="offline")
    wait_until(lambda: works.mqtt.latest("status") == status, "the elder's status")
    wait_until(lambda: works.mqtt.latest("schedule")["orders"], "the elder's schedule")
    assert metric(elder, "rival_daemon") == 1

    elder.stop()  # A status that is queued for its session meanwhile is no rival either.
    works.mqtt.publish("status", {"state": "online", "instance": "0"}).wait_for_publish()
    elder.start().wait_ready()
    assert works.open_orders() == ["o-1"]
    assert elder.stop() == 0


def test_two_plants_share_a_broker_without_hearing_each_other(works):
    works.start()
    neighbour = works.processes.daemon(works.broker, state="neighbour").wait_ready()
    with Listener(works.broker) as other:
        theirs = other.send("order_placed", id="same", order="x-2", product="X", quantity=2)
        assert (theirs["status"], works.place("o-1", id="same")["status"]) == ("accepted",) * 2
        state = other.wait_for("state", lambda state: state["as_of"] >= theirs["seq"])
        assert {order["order"] for order in state["orders"]} == {"x-1", "y-1", "x-2"}
        neighbour.kill()
        other.wait_for("status", state="offline")
    assert works.open_orders() == ["o-1"]
    assert works.mqtt.latest("status")["state"] == "online"
