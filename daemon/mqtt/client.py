"""aiomqtt's client for one connection. All that reaches into its insides is here."""

import asyncio
import contextlib
import logging
import socket
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import aiomqtt

from daemon.mqtt.send_queue import Puback
from daemon.settings.broker import Broker

IN_FLIGHT = 64


class Message(NamedTuple):
    topic: str
    payload: bytes
    retained: bool


class _LastError(logging.Logger):
    """paho logs every packet, and tells only its log why a socket has failed."""

    def __init__(self) -> None:
        super().__init__("paho", logging.ERROR)
        self.text: str | None = None

    def handle(self, record: logging.LogRecord) -> None:
        self.text = record.getMessage()


class Client(aiomqtt.Client):
    """Make a new one for each attempt, since aiomqtt keeps state from a failed one."""

    def __init__(
        self,
        broker: Broker,
        client_id: str,
        deliver: Callable[["Client", Message, Puback], None],
        *,
        persistent: bool,
        will: Message | None,
        timeout: float,
    ) -> None:
        def take(item: aiomqtt.Message) -> None:
            message = Message(item.topic.value, item.payload, bool(item.retain))
            deliver(self, message, lambda: self._client.ack(item.mid, item.qos))

        class Inbox(asyncio.Queue[aiomqtt.Message]):
            # Handling each message here keeps no backlog in memory.
            def put_nowait(self, item: aiomqtt.Message) -> None:
                take(item)

        self._last_error = _LastError()
        self._secure = broker.tls is not None
        super().__init__(
            broker.host,
            broker.port,
            username=broker.username,
            password=broker.password,
            tls_context=broker.tls,
            keepalive=broker.keepalive,
            timeout=timeout,
            identifier=client_id,
            clean_session=not persistent,
            will=aiomqtt.Will(will.topic, will.payload, 1, will.retained) if will else None,
            queue_type=Inbox,
            logger=self._last_error,
            max_inflight_messages=IN_FLIGHT,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )
        self._client.manual_ack_set(True)  # aiomqtt would acknowledge on arrival.
        self._loop_thread = threading.get_ident()

    def break_off(self) -> None:
        """End the connection without a farewell, so that the broker sends the will."""
        if isinstance(connection := self._client.socket(), socket.socket):
            with contextlib.suppress(OSError):
                socket.socket.shutdown(connection, socket.SHUT_RDWR)

    def close_socket(self) -> None:
        """aiomqtt leaves it open when connecting fails."""
        self._client._sock_close()
        for outcome in (self._connected, self._disconnected):
            if outcome.done() and not outcome.cancelled():
                outcome.exception()  # Or asyncio logs it as never retrieved.

    def _on_disconnect(self, *arguments: Any, **options: Any) -> None:
        # aiomqtt would go on waiting for the broker's answer, and then report a timeout.
        if self._connected.done():
            super()._on_disconnect(*arguments, **options)
            return
        # TLS 1.3 refuses a certificate only after the handshake has ended on our side.
        suspect = "refuse the client certificate" if self._secure else "need mqtts://"
        cause = f"the broker closed the connection at once, so it may {suspect}"
        detail = f" ({self._last_error.text})" if self._last_error.text else ""
        self._connected.set_exception(aiomqtt.MqttError(cause + detail))

    def _on_socket_register_write(self, *_: object) -> None:
        # aiomqtt starts to watch the socket a moment later, when it may have been closed.
        on_loop = threading.get_ident() == self._loop_thread
        (self._loop.call_soon if on_loop else self._loop.call_soon_threadsafe)(self._write)

    def _write(self) -> None:
        if self._client.socket():
            self._client.loop_write()
        if (connection := self._client.socket()) and self._client.want_write():
            self._loop.add_writer(connection.fileno(), self._write)
