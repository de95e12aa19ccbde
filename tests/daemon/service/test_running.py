import json
from datetime import UTC, datetime

from tests.support.clients import Listener
from tests.support.works import PLANT, PREFIX


def test_an_order_is_acknowledged_planned_and_logged_and_sigterm_says_offline(works):
    daemon = works.start()
    ack = works.place("o-1", 2, id="e-1")
    schedule = works.after(ack, "schedule")
    assert sorted(op["task"] for op in schedule["operations"]) == ["fill", "fill", "mix", "mix"]
    assert works.place("o-1", 2, id="e-1") == {**ack, "status": "duplicate"}
    assert works.place("o-2", -1)["status"] == "rejected"
    assert works.open_orders() == ["o-1"]
    assert works.mqtt.payloads("commands") == []

    assert daemon.stop() == 0
    with Listener(works.broker, PREFIX) as latecomer:
        assert latecomer.wait_for("status") == {"state": "offline"}
        assert latecomer.wait_for("schedule")["version"] >= schedule["version"]
    entries = [json.loads(line) for line in daemon.stderr.read_text().splitlines()]
    assert any(entry.get("event_id") == "e-1" and entry.get("plan_version") for entry in entries)
    assert daemon.stdout.read_text() == ""


def test_a_retained_event_is_ignored_but_one_on_a_subtopic_counts(works):
    event = {"type": "order_placed", "product": "tins", "quantity": 1}
    works.mqtt.publish("events", {**event, "order": "stale"}, retain=True).wait_for_publish()
    works.start()
    works.mqtt.publish("events/erp/north", {**event, "order": "fresh"})
    assert works.open_orders() == ["fresh"]


def test_the_files_orders_and_time_zero_belong_to_the_first_start_only(works):
    works.plant.write_text(PLANT + "orders: [{id: first, product: tins, quantity: 1}]")
    before = datetime.now(UTC)
    daemon = works.start()
    origin = works.state()["origin"]
    assert before < datetime.fromisoformat(origin) < datetime.now(UTC)
    works.mqtt.send("order_cancelled", order="first")
    daemon.stop()
    daemon.start().wait_ready()
    state = works.state()
    assert (state["orders"], state["origin"]) == ([], origin)


def test_a_changed_plant_file_is_taken_only_where_that_is_safe(works):
    daemon = works.start()
    works.place("o-1")
    works.mqtt.send("operation_started", operation="by-hand", task="mix", unit="mixer")
    daemon.stop()

    works.plant.write_text(PLANT.replace("mixer", "blender"))
    assert daemon.start().wait() == 2
    assert "mixer" in daemon.stderr.read_text().splitlines()[-1]

    misspelt = PLANT.replace("filler: {}", "filler: {changeovers: {redd: {redd: 5}}}")
    works.plant.write_text(misspelt.replace("filler: 10}", "filler: 7}, family: red"))
    daemon.start().wait_ready()
    assert "redd" in daemon.stderr.read_text()
    schedule = works.after(works.place("o-2"), "schedule")
    fills = [op["end"] - op["start"] for op in schedule["operations"] if op["task"] == "fill"]
    assert [round(duration, 6) for duration in fills] == [7, 7]


def test_an_http_port_that_is_taken_stops_the_daemon_before_it_says_anything(works, processes):
    address = f"127.0.0.1:{works.broker.port}"
    flags = ["--broker", works.broker.url, "--http", address, "--state-dir", processes.folder / "s"]
    daemon = processes.command("run", works.plant, *flags)
    assert daemon.wait() == 1
    assert address in daemon.stderr.read_text()
    assert works.mqtt.payloads("status") == []


def test_an_event_published_with_retain_to_a_subscribed_daemon_counts_once(works):
    """MQTT 3.1.1 clears the flag for subscribers, and sets it only on the stored copy."""
    daemon = works.start()
    event = {"type": "material_received", "material": "pigment", "quantity": 1}
    works.mqtt.publish("events", event, retain=True)
    works.mqtt.wait_for("acks", status="accepted")
    daemon.stop()
    daemon.start().wait_ready()
    assert works.state()["stocks"]["pigment"] == 1
