"""One client's connection, made again whenever it is lost."""

import asyncio
import contextlib
import logging
import math
import random
import secrets
import socket
from collections.abc import AsyncIterator, Callable, Sequence
from typing import NamedTuple, NoReturn

import aiomqtt
import structlog

from daemon.mqtt.outbox import Outbox, Outgoing, Receipt
from daemon.settings.broker import Broker

log = structlog.get_logger()

FIRST_RETRY = 0.1
LONGEST_RETRY = 5.0
_STEADY = 5.0
"""Seconds that a connection must last before the wait between attempts starts small again."""
_IN_FLIGHT = 64
_SILENT = logging.Logger("paho", logging.CRITICAL)
"""paho logs every packet, and its errors reach the link as exceptions anyway."""


class Message(NamedTuple):
    topic: str
    payload: bytes
    retained: bool


class Link:
    """Subscribes to `topics` and publishes, all at QoS 1.

    The broker gets its receipt for a message after `on_message` has run, and behind all that was
    published in answer, so a crash loses neither. `when_handled` may put that off further. If
    `on_message` raises, `run` ends with that error and the message stays unacknowledged.
    With a `session` name, the broker queues messages while the link is away.
    `on_problem` runs whenever a connection is lost or an attempt fails.
    """

    def __init__(
        self,
        broker: Broker,
        topics: Sequence[str],
        on_message: Callable[[Message], None],
        *,
        on_connect: Callable[[], None] = lambda: None,
        on_problem: Callable[[], None] = lambda: None,
        when_handled: Callable[[Receipt], None] = lambda receipt: receipt(),
        session: str | None = None,
        will: Message | None = None,
    ) -> None:
        self.broker = broker
        self.connected = asyncio.Event()
        """Set while connected and subscribed."""
        self.problem: str | None = None
        """Why the last attempt failed, or the last connection ended."""
        self._topics = topics
        self._on_message = on_message
        self._on_connect = on_connect
        self._on_problem = on_problem
        self._when_handled = when_handled
        self._listening = True
        self._session = session
        self._will = will
        self._outbox = Outbox()
        self._answering = False
        """A session's queued messages come before `connected`, and their answers must not drop."""
        self._failure: Exception | None = None

    def publish(
        self,
        topic: str,
        payload: bytes | str,
        *,
        retain: bool = False,
        keep: bool = False,
        on_confirm: Callable[[], None] | None = None,
    ) -> None:
        """Queue a message. One that meets an outage is dropped, unless `keep` is set.

        `on_confirm` is called once the broker has it.
        """
        if keep or self._answering or self.connected.is_set():
            self._outbox.put(Outgoing(topic, payload, retain, keep, on_confirm))

    def stop_listening(self) -> None:
        """Leave all further messages with the broker."""
        self._listening = False

    async def flush(self, timeout: float = 2.0) -> None:
        """Give the broker up to `timeout` seconds to confirm what has been published."""
        if self.connected.is_set():
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(timeout):
                    await self._outbox.drained.wait()

    async def run(self) -> NoReturn:
        """Stay connected until cancelled. Cancelling sends no will: `flush` a farewell first."""
        loop = asyncio.get_running_loop()
        retry = FIRST_RETRY
        while True:
            began = loop.time()
            try:
                await self._serve_connection()
            except* aiomqtt.MqttError as errors:
                self._report(errors.exceptions[0])
            if self._failure is not None:
                raise self._failure
            if (task := asyncio.current_task()) and task.cancelling():
                raise asyncio.CancelledError  # An error in disconnecting took its place.
            if loop.time() - began > _STEADY:
                retry = FIRST_RETRY
            await asyncio.sleep(retry * random.uniform(0.5, 1))
            retry = min(retry * 2, LONGEST_RETRY)

    def _report(self, error: BaseException) -> None:
        problem = str(error.__cause__ or error)
        level = logging.DEBUG if problem == self.problem else logging.WARNING
        log.log(level, "no connection to the broker", broker=str(self.broker), cause=problem)
        self.problem = problem
        self._on_problem()

    async def _serve_connection(self) -> None:
        async with self._client() as client, asyncio.TaskGroup() as tasks:
            # A broker may want its receipts for a session's queue before it takes a subscription.
            tasks.create_task(self._send_all(client, tasks))
            try:
                await self._subscribe(client)
                self.problem = None
                self.connected.set()
                log.info("connected to the broker", broker=str(self.broker))
                self._on_connect()
                await anext(client.messages)  # The inbox stays empty: this waits for the end.
            finally:
                self.connected.clear()

    async def _subscribe(self, client: aiomqtt.Client) -> None:
        if not self._topics:
            return
        codes = await client.subscribe([(topic, 1) for topic in self._topics])
        for topic, code in zip(self._topics, codes, strict=False):
            if getattr(code, "is_failure", False):
                raise aiomqtt.MqttError(f"the broker refuses a subscription to {topic}")

    async def _send_all(self, client: aiomqtt.Client, tasks: asyncio.TaskGroup) -> None:
        window = asyncio.Semaphore(_IN_FLIGHT)

        async def send(ticket: int, message: Outgoing) -> None:
            # The keepalive notices a silent broker; a timeout would cost each message a task.
            await client.publish(
                message.topic, message.payload, 1, message.retain, timeout=math.inf
            )
            self._outbox.confirm(ticket)
            window.release()
            if message.on_confirm:
                message.on_confirm()

        def give(ticket: int, receipt: Receipt) -> None:
            receipt()
            self._outbox.confirm(ticket)

        while True:
            ticket, item = await self._outbox.take()
            if isinstance(item, Outgoing):
                await window.acquire()
                tasks.create_task(send(ticket, item))
            else:
                asyncio.get_running_loop().call_soon(give, ticket, item)  # Behind those tasks.

    @contextlib.asynccontextmanager
    async def _client(self) -> AsyncIterator[aiomqtt.Client]:
        """A new client for each attempt, since aiomqtt's keep state from a failed one."""
        broker, will, deliver = self.broker, self._will, self._deliver

        class Inbox(asyncio.Queue[aiomqtt.Message]):
            # Handling each message here keeps no backlog in memory.
            def put_nowait(self, item: aiomqtt.Message) -> None:
                deliver(client, item)

        client = aiomqtt.Client(
            broker.host,
            broker.port,
            username=broker.username,
            password=broker.password,
            tls_context=broker.tls,
            keepalive=broker.keepalive,
            timeout=broker.keepalive,
            identifier=self._session or f"batchreach-{secrets.token_hex(6)}",
            clean_session=self._session is None,
            will=aiomqtt.Will(will.topic, will.payload, 1, will.retained) if will else None,
            queue_type=Inbox,
            logger=_SILENT,
            max_inflight_messages=_IN_FLIGHT,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )
        client._client.manual_ack_set(True)  # aiomqtt would acknowledge on arrival.
        try:
            async with client:
                yield client
        finally:
            client._client._sock_close()  # aiomqtt leaves it open when connecting fails.
            self._answering = False
            self._outbox.rewind()

    def _deliver(self, client: aiomqtt.Client, item: aiomqtt.Message) -> None:
        def receipt() -> None:
            client._client.ack(item.mid, item.qos)

        if not self._listening:
            return
        self._answering = True
        try:
            self._on_message(Message(item.topic.value, item.payload, bool(item.retain)))
            self._when_handled(lambda: self._outbox.put(receipt))
        except Exception as error:
            # Raising into paho would make it offer the same packet again, without end. With the
            # socket shut, the broker sends the will.
            self._failure, self._listening = error, False
            if isinstance(connection := client._client.socket(), socket.socket):
                with contextlib.suppress(OSError):
                    socket.socket.shutdown(connection, socket.SHUT_RDWR)
