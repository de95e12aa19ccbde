"""An MQTT broker inside this process."""

import contextlib
import socket
from collections.abc import AsyncIterator

from amqtt.broker import Broker

_LOOPBACK = "127.0.0.1"


@contextlib.asynccontextmanager
async def embedded_broker() -> AsyncIterator[str]:
    """Listen on a free loopback port for the length of the block. Yields the broker's URL."""
    with socket.create_server((_LOOPBACK, 0)) as probe:
        address = f"{_LOOPBACK}:{probe.getsockname()[1]}"
    broker = Broker(
        {
            "listeners": {"default": {"type": "tcp", "bind": address}},
            "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {}},
        }
    )
    await broker.start()
    try:
        yield f"mqtt://{address}"
    finally:
        await broker.shutdown()
