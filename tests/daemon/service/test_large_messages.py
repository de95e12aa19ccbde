"""Schedules that are too large for the broker, or for a quick passage."""

import asyncio
import json

import pytest

from daemon.mqtt import Broker
from daemon.service.payload_limit import PayloadLimit
from tests.support.brokers import Mosquitto
from tests.support.clients import Listener
from tests.support.slow_link import SlowLink
from tests.support.waiting import wait_until
from tests.support.works import PLANT, PREFIX, Works, metric

QUICK = ["--dispatch", "--refine-time", 0, "--replan-interval", 600]
OPEN_BROKER = "allow_anonymous true\nset_tcp_nodelay true\n"


def with_orders(works, count):
    orders = [{"id": f"o{n}", "product": "tins", "quantity": 1} for n in range(count)]
    works.plant.write_text(f"{PLANT}orders: {json.dumps(orders)}\n")


def size(payload):
    return len(json.dumps(payload, separators=(",", ":")))


def fills(limit):
    return lambda payload: payload["truncated"] and 0.9 * limit < size(payload) <= limit


@pytest.mark.parametrize(
    ("setting", "limit"),
    [
        ("max_packet_size", 100_000),  # Drops the connection.
        ("message_size_limit", 100_000),  # Acknowledges the message, and throws it away.
        ("max_packet_size", 8000),
    ],
)
def test_the_daemon_finds_what_a_broker_takes_and_stays_online(tmp_path, processes, setting, limit):
    with (
        Mosquitto(tmp_path, f"{OPEN_BROKER}{setting} {limit}") as broker,
        Listener(broker, PREFIX) as listener,
    ):
        with_orders(works := Works(broker, processes, listener), 1000)
        daemon = works.start(*QUICK)
        listener.wait_for("state", fills(limit))
        listener.wait_for("schedule", fills(limit))
        listener.wait_for("commands", type="start")
        assert fills(limit)(works.after(works.place("one more"), "schedule"))
        assert {status["state"] for status in listener.payloads("status")} == {"online"}
        assert metric(daemon, "broker_disconnections_total") == 0


def test_a_limit_that_comes_or_goes_with_a_restart_of_the_broker_is_followed(works):
    with_orders(works, 300)
    works.start(*QUICK)
    works.mqtt.wait_for("schedule", truncated=False)
    for limit, truncated in [(50_000, True), (0, False)]:
        works.broker.stop()
        works.mqtt.forget()
        works.broker.configure(f"{OPEN_BROKER}message_size_limit {limit}")
        works.broker.start()
        works.mqtt.wait_for("schedule", truncated=truncated)


def test_max_payload_bounds_every_message_and_http_has_the_whole(works):
    with_orders(works, 50)
    daemon = works.start(*QUICK, "--max-payload", 1000)
    works.after(works.place("one more"), "state")
    works.mqtt.wait_for("schedule", truncated=True)
    topics = ("schedule", "state", "acks", "commands", "notices", "status", "status/size")
    assert max(size(payload) for topic in topics for payload in works.mqtt.payloads(topic)) <= 1000
    wait_until(lambda: '"one more"' in daemon.get("/api/schedule")[1], "the next schedule")
    for name in ("schedule", "state"):
        whole = json.loads(daemon.get(f"/api/{name}")[1])
        assert (whole["truncated"], len(whole["orders"])) == (False, 51)


def test_acks_and_commands_overtake_a_schedule_and_outdated_ones_are_never_sent(works):
    with_orders(works, 1500)
    with SlowLink(works.broker) as link:
        works.processes.daemon(link, *QUICK, plant=works.plant).wait_ready()
        run = works.mqtt.wait_for("commands", task="mix")["operation"]
        works.after(works.place("last on the quick link"), "schedule")

        link.bits_per_second = 40_000  # Two minutes for a schedule.
        slow = [works.place(f"slow-{number}") for number in range(3)]
        works.mqtt.send("operation_started", operation=run)
        last = works.mqtt.send("operation_finished", operation=run)
        works.mqtt.wait_for("commands", task="fill")

        def versions():
            return [s for s in works.mqtt.payloads("schedule") if s["as_of"] >= slow[0]["seq"]]

        assert versions() == []
        link.bits_per_second = float("inf")
        assert not works.after(last, "schedule")["truncated"]
        assert sum(schedule["as_of"] < last["seq"] for schedule in versions()) <= 2


def test_a_broker_that_allows_one_connection_gets_large_messages_on_that(works):
    with_orders(works, 300)
    with SlowLink(works.broker, most_connections=1) as link:
        works.processes.daemon(link, *QUICK, plant=works.plant)
        assert len(works.mqtt.wait_for("schedule")["orders"]) == 300


async def test_a_probe_that_a_restart_of_the_broker_spoils_is_made_again(mosquitto):
    changed = asyncio.Event()
    limit = PayloadLimit(Broker.from_url(mosquitto.url), "probe", None, changed.set)
    probing = asyncio.create_task(limit.run())
    mosquitto.stop()
    limit.expect(100_000)
    await asyncio.sleep(0)
    limit.doubt()
    await asyncio.sleep(0.2)  # For the probe to fail, if it still runs.
    mosquitto.configure(f"{OPEN_BROKER}message_size_limit 50000")
    mosquitto.start()
    limit.expect(100_000)
    await asyncio.wait_for(changed.wait(), 30)
    probing.cancel()
    assert 49_000 < limit.bytes <= 50_000
