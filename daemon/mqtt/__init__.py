"""A connection to an MQTT broker that outlives the broker's faults."""

from daemon.mqtt.client import Message
from daemon.mqtt.link import Link
from daemon.settings.broker import Broker

__all__ = ["Broker", "Link", "Message"]
