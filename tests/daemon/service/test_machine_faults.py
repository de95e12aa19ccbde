import resource
from datetime import datetime

import pytest

from tests.support.faulty import Faults
from tests.support.waiting import wait_until
from tests.support.works import metric


def last_line(process):
    return process.stderr.read_text().splitlines()[-1]


def test_a_full_disk_stops_the_daemon_with_nothing_acknowledged_that_is_not_stored(works):
    daemon = works.start()
    room = (daemon.state_dir / "journal.sqlite-wal").stat().st_size + 200_000
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (room, room))
    receipt = {"type": "material_received", "material": "pigment", "quantity": 1}
    for number in range(100):
        works.mqtt.publish("events", {"id": f"e-{number}", **receipt})
    assert daemon.wait() == 1
    assert last_line(daemon).startswith("error: the journal")
    works.mqtt.wait_for("status", state="offline")
    assert len(works.mqtt.payloads("acks")) < 100

    daemon.start()  # With room again. The broker has kept what was not stored.
    assert works.state()["stocks"]["pigment"] == 100


def test_a_damaged_journal_stops_the_daemon_and_is_left_as_it_is(works):
    daemon = works.start()
    works.place("o-1")
    daemon.stop()
    file = daemon.state_dir / "journal.sqlite"
    content = file.read_bytes()
    file.write_bytes(spoilt := content[:4096] + b"\xff" * (len(content) - 4096))
    assert daemon.start().wait() == 1
    assert f"{file} is damaged" in last_line(daemon)
    assert file.read_bytes() == spoilt


@pytest.mark.parametrize("fault", ["raises", "hangs"])
def test_a_failing_search_leaves_the_last_plan_and_planning_recovers(works, tmp_path, fault):
    faults = Faults(tmp_path)
    faults.set("overrun", 1 if fault == "hangs" else 60)
    daemon = works.start(**faults.options)
    works.after(works.place("o-1"), "schedule")
    faults.set("search", fault)
    ack = works.place("o-2")
    assert ack["status"] == "accepted"
    wait_until(lambda: daemon.get("/readyz")[0] == 503, "/readyz to tell")
    assert metric(daemon, "search_failures_total") >= 1
    assert [order["id"] for order in works.mqtt.latest("schedule")["orders"]] == ["o-1"]

    faults.clear("search")
    assert len(works.after(ack, "schedule")["orders"]) == 2
    daemon.wait_ready()
    assert daemon.stop() == 0


def test_an_event_that_breaks_the_core_is_rejected_and_changes_nothing(works, tmp_path):
    faults = Faults(tmp_path)
    faults.set("poison", "hemlock")
    works.start(**faults.options)
    works.place("o-1")
    ack = works.place("hemlock")
    assert (ack["status"], ack["retry"]) == ("rejected", False)
    assert works.open_orders() == ["o-1"]


def test_a_step_of_the_wall_clock_neither_ends_a_run_nor_turns_time_back(works, tmp_path):
    faults = Faults(tmp_path)
    daemon = works.start(**faults.options)
    works.mqtt.send("operation_started", operation="by-hand", task="mix", unit="mixer")
    start = works.state()

    def moved(state):
        origins = [datetime.fromisoformat(each["origin"]) for each in (start, state)]
        return (origins[1] - origins[0]).total_seconds()

    last = start
    for step in (86_400, -86_400):
        faults.set("clock_step", step)
        state = works.state()
        assert moved(state) == pytest.approx(step, abs=1)
        assert last["now"] <= state["now"] < 30
        assert [run["overdue"] for run in state["runs"]] == [False]
        last = state

    daemon.kill()
    faults.set("clock_step", -10 * 86_400)
    daemon.start().wait_ready()
    assert last["now"] <= works.state()["now"] < 30
