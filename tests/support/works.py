"""A small plant with slow runs, and a daemon for it, for tests that play the plant by hand."""

import pytest

from tests.support.clients import Listener

PREFIX = "batchreach/works"
PLANT = """\
name: works
time_unit: 1min
units: {mixer: {}, filler: {}}
materials:
  resin: {initial: unlimited}
  paint: {capacity: 4}
  tins: {}
  pigment: {}
tasks:
  mix: {durations: {mixer: 30}, consumes: {resin: 1}, produces: {paint: 1}}
  fill: {durations: {filler: 10}, consumes: {paint: 1}, produces: {tins: 1}}
"""


class Works:
    def __init__(self, broker, processes, listener):
        self.broker = broker
        self.processes = processes
        self.mqtt = listener
        self.plant = processes.folder / "works.yaml"
        self.plant.write_text(PLANT)

    def launch(self, *flags, **options):
        return self.processes.daemon(self.broker, *flags, plant=self.plant, **options)

    def start(self, *flags, **options):
        daemon = self.launch(*flags, **options).wait_ready()
        self.mqtt.wait_for("status", state="online")
        return daemon

    def place(self, order, quantity=1, **fields):
        return self.mqtt.send(
            "order_placed", order=order, product="tins", quantity=quantity, **fields
        )

    def after(self, ack, topic):
        """The first `state` or `schedule` that includes the event."""
        assert ack["status"] != "rejected", ack
        return self.mqtt.wait_for(topic, lambda payload: payload["as_of"] >= ack["seq"])

    def state(self):
        """The state that includes all that was sent so far."""
        return self.after(self.mqtt.send("unit_up", unit="filler"), "state")

    def open_orders(self):
        return sorted(order["order"] for order in self.state()["orders"])


def metric(daemon, name):
    """The sum over the samples whose line starts with this name."""
    lines = daemon.get("/metrics")[1].splitlines()
    return sum(float(line.split()[-1]) for line in lines if line.startswith(f"batchreach_{name}{{"))


@pytest.fixture
def works(mosquitto, processes):
    with Listener(mosquitto, PREFIX) as listener:
        yield Works(mosquitto, processes, listener)
