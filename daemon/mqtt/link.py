"""One client's connection, made again whenever it is lost."""

import asyncio
import contextlib
import dataclasses
import logging
import math
import random
import secrets
from collections.abc import Callable, Sequence
from typing import NoReturn

import aiomqtt
import structlog

from daemon.mqtt.client import IN_FLIGHT, Client, Message
from daemon.mqtt.send_queue import Outgoing, Puback, SendQueue
from daemon.settings.broker import Broker

log = structlog.get_logger()

FIRST_RETRY = 0.1
LONGEST_RETRY = 5.0
_STEADY = 5.0
"""Seconds that a connection must last before the wait between attempts starts small again."""
_AUXILIARY_KEEPALIVE = 600
"""Seconds. A ping waits behind a large message, however slow the link."""


class Link:
    """Subscribes to `topics` and publishes, all at QoS 1.

    The broker gets its puback for a message after `on_message` has run, and behind all that was
    published in answer, so a crash loses neither. `when_handled` may put that off further. If
    `on_message` raises, `run` ends with that error and the message stays unacknowledged.
    If `run` is given a `session` name, the broker queues messages while the link is away.
    `on_problem` runs whenever a connection is lost or an attempt fails.
    The link does without those of `optional_topics` that the broker refuses.
    An `auxiliary` link is for large messages, and leaves it to its owner to report and give up.
    """

    def __init__(
        self,
        broker: Broker,
        topics: Sequence[str],
        on_message: Callable[[Message], None],
        *,
        on_connect: Callable[[], None] = lambda: None,
        on_problem: Callable[[], None] = lambda: None,
        when_handled: Callable[[Puback], object] = lambda puback: puback(),
        optional_topics: Sequence[str] = (),
        will: Message | None = None,
        auxiliary: bool = False,
    ) -> None:
        self.broker = broker
        self.connected = asyncio.Event()
        """Set while connected and subscribed."""
        self.problem: str | None = None
        """Why the last attempt failed, or the last connection ended."""
        self._topics = topics
        self._optional_topics = optional_topics
        self._on_message = on_message
        self._on_connect = on_connect
        self._on_problem = on_problem
        self._when_handled = when_handled
        self._listening = True
        self._auxiliary = auxiliary
        self._client_id = f"batchreach-{secrets.token_hex(6)}"
        """Kept, so that a new connection ends one that the broker still takes for alive."""
        self._will = will
        self._queue = SendQueue()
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

        `on_confirm` is called once the broker has it, or a newer retained one has replaced it.
        """
        if keep or self._answering or self.connected.is_set():
            self._queue.put(Outgoing(topic, payload, retain, keep, on_confirm))

    def stop_listening(self) -> None:
        """Leave all further messages with the broker."""
        self._listening = False

    async def flush(self, timeout: float = 2.0) -> None:
        """Give the broker up to `timeout` seconds to confirm what has been published."""
        if self.connected.is_set():
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(timeout):
                    await self._queue.drained.wait()

    async def run(self, session: str | None = None) -> NoReturn:
        """Stay connected until cancelled. Cancelling sends no will: `flush` a farewell first."""
        loop = asyncio.get_running_loop()
        retry = FIRST_RETRY
        while True:
            began = loop.time()
            try:
                await self._serve_connection(session)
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
        level = logging.DEBUG if problem == self.problem or self._auxiliary else logging.WARNING
        log.log(level, "no connection to the broker", broker=str(self.broker), cause=problem)
        self.problem = problem
        self._on_problem()

    async def _serve_connection(self, session: str | None) -> None:
        broker = self.broker
        if self._auxiliary:
            broker = dataclasses.replace(broker, keepalive=_AUXILIARY_KEEPALIVE)
        client = Client(
            broker,
            session or self._client_id,
            self._deliver,
            persistent=session is not None,
            will=self._will,
            timeout=self.broker.keepalive,
        )
        try:
            async with client, asyncio.TaskGroup() as tasks:
                # A broker may want pubacks for a session's queue before it takes a subscription.
                tasks.create_task(self._send_all(client, tasks))
                await self._listen(client)
        finally:
            client.close_socket()
            self._answering = False
            self._queue.rewind()

    async def _listen(self, client: Client) -> None:
        await self._subscribe(client)
        self.problem = None
        self.connected.set()
        if not self._auxiliary:
            log.info("connected to the broker", broker=str(self.broker))
        try:
            self._on_connect()
            await anext(client.messages)  # The inbox stays empty: this waits for the end.
        finally:
            self.connected.clear()
            if self._auxiliary and not self._queue.drained.is_set():
                client.break_off()  # A farewell would wait behind the rest.

    async def _subscribe(self, client: Client) -> None:
        if not self._topics:
            return
        topics = [*self._topics, *self._optional_topics]
        codes = await client.subscribe([(topic, 1) for topic in topics])
        for topic, code in zip(topics, codes, strict=False):
            if not getattr(code, "is_failure", False):
                continue
            if topic in self._topics:
                raise aiomqtt.MqttError(f"the broker refuses a subscription to {topic}")
            log.warning("going on without a subscription that the broker refuses", topic=topic)

    async def _send_all(self, client: Client, tasks: asyncio.TaskGroup) -> None:
        window = asyncio.Semaphore(IN_FLIGHT)

        async def send(ticket: int, message: Outgoing) -> None:
            # The keepalive notices a silent broker; a timeout would cost each message a task.
            await client.publish(
                message.topic, message.payload, 1, message.retain, timeout=math.inf
            )
            self._queue.confirm(ticket)
            window.release()
            if message.on_confirm:
                message.on_confirm()

        def give(ticket: int, puback: Puback) -> None:
            puback()
            self._queue.confirm(ticket)

        while True:
            ticket, item = await self._queue.take()
            if isinstance(item, Outgoing):
                await window.acquire()
                tasks.create_task(send(ticket, item))
            else:
                asyncio.get_running_loop().call_soon(give, ticket, item)  # Behind those tasks.

    def _deliver(self, client: Client, message: Message, puback: Puback) -> None:
        if not self._listening:
            return
        self._answering = True
        try:
            self._on_message(message)
            self._when_handled(lambda: self._queue.put(puback))
        except Exception as error:
            # Raising into paho would make it offer the same packet again, without end.
            self._failure, self._listening = error, False
            client.break_off()
