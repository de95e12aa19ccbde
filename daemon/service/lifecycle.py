"""The daemon from its start to its stop."""

import asyncio
import contextlib
from collections.abc import AsyncIterator
from typing import Any, NoReturn

import structlog

from daemon.journal import Journal
from daemon.metrics import Metrics
from daemon.monitor import Monitor
from daemon.mqtt import Link, Message
from daemon.protocol.topics import Topic
from daemon.service.engine import Engine
from daemon.service.errors import ServiceError
from daemon.service.interpreter import responsive_interpreter
from daemon.service.online_status import OnlineStatus
from daemon.service.publisher import Publisher
from daemon.service.restore import plant_of
from daemon.service.search_thread import prepare_search
from daemon.settings import Settings
from daemon.web import serve
from planner.io.plants.warnings import doubts

log = structlog.get_logger()

_HOUSEKEEPING_INTERVAL = 1.0


class Service:
    """A daemon at work. `running` makes one."""

    def __init__(self, settings: Settings, journal: Journal, monitor: Monitor, http_url: str):
        self.monitor = monitor
        self.http_url = http_url
        self.prefix = settings.topic_prefix(monitor.plant.name)
        self._events_topic = Topic.EVENTS.under(self.prefix)
        self._status = OnlineStatus(self.prefix, monitor)
        self._link: Link = Link(
            settings.connection(),
            [f"{self._events_topic}/#", *self._status.topics],  # Matches `events` itself too.
            self._on_message,
            on_connect=self._on_connect,
            on_problem=self._on_problem,
            when_handled=lambda puback: self._engine.barrier.when_stored(puback),
            will=self._status.will,
        )
        self._journal = journal
        self._publisher = Publisher(self._link, self.prefix, settings.max_payload)
        self._engine: Engine = Engine(settings, journal, monitor, self._publisher)
        self._task = asyncio.create_task(self._run())

    async def online(self) -> None:
        """Wait until the daemon is subscribed and able to plan, or raise what stopped it."""
        connected = asyncio.create_task(self._link.connected.wait())
        await asyncio.wait([connected, self._task], return_when=asyncio.FIRST_COMPLETED)
        connected.cancel()
        if self._task.done():
            self._task.result()

    async def failed(self) -> None:
        """Wait until the daemon cannot go on. Leaving `running` then raises the cause."""
        await asyncio.wait([self._task])

    async def stop(self) -> None:
        self._task.cancel()
        await asyncio.wait([self._task])
        self._engine.close()
        await self._engine.barrier.drain()
        if not self._task.cancelled():
            self._task.result()

    async def _run(self) -> None:
        await prepare_search()
        self._engine.start()
        self.monitor.started = True
        connection = asyncio.create_task(self._stay_connected())
        housekeeping = asyncio.create_task(self._do_housekeeping())
        publishing = asyncio.create_task(self._publisher.run())
        tasks = [connection, housekeeping, publishing]
        try:
            ends: list[asyncio.Future[Any]] = [*tasks, self._engine.failure]
            done, _ = await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
            raise done.pop().result()
        finally:
            housekeeping.cancel()
            self._link.stop_listening()
            await self._engine.barrier.drain()
            await self._publisher.flush()
            await self._status.leave(self._link)
            connection.cancel()
            publishing.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def _stay_connected(self) -> NoReturn:
        await self._status.ensure_alone(self._link.broker)
        await self._publisher.prepare()
        await self._link.run(self._journal.client_id(self.prefix, self._status.prefix_was_used))

    async def _do_housekeeping(self) -> NoReturn:
        while True:
            self._engine.do_housekeeping()
            self._status.review(self._link)
            await asyncio.sleep(_HOUSEKEEPING_INTERVAL)

    def _on_connect(self) -> None:
        self._engine.connected()
        self._engine.barrier.when_stored(lambda: self._status.announce(self._link))
        self.monitor.connection_changed(True)

    def _on_problem(self) -> None:
        self._status.connection_lost()
        self._publisher.connection_lost()
        if self.monitor.connected:
            self.monitor.connection_changed(False)

    def _on_message(self, message: Message) -> None:
        # A broker may send what an older session subscribed to, so check each topic.
        if f"{message.topic}/".startswith(f"{self._events_topic}/"):
            self._engine.receive(*message)
        elif message.topic in self._status.topics and self._status.hear(self._link, message):
            self._engine.connected()


@contextlib.asynccontextmanager
async def running(settings: Settings) -> AsyncIterator[Service]:
    """Run a daemon on this event loop for the length of the block.

    Raises `InputError` for bad settings or a bad plant file, `JournalError` and `ServiceError`.
    """
    monitor = Monitor(plant_of(settings), dispatch=settings.dispatch)
    settings.connection()  # Refuse bad credentials before a state folder is made.
    async with contextlib.AsyncExitStack() as stack:
        stack.enter_context(responsive_interpreter())
        journal = stack.enter_context(contextlib.closing(Journal(settings.state_dir)))
        host, port = settings.http_address
        try:
            port = await stack.enter_async_context(serve(monitor, Metrics(monitor), host, port))
        except OSError as error:
            cause = f"cannot serve HTTP on {settings.http}: {error.strerror}"
            raise ServiceError(f"{cause}. Choose another address with --http.") from None
        url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        service = Service(settings, journal, monitor, url)
        stack.push_async_callback(service.stop)
        log.info("starting", prefix=service.prefix, dashboard=url, dispatch=settings.dispatch)
        for doubt in doubts(monitor.plant):
            log.warning("a doubt about the plant file", doubt=doubt)
        yield service
    log.info("stopped")
