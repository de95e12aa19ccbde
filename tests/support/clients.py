"""An MQTT client for tests that shares no code with the daemon's."""

import json
import socket
import threading
import time
import uuid
from typing import NamedTuple

from paho.mqtt import client as paho

from tests.support.asyncapi import exchanged
from tests.support.waiting import PATIENCE, wait_until

_SENT_BY_TESTS = set()
"""These may be as untidy as a test likes."""


class Heard(NamedTuple):
    payload: dict
    retained: bool
    at: float


class Listener:
    """Records all that is published under a prefix, and sends events as a plant would."""

    def __init__(self, broker, prefix="batchreach/three-stage", prepare=lambda client: None):
        self.prefix = prefix
        self._heard = {}
        self._acks = {}
        self._changed = threading.Condition()
        self._subscribed = threading.Event()
        self._client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        self._client.reconnect_delay_set(0.05, 0.2)
        self._client.on_connect = self._on_connect
        self._client.on_subscribe = lambda *_: self._subscribed.set()
        self._client.on_disconnect = lambda *_: self._subscribed.clear()
        self._client.on_message = self._on_message
        prepare(self._client)
        self._client.connect("127.0.0.1", broker.port)
        self._client.loop_start()
        wait_until(self._subscribed.is_set, "the listener's subscription")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()

    def heard(self, topic):
        with self._changed:
            return list(self._heard.get(topic, ()))

    def payloads(self, topic):
        return [message.payload for message in self.heard(topic)]

    def latest(self, topic):
        with self._changed:
            return self._heard[topic][-1].payload if self._heard.get(topic) else None

    def forget(self):
        with self._changed:
            self._heard.clear()

    def wait_for(self, topic, condition=lambda payload: True, timeout=PATIENCE, **fields):
        """The first payload since `forget` that has these fields and meets the condition."""

        def find():
            for payload, _, _ in self._heard.get(topic, ()):
                if fields.items() <= payload.items() and condition(payload):
                    return payload
            return None

        with self._changed:
            found = self._changed.wait_for(find, timeout)
        assert found, f"nothing on {topic} matched {fields}; the last was {self.latest(topic)}"
        return found

    def publish(self, topic, payload, retain=False):
        data = json.dumps(payload) if isinstance(payload, dict) else payload
        _SENT_BY_TESTS.add(hash(data.encode() if isinstance(data, str) else data))
        return self._client.publish(f"{self.prefix}/{topic}", data, qos=1, retain=retain)

    def send(self, event_type, **fields):
        """Repeat an event until it is acknowledged, and return the ack."""
        event = {"id": uuid.uuid4().hex, "type": event_type, **fields}
        with self._changed:
            self._acks.pop(event["id"], None)
        for _ in range(PATIENCE // 2):
            self.publish("events", event)
            with self._changed:
                if ack := self._changed.wait_for(lambda: self._acks.get(event["id"]), 2):
                    return ack
        raise AssertionError(f"no ack for {event}")

    def _on_connect(self, client, *_):
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.subscribe(f"{self.prefix}/#", qos=1)

    def _on_message(self, _client, _userdata, message):
        arrived = time.monotonic()
        topic = message.topic.removeprefix(f"{self.prefix}/")
        try:
            payload = json.loads(message.payload)
        except (ValueError, RecursionError):
            return
        if hash(message.payload) not in _SENT_BY_TESTS:
            exchanged(topic, payload)
        with self._changed:
            self._heard.setdefault(topic, []).append(Heard(payload, message.retain, arrived))
            if topic == "acks":
                self._acks.setdefault(payload.get("id"), payload)
            self._changed.notify_all()
