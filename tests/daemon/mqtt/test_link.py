import asyncio
import contextlib
import dataclasses

import pytest

from daemon.mqtt import Broker, Link, Message
from tests.support.brokers import Mosquitto
from tests.support.clients import Listener
from tests.support.waiting import PATIENCE


@contextlib.asynccontextmanager
async def running(link, session=None):
    task = asyncio.create_task(link.run(session))
    try:
        yield task
    finally:
        task.cancel()
        await asyncio.gather(task, return_exceptions=True)


async def until(condition):
    async with asyncio.timeout(PATIENCE):
        while not condition():
            await asyncio.sleep(0.01)


async def test_messages_arrive_in_the_order_they_were_published(mosquitto):
    heard = []
    link = Link(Broker.from_url(mosquitto.url), ["t"], heard.append)
    async with running(link):
        await until(link.connected.is_set)
        for number in range(300):
            link.publish("t", str(number))
        await until(lambda: len(heard) == 300)
    assert [int(message.payload) for message in heard] == list(range(300))


async def test_only_kept_messages_wait_for_an_absent_broker(tmp_path):
    broker, heard = Mosquitto(tmp_path), []
    link = Link(Broker.from_url(broker.url), ["t"], heard.append)
    async with running(link):
        await until(lambda: link.problem)
        link.publish("t", "stale")
        link.publish("t", "kept", keep=True)
        with broker:
            await until(lambda: heard)
    assert heard == [Message("t", b"kept", False)]


async def test_a_silent_broker_is_given_up_and_found_again(mosquitto):
    heard = []
    link = Link(
        dataclasses.replace(Broker.from_url(mosquitto.url), keepalive=1), ["t"], heard.append
    )
    async with running(link):
        await until(link.connected.is_set)
        mosquitto.freeze()
        await until(lambda: not link.connected.is_set())
        mosquitto.thaw()
        link.publish("t", "again", keep=True)
        await until(lambda: heard)
    assert heard[0].payload == b"again"


async def test_a_message_that_could_not_be_handled_comes_again(mosquitto):
    def fail(message):
        raise OSError("disk full")

    broker = Broker.from_url(mosquitto.url)
    will = Message("p/status", b'{"state": "offline"}', True)
    failing = Link(broker, ["p/events"], fail, will=will)
    with Listener(mosquitto, "p") as sender:
        async with running(failing, "one") as task:
            await until(failing.connected.is_set)
            sender.publish("events", b"precious")
            with pytest.raises(OSError, match="disk full"):
                await asyncio.wait_for(task, PATIENCE)
        sender.wait_for("status", state="offline")

    heard = []
    async with running(Link(broker, ["p/events"], heard.append), "one"):
        await until(lambda: heard)
    assert heard[0].payload == b"precious"


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("localhost", "mqtt://localhost:1883"),
        ("mqtts://broker.example/", "mqtts://broker.example:8883"),
        ("tcp://user:p%40ss@[::1]:1900", "mqtt://[::1]:1900"),
    ],
)
def test_a_broker_is_shown_without_its_credentials(url, shown):
    broker = Broker.from_url(url)
    assert str(broker) == shown
    assert "p@ss" not in repr(broker)


@pytest.mark.parametrize(
    "url", ["http://u:secret@host", "mqtt://u:secret@host:99999", "mqtt://u:secret/@h", "a..b", ""]
)
def test_a_bad_address_is_refused_without_being_quoted(url):
    with pytest.raises(ValueError, match="expected") as refusal:
        Broker.from_url(url)
    assert "secret" not in str(refusal.value)
