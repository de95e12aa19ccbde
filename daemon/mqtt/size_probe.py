"""Find out how large a payload a broker passes on. MQTT 3.1.1 has no way to ask.

A broker either drops the connection over a message that is too large, or acknowledges the
message and throws it away. So each size is tried on a connection of its own, with a padded
message that has to come back ahead of a short one.
"""

import asyncio
import math
import secrets

from daemon.mqtt.link import Link
from daemon.protocol.replies import SizeProbe
from daemon.settings.broker import Broker

_PRECISION = 1.01
_ECHO_SECONDS = 5.0
_SLOWEST_BYTES_PER_SECOND = 1000


class ProbeError(Exception):
    """The broker's limit cannot be told. The text says why."""


async def largest_payload(broker: Broker, topic: str, least: int, most: int) -> int:
    """The largest size up to `most` that passes. `least` is taken to pass."""
    # One loss may have had another cause.
    if await _passes(broker, topic, most) or await _passes(broker, topic, most):
        return most
    while most > least * _PRECISION:
        middle = math.isqrt(least * most)
        least, most = (middle, most) if await _passes(broker, topic, middle) else (least, middle)
    return least


async def _passes(broker: Broker, topic: str, size: int) -> bool:
    token = secrets.token_hex(8)
    short = SizeProbe(padding=token).encode()
    padded = SizeProbe(padding=token + " " * (size - len(short))).encode()
    heard: asyncio.Queue[bytes | None] = asyncio.Queue()
    link: Link = Link(
        broker,
        [topic],
        lambda message: heard.put_nowait(message.payload),
        on_connect=lambda: link.publish(topic, short),
        on_problem=lambda: heard.put_nowait(None),
        auxiliary=True,
    )

    async def echo(seconds: float) -> bytes | None:
        """None if the connection is lost. Another daemon's probes are passed over."""
        try:
            async with asyncio.timeout(seconds):
                while (payload := await heard.get()) not in (None, short, padded):
                    pass
        except TimeoutError:
            raise ProbeError(f"what is published on {topic} does not come back") from None
        return payload

    connection = asyncio.create_task(link.run())
    try:
        if await echo(_ECHO_SECONDS) is None:
            raise ProbeError(link.problem)
        link.publish(topic, padded)
        link.publish(topic, short)
        return await echo(_ECHO_SECONDS + size / _SLOWEST_BYTES_PER_SECOND) == padded
    finally:
        connection.cancel()
        await asyncio.wait([connection])
