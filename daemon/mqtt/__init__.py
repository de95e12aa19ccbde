"""A connection to an MQTT broker that outlives the broker's faults."""

from daemon.mqtt.broker import Broker
from daemon.mqtt.link import Link, Message

__all__ = ["Broker", "Link", "Message"]
